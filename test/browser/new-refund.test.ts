import { describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { newSale } from "../support/runtime.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, refund, link, open, netpg, inOutage, send, skip } = await startSite({ SANDBOX: "true" });

async function review(tab, fields) {
  await tab.fill(fields);
  await tab.page.keyboard.press("Enter");
  await tab.shows("Already refunded or on its way");
}

/** Sends a refund of £45 whose replies are all lost. With `arrives`, the service does get it. */
async function loseReply(tab, sale, arrives) {
  await tab.page.route("**/v1/refund-intents", async (route) => {
    if (arrives) await route.fetch();
    await route.abort();
  });
  await review(tab, { Sale: sale, Amount: "45", Reference: "RMA-1" });
  await tab.press("Refund £45.00");
  await tab.shows("No answer came back, so it may have been paid.");
  await tab.page.unroute("**/v1/refund-intents");
}

/** Presses each tab's Refund button, and gives their requests, which have not reached the service yet. */
async function confirmAndHold(tabs) {
  const held = [];
  for (const [i, { page }] of tabs.entries()) {
    await page.route("**/v1/refund-intents", (route) => held.push(route), { times: 1 });
    await page.getByRole("button", { name: "Refund £" }).click();
    await expect.poll(() => held.length).toBe(i + 1);
  }
  return held;
}

describe.each(SCREENS)("on a $screen", ({ options }) => {
  test("Enter only reviews, and the refund is made once, for a storefront", async () => {
    const sale = newSale();
    const tab = await open("/new", options);
    const { page, fill, press, shows, stands, inspect } = tab;
    await fill({ Sale: sale, Amount: "8,20", Reference: "RMA-7499" });
    await press("Review");
    await shows("Write the amount like 1234.50");
    await page.getByLabel("On behalf of").selectOption("web-shop");
    await inspect("new");

    await review(tab, { Amount: "8200" });
    await shows("£8,200.00", ".amount");
    await page.keyboard.press("Enter");
    await press("Refund £8,200.00");
    expect(await page.locator("input:invalid:focus").count()).toBe(1);
    await shows("I mean £8,200.00");
    await page.goBack();
    await expect.poll(() => page.getByLabel("Reference").inputValue()).toBe("RMA-7499");
    await review(tab, { Amount: "8.20", "Sale total": "1,020.00" });
    await shows("£1,011.80");
    expect(netpg.sentFor(sale)).toBe(0);

    await tab.button("Refund £8.20").dblclick();
    await stands("Paid");
    expect(netpg.paidOn(sale)).toEqual([820]);
    expect((await as("web-shop").sale(sale)).refunds).toMatchObject([{ client: "web-shop", amount: 820 }]);

    await page.goBack();
    await press("Review");
    await shows("already has a refund with that reference");
    await press("Edit");
    await review(tab, { Reference: "#rma-7499" });
    await shows("already has a refund with that reference");
    expect(await tab.button("Refund £8.20").count()).toBe(0);
  });

  test("a second refund and a raised total must each be confirmed", async () => {
    const sale = newSale();
    await refund({ crossReference: sale, amount: 3000, saleAmount: 5000, reference: "RMA-7500" });
    const tab = await open(`/sales/${sale}`, options);
    const { page, press, shows, stands, tabTo, button } = tab;
    await tab.link("Refund this sale").click();
    await review(tab, { Amount: "30", Reference: "RMA-7500-2" });
    await shows("Only £20.00 is left of this sale.");
    expect(await button("Refund £30.00").count()).toBe(0);

    await press("Edit");
    await review(tab, { "Sale total": "80" });
    await shows("This sale has another refund, for £30.00.");
    await shows("raises the sale's total from £50.00 to £80.00");
    await tab.inspect("review");
    await tabTo(page.getByLabel("owed this £30.00 as well"), "Space");
    await tabTo(button("Refund £30.00"));
    expect(await page.locator("input:invalid:focus").count()).toBe(1);
    await tabTo(page.getByLabel("The customer paid £80.00"), "Space");
    await tabTo(button("Refund £30.00"));
    await stands("Paid");
    expect(netpg.paidOn(sale)).toEqual([3000, 3000]);
  });

  test("a live link is shown by search, its sale and the review, and is paid in place of a second", async () => {
    const sale = newSale();
    const { url } = await link({ crossReference: sale, amount: 4500, reference: `T-${sale}` });
    const tab = await open(`/refunds?q=T-${sale}`, options);
    await tab.shows("Link not pressed");
    await tab.inspect("search-owed");
    await tab.link(sale).click();
    await tab.shows("Left to refund");
    await tab.shows("Link not pressed");
    await tab.inspect("sale-owed");
    await tab.link("Refund this sale").click();
    await review(tab, { Amount: "45", Reference: "By phone" });
    await tab.shows("This sale has another refund, for £45.00.");
    await tab.inspect("review-owed");
    await tab.link("£45.00").click();
    await tab.press("Pay");
    await tab.press("Pay £45.00");
    await tab.shows("1 refund paid.");
    await fetch(url, { method: "POST", redirect: "manual" });
    expect(netpg.paidOn(sale)).toEqual([4500]);
  });

  test("of two colleagues who confirm together under different references, only one pays", async () => {
    const sale = newSale();
    const tabs = [await open("/new", options), await open("/new", options, "finance-2")];
    await review(tabs[0], { Sale: sale, Amount: "28.95", Reference: MARKUP });
    await review(tabs[1], { Sale: sale, Amount: "25", Reference: "By phone" });
    const [first, second] = await confirmAndHold(tabs);
    await first.continue();
    await tabs[0].shows("Refund of £28.95", "h1");
    await second.continue();

    await tabs[1].shows("this press sent nothing");
    await tabs[1].shows(`New since you looked: finance-1 asked for £28.95 just now, as ${MARKUP}.`);
    await tabs[1].inspect("review-changed");
    await tabs[1].press("Refund £25.00");
    expect(await tabs[1].page.locator("input:invalid:focus").count()).toBe(1);
    expect(netpg.paidOn(sale)).toEqual([2895]);
  });

  test("in an outage it waits, is never called a doubt, and is paid by the service", async () => {
    const sale = newSale();
    const tab = await open("/new", options);
    await review(tab, { Sale: sale, Amount: "15", Reference: "RMA-3" });
    await inOutage(async () => {
      await tab.press("Refund £15.00");
      await tab.shows("The service will send it as soon as NetPG can take it.");
    });
    await tab.menu("Overview").click();
    await tab.shows("NetPG cannot be reached.");
    await tab.shows("Sandbox: no real money moves.");
    await tab.page.goBack();
    await tab.shows("Will be sent.");
    await tab.inspect("intent-waiting");
    expect(await tab.page.getByText("may have been paid").count()).toBe(0);
    await tab.shows("Not sent to NetPG");

    skip(1);
    await send();
    expect(netpg.paidOn(sale)).toEqual([1500]);
  });
});

test("a lost reply ends in one payout, whether or not the request arrived", async () => {
  const [arrived, lost] = [newSale(), newSale()];
  const tab = await open("/new");
  await loseReply(tab, arrived, true);
  await tab.page.reload();
  await tab.shows("already has a refund with that reference");
  await tab.inspect("review-repeat");
  expect(await tab.button("Refund £45.00").count()).toBe(0);

  await tab.menu("New refund").click();
  await loseReply(tab, lost, false);
  await tab.press("Refund £45.00");
  await tab.stands("Paid");
  expect([netpg.paidOn(arrived), netpg.paidOn(lost)]).toEqual([[4500], [4500]]);
});

test.each(["RMA-4", "rma-4", "By phone"])(
  "RMA-4 and %s, confirmed at one moment, pay once",
  async (other) => {
    const sale = newSale();
    const tabs = [await open("/new"), await open("/new", {}, "finance-2")];
    await review(tabs[0], { Sale: sale, Amount: "12", Reference: "RMA-4" });
    await review(tabs[1], { Sale: sale, Amount: "12", Reference: other });
    await Promise.all((await confirmAndHold(tabs)).map((route) => route.continue()));
    for (const tab of tabs) await tab.button("Sending…").waitFor({ state: "detached" });
    skip(20);
    await send();
    expect(netpg.paidOn(sale)).toEqual([1200]);
  },
);

test("a sale that a colleague refunds under another reference during the review is reviewed again", async () => {
  const sale = newSale();
  const tab = await open("/new");
  await review(tab, { Sale: sale, Amount: "12", Reference: "By phone" });
  await as("finance-2").createIntent({ crossReference: sale, amount: 1200, reference: "RMA-7501" });
  await tab.press("Refund £12.00");
  await tab.shows("The sale changed while you were looking");
  await tab.shows("finance-2 asked for £12.00 just now, as RMA-7501.");
  expect(netpg.paidOn(sale)).toEqual([1200]);
});

test("a decline, a limit and a doubt are told apart", async () => {
  const tab = await open("/new", {}, "finance-2");
  await review(tab, { Sale: newSale("exceedsSale"), Amount: "1", Reference: "RMA-5" });
  await tab.press("Refund £1.00");
  await tab.shows("Not refunded. NetPG says that the amount is more than the sale.");
  await tab.press("Edit");
  await review(tab, { Sale: newSale(), Amount: "1234.50", "Sale total": "2000" });
  await tab.press("Refund £1,234.50");
  await tab.shows("Over a limit. It is over a refund limit");

  const sale = newSale("paysWithHtml");
  await tab.menu("New refund").click();
  await review(tab, { Sale: sale, Amount: "64.99", Reference: "RMA-6" });
  await tab.press("Refund £64.99");
  await tab.stands("In doubt");
  await tab.menu("New refund").click();
  await review(tab, { Sale: sale, Amount: "64.99", Reference: "RMA-6 again" });
  await tab.shows("This sale is on hold.");
  expect(await tab.button("Refund £64.99").count()).toBe(0);
});

test("an answer that comes after leaving the page is still shown", async () => {
  const tab = await open("/new");
  const { promise: left, resolve: leave } = Promise.withResolvers();
  netpg.script = () => ({
    pays: false,
    answer: (response) => left.then(() => SCENARIOS.exceedsSale.answer(response)),
  });
  const sale = newSale();
  await review(tab, { Sale: sale, Amount: "3", Reference: "RMA-7" });
  await tab.press("Refund £3.00");
  await expect.poll(() => netpg.sentFor(sale)).toBe(1);
  netpg.script = undefined;
  await tab.menu("Statements").click();
  await tab.shows("Statement", "h1");
  leave();
  await tab.shows("Your refund of £3.00: Not refunded. NetPG says that the amount is more than the sale.");
});

test("a refund that release 0.2 left unfinished in the tab is not paid again when it is typed anew", async () => {
  const tab = await open("/new");
  for (const [scenario, warning] of [
    ["paysWithHtml", "This sale is on hold."],
    [undefined, "This sale has another refund, for £45.00."],
  ]) {
    const request = { crossReference: newSale(scenario), amount: 4500 };
    const saved = { owner: "finance-1", idempotencyKey: `console-${newSale()}`, request, unansweredAt: 1 };
    await as("finance-1").refund(request, saved);
    await tab.page.evaluate((left) => sessionStorage.setItem("attempts", JSON.stringify([left])), saved);
    await tab.go("/new");
    await tab.page.reload();
    await review(tab, { Sale: request.crossReference, Amount: "45", Reference: "RMA-8" });
    await tab.shows(warning);
    await tab.shows("£45.00", "tbody");
    if (!scenario) {
      await tab.press("Refund £45.00");
      expect(await tab.page.locator("input:invalid:focus").count()).toBe(1);
    }
    expect(netpg.paidOn(request.crossReference)).toEqual([4500]);
  }
});
