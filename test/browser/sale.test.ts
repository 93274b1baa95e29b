import { describe, expect, test } from "vitest";
import { newSale } from "../support/runtime.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, refund, link, open, netpg, inOutage, send, skip } = await startSite();

const ask = (crossReference, amount, reference) =>
  as("web-shop").createIntent({ crossReference, amount, reference });

/** Gives the service every chance to send whatever still waits. */
async function letTimePass() {
  skip(20);
  await send();
}

async function record(tab, amount, ticks) {
  await tab.press("Record a refund made elsewhere");
  await tab.fill({ Amount: amount, "How do you know": "Bank transfer 20-41-77, sent by Priya" });
  for (const reference of ticks) await tab.page.getByRole("checkbox", { name: reference }).check();
}

describe.each(SCREENS)("on a $screen", ({ options }) => {
  test("a sale with no refund is blocked, and a won dispute releases what it says it will", async () => {
    const sale = newSale();
    const { page, press, fill, shows, inspect, link: linkTo } = await open(`/sales/${sale}`, options);
    await shows("knows of no refund");
    await inspect("sale-empty");
    await press("Block");
    await fill({ "Disputed amount": "64.99", Why: `Chargeback ${MARKUP}` });
    await inspect("sale-block");
    await press("Block this sale");
    await shows(`Chargeback ${MARKUP}`, ".notice");
    await shows("£64.99", ".figures");
    await inspect("sale-blocked");
    expect(await linkTo("Refund this sale").count()).toBe(0);

    await ask(sale, 600, MARKUP);
    expect(netpg.sentFor(sale)).toBe(0);
    await press("Unblock");
    await fill({ Why: "The bank found for us" });
    await press("Unblock this sale");
    expect(await page.locator("input:invalid:focus").count()).toBe(1);
    await page.getByLabel("We won the dispute").check();
    await shows(`£6.00 for ${MARKUP} will be sent.`);
    await inspect("sale-unblock-won");
    await press("Unblock this sale");
    await linkTo("Refund this sale").waitFor();
    await letTimePass();
    expect(netpg.paidOn(sale)).toEqual([600]);
  });

  test("a lost dispute counts against the sale, and what waited is not sent", async () => {
    const sale = newSale();
    await refund({ crossReference: sale, amount: 2000, saleAmount: 10_000, reference: "RMA-7710" });
    await as("finance-2").blockSale(sale, { note: "Chargeback 4837", amount: 3000 });
    await ask(sale, 4500, "RMA-7711");
    const { page, press, fill, shows, inspect } = await open(`/sales/${sale}`, options);
    await press("Unblock");
    await page.getByLabel("We lost the dispute").check();
    await shows("£45.00 for RMA-7711 waits for a decision");
    expect(await page.getByLabel("Amount charged back").inputValue()).toBe("30.00");
    await fill({ Why: "The bank found for the customer" });
    await inspect("sale-unblock-lost");
    await press("Unblock this sale");
    await shows("May already be paid", "tbody");
    await inspect("sale-dispute-lost");
    expect(await page.locator("tbody").textContent()).toContain("Dispute lost");
    await letTimePass();
    expect(netpg.paidOn(sale)).toEqual([2000]);
    expect(await as("auditor").sale(sale)).toMatchObject({ blocked: false, refunded: 5000 });
  });

  test("one transfer settles the two refunds that it paid, and the third waits for a person", async () => {
    const sale = newSale();
    const intents = await inOutage(async () => [
      await ask(sale, 1000, "RMA-7720"),
      await ask(sale, 2000, MARKUP),
      await ask(sale, 750, "RMA-7722"),
    ]);
    const tab = await open(`/sales/${sale}`, options);
    await expect.poll(() => tab.rows().count()).toBe(3);
    await tab.inspect("sale-waiting");
    await record(tab, "30", ["RMA-7720", MARKUP]);
    await tab.inspect("sale-record");
    await tab.press("Record it");
    await tab.shows("£30.00", "h1");

    await letTimePass();
    expect(netpg.paidOn(sale)).toEqual([]);
    const transfer = (await as("auditor").sale(sale)).refunds.find(({ origin }) => origin === "outside");
    expect(await Promise.all(intents.map(({ id }) => as("web-shop").getIntent(id)))).toMatchObject([
      { status: "paid", paidBy: transfer.id },
      { status: "paid", paidBy: transfer.id },
      { status: "waiting", waitingFor: "person" },
    ]);
    await tab.page.goBack();
    await tab.shows("May already be paid", "tbody");
    await tab.inspect("sale-settled");
    expect(await tab.page.locator("tbody").innerText()).not.toMatch(/Not paid|Cancelled/);
  });

  test("a refund made elsewhere is recorded without paying, and an overpaid sale says so", async () => {
    const sale = newSale();
    await refund({ crossReference: sale, amount: 3000, saleAmount: 5000 });
    const tab = await open(`/sales/${sale}`, options);
    await record(tab, "30,00", []);
    await tab.press("Record it");
    await tab.shows("Write the amount like");
    await tab.fill({ Amount: "30", "NetPG's reference": "88123" });
    await tab.press("Record it");
    await tab.shows("Conflict found");
    await tab.page.goBack();
    await tab.shows("This sale has been refunded £10.00 more than its total.");
    await tab.inspect("sale-overpaid");
    expect(netpg.paidOn(sale)).toEqual([3000]);
  });
});

test("a transfer for less than the refund that it settles must be confirmed, and the link is then dead", async () => {
  const sale = newSale();
  const { url } = await link({ crossReference: sale, amount: 4500, reference: "RMA-7730" });
  const tab = await open(`/sales/${sale}`);
  await record(tab, "40", ["RMA-7730"]);
  await tab.press("Record it");
  await tab.shows("The ticked refunds come to £5.00 more.");
  await tab.inspect("sale-record-short");
  await tab.press("Record it");
  expect((await as("auditor").sale(sale)).refunded).toBe(0);
  await tab.page.getByLabel("not owed the difference").check();
  await tab.press("Record it");
  await tab.shows("£40.00", "h1");
  await fetch(url, { method: "POST", redirect: "manual" });
  await letTimePass();
  expect(netpg.paidOn(sale)).toEqual([]);
});

test("when settling fails, a second press finishes it and records nothing more", async () => {
  const sale = newSale();
  const { id } = await inOutage(() => ask(sale, 2500, "RMA-7740"));
  const tab = await open(`/sales/${sale}`);
  await record(tab, "28.95", ["RMA-7740"]);
  await tab.page.route("**/settle", (route) => route.abort());
  await tab.press("Record it");
  await tab.shows("Your refund is recorded. The £25.00 refund was not marked as paid by it.");
  await tab.page.unroute("**/settle");
  await tab.press("Record it");
  await tab.shows("£28.95", "h1");
  expect((await as("auditor").sale(sale)).refunded).toBe(2895);
  expect((await as("web-shop").getIntent(id)).status).toBe("paid");
});

test("a refund that the service sent while the dialog was open is reported as paid twice", async () => {
  const sale = newSale();
  await inOutage(() => ask(sale, 2500, "RMA-7750"));
  const tab = await open(`/sales/${sale}`);
  await record(tab, "25", ["RMA-7750"]);
  await letTimePass();
  await tab.press("Record it");
  await tab.shows("the customer may have been paid twice");
  expect((await as("auditor").sale(sale)).refunded).toBe(5000);
});

test("a refund that was tried again is one row", async () => {
  const sale = newSale();
  await inOutage(() => ask(sale, 1599, "RMA-7760"));
  await letTimePass();
  expect((await as("auditor").sale(sale)).refunds.map(({ status }) => status)).toEqual([
    "failed",
    "succeeded",
  ]);
  const tab = await open(`/sales/${sale}`);
  await expect.poll(() => tab.rows().allInnerTexts()).toEqual([expect.stringMatching(/£15.99\s+Paid/)]);
});
