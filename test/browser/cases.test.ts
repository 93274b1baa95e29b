import pLimit from "p-limit";
import { afterEach, describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { newSale } from "../support/runtime.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, refund, open, netpg, reconcile, receiver, send, skip } = await startSite();
const colleague = as("finance-2");
const unclosed = () => Array.fromAsync(colleague.list({ case: "unclosed" }));
const inDoubt = (amount, more) => refund({ crossReference: newSale("paysWithHtml"), amount, ...more });

afterEach(async () => {
  for (const { id } of await unclosed())
    await colleague.resolve(id, { outcome: "succeeded", note: "Tidied" });
  for (const { id } of await Array.fromAsync(colleague.intents({ status: "waiting" })))
    await colleague.cancelIntent(id, { note: "Tidied" });
});

describe.each(SCREENS)("on a $screen", ({ options }) => {
  test("25 cases are sent to support in 5 clicks, and resolved together", async () => {
    const made = await pLimit(4).map(Array(25).keys(), (n) =>
      refund({
        crossReference: newSale(n < 22 ? "paysWithHtml" : "unrecorded"),
        amount: 1250 + n * 731,
        reference: `RMA-${7400 + n}`,
      }),
    );
    const { page, link, menu, press, shows, group, inspect, countClicks } = await open("/", options);
    const clicks = await countClicks();

    await menu("To do 25").click();
    await page.getByLabel("Select all").click();
    await inspect("cases");
    await press("Write to support");
    await press("Copy message");
    await shows("Copied.");
    const message = await page.evaluate("navigator.clipboard.readText()");
    for (const { crossReference } of made) expect(message).toContain(crossReference);
    // Too long for a link, which must not carry a part of it.
    expect(await link("Copy, and open a blank email").getAttribute("href")).not.toContain("body=");
    await inspect("support");
    await press("I have sent it: acknowledge");
    await shows("25 refunds acknowledged.");
    expect(await clicks()).toBe(5);

    await group("Waiting for NetPG").selectAll();
    await press("Resolve");
    await page.keyboard.type("NetPG's ticket 4821");
    await page.getByLabel("Not paid").click();
    await page.keyboard.press("Enter");
    expect(await unclosed()).toHaveLength(25);
    await page.getByLabel("no money moved for any of the 22 refunds (£1,963.61 in all)").click();
    await shows("Tell web-shop of this change yourself.");
    await inspect("resolve");
    await press("Resolve 25 cases");
    await shows("25 refunds resolved.");

    await expect.poll(() => group("Ready to pay").rows().count()).toBe(20);
    const after = await Promise.all(made.map(({ id }) => colleague.get(id)));
    expect(after.map(({ status }) => status)).toEqual([
      ...Array(22).fill("failed"),
      ...Array(3).fill("succeeded"),
    ]);
    expect(await unclosed()).toEqual([]);
  });

  test("a refund that changed behind the dialog is left alone, and the others are resolved", async () => {
    const [changed, other] = [await inDoubt(1000), await inDoubt(2000)];
    const { page, button, tabTo, shows, inspect } = await open("/cases", options);
    await tabTo(page.getByLabel("Select all"), "Space");
    await tabTo(button("Resolve"));
    await colleague.acknowledge(changed.id, { note: "NetPG thinks that this one was paid" });
    await page.keyboard.type("No trace of them");
    await tabTo(page.getByRole("radio").first(), "ArrowDown");
    await tabTo(page.getByLabel("NetPG has confirmed"), "Space");
    await tabTo(button("Resolve 2 cases"));

    await shows("1 of 2 refunds resolved.");
    await shows(`£10.00 for sale ${changed.crossReference}: This refund changed after you looked`);
    await inspect("cases-changed");
    expect(await page.locator("input:checked").count()).toBe(0);
    expect((await colleague.get(changed.id)).status).toBe("unknown");
    expect((await colleague.get(other.id)).status).toBe("failed");
  });

  test("a refund's own page takes it from doubt to paid, and corrects it", async () => {
    netpg.script = () => ({ pays: true, answer: (response) => response.end(`${MARKUP} 1+1&x=y`) });
    const { id, crossReference } = await inDoubt(6499, { reason: "Returned: wrong size" });
    netpg.script = undefined;
    const { page, link, button, tabTo, press, fill, shows, stands, inspect } = await open(
      `/refunds/${id}`,
      options,
    );
    await stands("In doubt");
    await inspect("refund-in-doubt");

    await tabTo(button("Write to support"));
    const email = new URL(await link("Open in email").getAttribute("href"));
    expect(email.pathname).toBe("support@ukfast.net");
    expect(email.searchParams.get("body")).toContain(crossReference);
    expect(email.searchParams.get("body")).toContain("1+1&x=y");
    await page.keyboard.press("Escape");
    await expect.poll(() => page.locator(":focus").innerText()).toBe("Write to support");

    await tabTo(button("Acknowledge"));
    await page.keyboard.type(`${MARKUP}\n`);
    await shows("1 refund acknowledged.");
    await press("Resolve");
    await page.getByRole("radio").first().check();
    await fill({ "How do you know": "On the statement", "NetPG's reference": "77001" });
    await press("Resolve 1 case");
    await stands("Paid");
    expect(await colleague.get(id)).toMatchObject({ status: "succeeded", gatewayReference: "77001" });

    await tabTo(button("Correct"));
    await page.keyboard.type("The card was closed, and it bounced");
    await tabTo(page.getByLabel("Not paid"), "Space");
    await tabTo(page.getByLabel("NetPG has confirmed"), "Space");
    await inspect("correct");
    await tabTo(button("Save the correction"));
    await shows("Corrected as not paid");
    await shows("Pay it only if the customer is still owed it.");
    await shows("Tell web-shop of this change yourself.");
    await inspect("refund-corrected");
    expect((await colleague.get(id)).status).toBe("failed");
  });

  test("cases are searched as refunds are, and Back keeps the ticks", async () => {
    await inDoubt(3500, { reference: "20005", reason: "Siân's boots" });
    await inDoubt(1200, { reference: "20006" });
    const { page, fill, press, rows, shows } = await open("/cases", options);
    await page.getByLabel("Select £12.00").check();
    await rows().first().getByRole("link").first().click();
    await shows("History");
    await page.goBack();
    await shows("1 refund, £12.00 selected");

    for (const q of ["#20005", "nobody", "35.00", "nobody", "sian"]) {
      await fill({ Search: q });
      await press("Search");
      await shows(q === "nobody" ? "Nothing here matches." : "1 refund, £35.00");
    }
    await shows("20005", "tbody");
    // What is ticked but hidden is not acted on.
    await shows("Select all");
  });

  test("an unrecorded refund is not steered towards a correction, which opens a conflict", async () => {
    const { id } = await refund({ crossReference: newSale("unrecorded"), amount: 1250 });
    const { page, press, fill, shows, stands, inspect } = await open(`/refunds/${id}`, options);
    await shows("their support is not expected to find it");
    await press("Correct");
    await shows("Correcting it to not paid opens a conflict.");
    await fill({ "How do you know": "The bank has no trace of it" });
    await page.getByLabel("Not paid").check();
    await page.getByLabel("The bank's own records show").check();
    await inspect("correct-unrecorded");
    await press("Save the correction");
    await shows("correct it back to paid");
    await press("Correct");
    await fill({ "How do you know": "It is on the next statement" });
    await page.getByRole("radio").check();
    await press("Save the correction");
    await stands("Paid");
  });

  test("an intent's attempt that was not paid is sent again by the service, and nobody is told to", async () => {
    const sale = newSale();
    netpg.script = () => ({ ...SCENARIOS.paysAndResets, pays: false });
    const intent = await as("marketplace").createIntent({
      crossReference: sale,
      amount: 700,
      reference: "R-1",
    });
    netpg.script = undefined;
    const { page, go, press, fill, shows, stands, inspect } = await open(`/intents/${intent.id}`, options);
    await shows("No clear answer from NetPG");
    await shows("we are checking with our payment provider");
    await press("Resolve");
    await fill({ "How do you know": "Ticket 9" });
    await page.getByLabel("Not paid").check();
    await shows("the service sends it again after 15 minutes");
    await page.getByLabel("NetPG has confirmed").check();
    await press("Resolve 1 case");
    await shows("The service will send it again after 15 minutes. Do not refund it another way.");
    await inspect("refund-to-be-resent");
    expect(await page.getByText("of this change yourself").count()).toBe(0);

    skip(16);
    await send();
    await press("Refresh");
    await stands("Paid");
    expect(netpg.paidOn(sale)).toEqual([700]);

    // Both attempts are one page, and one row.
    await go(`/refunds/${intent.refunds[0]}`);
    await stands("Paid");
    await expect
      .poll(() => page.locator(".timeline strong").allInnerTexts())
      .toEqual(["Requested", "No clear answer from NetPG", "Resolved as not paid", "Paid by NetPG"]);
    await inspect("refund-resent");
    await go(`/refunds?q=${sale}`);
    await expect.poll(() => page.locator("tbody .badge").allInnerTexts()).toEqual(["Paid"]);

    // Support turns out to have been wrong about the first.
    await go(`/intents/${intent.id}`);
    await press("Correct this");
    await fill({ "How do you know": "It is on the statement" });
    await page.getByRole("radio").check();
    await press("Save the correction");
    await stands("Paid 2 times");
  });
});

test("a conflict says what happened, and closes with the status that NetPG gave it", async () => {
  const sale = newSale();
  const { promise: resolved, resolve: release } = Promise.withResolvers();
  netpg.script = () => ({
    pays: true,
    answer: (...reply) => resolved.then(() => SCENARIOS.success.answer(...reply)),
  });
  const late = refund({ crossReference: sale, amount: 3100 });
  await expect.poll(() => netpg.sentFor(sale)).toBe(1);
  netpg.script = undefined;
  // The refund is given up on while NetPG's answer is still to come.
  skip(10);
  await reconcile();
  const [{ id }] = (await colleague.sale(sale)).refunds;
  await colleague.resolve(id, { outcome: "failed", note: "No trace of it" });
  release();
  await late;
  // Its time had run out, so it queued the answer.
  await reconcile();

  const { page, press, fill, shows, inspect } = await open(`/refunds/${id}`);
  await shows("An operator and NetPG disagree about it");
  await inspect("refund-conflict");
  await press("Resolve");
  await shows("That case closes with no change of status.");
  expect(await page.getByRole("radio").count()).toBe(0);
  await fill({ "How do you know": "The sale was refunded once" });
  await press("Resolve 1 case");
  await shows("1 refund resolved.");
  expect(await colleague.get(id)).toMatchObject({
    status: "succeeded",
    case: { kind: "conflict", state: "closed" },
  });
});

test.each(SCREENS)("a refund says whether its webhook arrived, on a $screen", async ({ options }) => {
  receiver.status = 200;
  const { id } = await refund({ crossReference: newSale("paysWithHtml"), amount: 900 }, "marketplace");
  const { press, shows, inspect } = await open(`/refunds/${id}`, options);
  await shows("The webhook is about to be sent.");
  await reconcile();
  await press("Refresh");
  await shows("The webhook arrived.");

  receiver.status = 500;
  await colleague.resolve(id, { outcome: "succeeded", note: "On the statement" });
  await reconcile();
  await press("Refresh");
  await shows("Tell marketplace of this change yourself.");
  await shows("The webhook has not arrived");
  await inspect("refund-unheard");
});

test("120 cases are drawn 20 at a time, and selected as one", async () => {
  await pLimit(4).map(Array(120).keys(), (n) =>
    colleague.recordOutside(
      { crossReference: newSale(), amount: 100, status: "unknown", note: "From the old system" },
      { idempotencyKey: `old-${n}` },
    ),
  );
  const { page, press, shows, rows } = await open("/cases");
  await page.getByLabel("Select all").click();
  await shows("120 refunds, £120.00 selected");
  await press("Next");
  await shows("21 to 40 of 120");
  expect(await rows().count()).toBe(20);
  await rows().first().getByRole("checkbox").uncheck();
  await press("Resolve");
  await shows("What happened to 119 refunds (£119.00 in all)?");
});
