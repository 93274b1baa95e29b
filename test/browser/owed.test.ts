import pLimit from "p-limit";
import { afterEach, describe, expect, test } from "vitest";
import { newSale } from "../support/runtime.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, refund, link: offer, open, netpg, inOutage } = await startSite();
const colleague = as("finance-2");
const waiting = () => Array.fromAsync(colleague.intents({ status: "waiting" }));

/** A shop that calls once while NetPG is down, and never again. */
const turnAway = (requests) =>
  inOutage(() => pLimit(4).map(requests, (request) => refund({ crossReference: newSale(), ...request })));

afterEach(async () => {
  for (const { id, waitingFor, refunds } of await waiting()) {
    if (waitingFor !== "answer") await colleague.cancelIntent(id, { note: "Tidied" });
    else await colleague.resolve(refunds.at(-1), { outcome: "succeeded", note: "Tidied" });
  }
});

describe.each(SCREENS)("on a $screen", ({ options }) => {
  test("40 customers who were turned away are paid in under 10 clicks", async () => {
    const oldest = await turnAway([{ amount: 1000, reference: "RMA-8000" }]);
    const later = Array.from({ length: 39 }, (_, n) => ({
      amount: 1100 + n * 100,
      reference: `RMA-${8001 + n}`,
    }));
    const all = [...oldest, ...(await turnAway(later))];
    const { page, menu, press, shows, rows, inspect, countClicks } = await open("/", options);
    await shows("£1,180.00 in all");
    const clicks = await countClicks();

    await menu("Owed 40").click();
    await shows("40 refunds, £1,180.00 in all");
    expect(await rows().first().innerText()).toMatch(/£10.00.*Turned away.*RMA-8000/s);
    await page.getByLabel("Select all").click();
    await inspect("owed");
    await press("Pay");
    await inspect("pay");
    await press("Pay £1,180.00");
    await shows("40 refunds paid.");
    expect(await clicks()).toBeLessThan(10);
    await expect.poll(() => menu("Owed").innerText()).toBe("Owed");

    // The shop comes back after all.
    const { crossReference, amount, reference, idempotencyKey } = all[0];
    await as("web-shop").refund({ crossReference, amount, reference }, { idempotencyKey });
    expect(all.map((each) => netpg.paidOn(each.crossReference))).toEqual(all.map((each) => [each.amount]));
  });

  test("selecting all leaves out what may be a second payout, which must be vouched for alone", async () => {
    const clicked = { crossReference: newSale(), amount: 2000 };
    const [suspect, plain] = await turnAway([
      { amount: 4500, reference: "T-1", reason: MARKUP },
      { amount: 1000, reference: MARKUP },
      { ...clicked, reference: "click-1" },
      { ...clicked, reference: "click-2" },
    ]);
    await refund(
      { crossReference: suspect.crossReference, amount: 4500, reference: "By phone" },
      "finance-2",
    );
    const { page, link, press, shows, inspect } = await open("/owed", options);
    await shows("May already be paid");
    await inspect("owed-warned");
    await page.getByLabel("Select all").click();
    await press("Pay");
    await shows("This leaves out 2 refunds (£65.00 in all).");
    await inspect("pay-leaves-out");
    await press("Pay £30.00");
    await shows("2 refunds paid.");
    const paid = () => [suspect, plain, clicked].map(({ crossReference }) => netpg.paidOn(crossReference));
    expect(paid()).toEqual([[4500], [1000], [2000]]);

    await press("Refresh");
    await expect.poll(() => page.getByText("May already be paid").count()).toBe(2);
    await press("Pay");
    await shows("This leaves out 2 refunds");
    expect(await page.locator("dialog button").allInnerTexts()).toEqual(["Close"]);
    await press("Close");

    await link("£45.00").click();
    await shows("May already be paid. The sale has had another refund");
    await shows("By phone", "tbody");
    await inspect("intent-warned");
    await press("Pay");
    await press("Pay £45.00");
    expect(await page.locator("input:invalid:focus").count()).toBe(1);
    await page.getByLabel("the customer is still owed this").check();
    await press("Pay £45.00");
    await shows("1 refund paid.");
    expect(paid()[0]).toEqual([4500, 4500]);
  });

  test("a bulk pay says which were paid, which still wait and why, and which had changed", async () => {
    const [, blocked, changed] = await turnAway([
      { amount: 100 },
      { amount: 200 },
      { amount: 300 },
      { amount: 400, crossReference: newSale("paysWithHtml") },
    ]);
    await colleague.blockSale(blocked.crossReference, { note: "Chargeback" });
    const { page, press, shows, inspect } = await open("/owed", options);
    await page.getByLabel("Select all").click();
    await press("Pay");
    await refund({ crossReference: changed.crossReference, amount: 300, reference: "By phone" }, "finance-2");
    await press("Pay £10.00");
    await shows("1 of 4 refunds paid.");
    await shows(/£2.00 on sale \d+: Still waiting. The sale is blocked/);
    await shows(/£3.00 on sale \d+: This changed after you looked/);
    await shows(/£4.00 on sale \d+: It has been sent, and may have been paid/);
    await inspect("owed-results");
    expect(await page.locator("input:checked").count()).toBe(0);
    expect([netpg.paidOn(blocked.crossReference), netpg.paidOn(changed.crossReference)]).toEqual([[], [300]]);
  });

  test("several are cancelled with a note, but not one that changed behind the dialog", async () => {
    const [changed, ...others] = await turnAway([{ amount: 100 }, { amount: 200 }, { amount: 300 }]);
    const { page, press, fill, shows, link, inspect } = await open("/owed", options);
    await page.getByLabel("Select all").click();
    await press("Cancel");
    await inOutage(() => colleague.payIntent(changed.intent));
    await fill({ "Why is it not owed": "Exchanged instead" });
    await inspect("cancel");
    await press("Cancel 3 refunds");
    await shows("2 of 3 refunds cancelled.");
    expect((await waiting()).map(({ id }) => id)).toEqual([changed.intent]);
    await link("£2.00").click();
    await shows("Exchanged instead", ".timeline");
    expect((await colleague.getIntent(others[1].intent)).status).toBe("cancelled");
  });
});

test("one whose twin was cancelled is not paid with the rest", async () => {
  const request = { crossReference: newSale(), amount: 700, reference: "RMA-9" };
  const [link, twin] = [await offer(request), await offer(request)];
  await inOutage(() => fetch(link.url, { method: "POST" }));
  await colleague.cancelIntent(twin.intent, { note: "Exchanged instead" });
  await turnAway([{ amount: 100 }]);
  const { page, press, shows } = await open("/owed");
  await shows("May not be owed");
  await page.getByLabel("Select all").click();
  await press("Pay");
  await press("Pay £1.00");
  await shows("1 refund paid.");
  expect(netpg.paidOn(request.crossReference)).toEqual([]);
});

test.each(SCREENS)("the menu and the Overview keep up by themselves on a $screen", async ({ options }) => {
  const { page, menu, shows, inspect } = await open("/", options, "auditor");
  await page.clock.install();
  await page.reload();
  await shows("None", ".cards");
  await turnAway([{ amount: 2500 }]);
  await colleague.reportBatch({ name: "june-recall", rows: 150, left: 40 });
  await page.clock.fastForward(30_000);
  await menu("Owed 1").waitFor();
  await shows("£25.00 in all");
  await shows("Batch june-recall has 40 of 150 rows left.");
  await inspect("overview-bad-day");
});
