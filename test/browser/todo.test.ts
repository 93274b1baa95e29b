import { parse } from "csv-parse/sync";
import pLimit from "p-limit";
import { afterEach, describe, expect, test } from "vitest";
import { newSale } from "../support/runtime.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, refund, link: offer, open, netpg, inOutage, reconcile, send, skip } = await startSite();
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
  test("40 customers who were turned away are paid in 4 clicks", async () => {
    const oldest = await turnAway([{ amount: 1000, reference: "RMA-8000" }]);
    const later = Array.from({ length: 39 }, (_, n) => ({
      amount: 1100 + n * 100,
      reference: `RMA-${8001 + n}`,
    }));
    const all = [...oldest, ...(await turnAway(later))];
    const { page, menu, press, shows, rows, inspect, countClicks } = await open("/", options);
    await shows("£1,180.00", ".cards");
    const clicks = await countClicks();

    await menu("To do 40").click();
    await shows("40 refunds, £1,180.00");
    expect(await rows().first().innerText()).toMatch(/£10.00.*Not paid yet.*RMA-8000/s);
    await page.getByLabel("Select all").click();
    await inspect("todo-backlog");
    await press("Pay");
    await inspect("pay");
    await press("Pay £1,180.00");
    await shows("40 refunds paid.");
    expect(await clicks()).toBe(4);
    await expect.poll(() => menu("To do").innerText()).toBe("To do");

    // The shop comes back after all.
    const { crossReference, amount, reference, idempotencyKey } = all[0];
    await as("web-shop").refund({ crossReference, amount, reference }, { idempotencyKey });
    expect(all.map((each) => netpg.paidOn(each.crossReference))).toEqual(all.map((each) => [each.amount]));
  });

  test("Select all leaves out what may be paid, is over a limit or was corrected", async () => {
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
    const typo = { crossReference: newSale(), amount: 450_000, reference: "T-2" };
    await refund(typo, "finance-2");
    const corrected = await as("web-shop").createIntent({
      crossReference: newSale(),
      amount: 800,
      reference: "T-3",
    });
    await colleague.correct(corrected.paidBy, { outcome: "failed", note: "It bounced" });
    skip(61);
    await send();
    await reconcile();

    const { page, group, link, press, shows, stands, inspect } = await open("/todo", options);
    await expect.poll(() => group("Check before paying").rows().count()).toBe(3);
    await shows("The limit is £1,000.00.");
    for (const box of await page.getByLabel("Select all").all()) await box.click();
    await inspect("todo-warnings");
    await press("Pay");
    await shows(/This leaves out the refund of £20.00/);
    await inspect("pay-leaves-out");
    await press("Pay £30.00");
    await shows("2 refunds paid.");
    const paid = () =>
      [suspect, plain, clicked, typo, corrected].map((each) => netpg.paidOn(each.crossReference));
    expect(paid()).toEqual([[4500], [1000], [2000], [], [800]]);

    // The second click's refund now looks paid as well, so nothing is left to pay together.
    await expect.poll(() => group("Check before paying").rows().count()).toBe(4);
    expect(await page.getByLabel("Select all").count()).toBe(0);

    await link("£45.00").click();
    await stands("May already be paid");
    await press("Pay");
    await press("Pay £45.00");
    expect(await page.locator("input:invalid:focus").count()).toBe(1);
    await page.getByLabel("the customer is still owed £45.00").check();
    await inspect("pay-warned");
    await press("Pay £45.00");
    await shows("1 refund paid.");
    expect(paid()[0]).toEqual([4500, 4500]);
  });

  test("one transfer that covered two waiting refunds is shown, and settles both", async () => {
    const crossReference = newSale();
    const ask = (amount, reference) => as("web-shop").createIntent({ crossReference, amount, reference });
    const asked = await inOutage(async () => [await ask(1000, "R-1"), await ask(4000, "R-2")]);
    const { refund: transfer } = await colleague.recordOutside(
      { crossReference, amount: 3000, reference: MARKUP, note: "Bank transfer" },
      { idempotencyKey: crossReference },
    );
    const { page, menu, link, press, fill, shows, stands, inspect } = await open("/todo", options);

    await link("£10.00").click();
    await stands("May already be paid");
    await shows(/£30.00 was paid outside the service on .* From: finance-2. Reference: <img/, ".related");
    await inspect("refund-may-be-paid");
    await press("Yes, that refund paid it");
    await fill({ "How do you know": "The transfer covered it" });
    await press("Mark as paid");
    await stands("Paid by another refund");
    await shows("The transfer covered it", ".timeline");
    expect(await page.locator(".timeline").innerText()).not.toContain("Cancelled");
    await inspect("refund-settled");

    // The transfer was less than this one, which takes a tick.
    await menu("To do").click();
    await link("£40.00").click();
    await press("Yes, that refund paid it");
    await fill({ "How do you know": "The customer agreed" });
    await page.getByLabel("That refund was £10.00 less").check();
    await inspect("settle");
    await press("Mark as paid");
    await stands("Paid by another refund");

    await send();
    for (const { id } of asked) expect((await colleague.getIntent(id)).paidBy).toBe(transfer.id);
    expect(netpg.paidOn(crossReference)).toEqual([]);
  });

  test("each customer appears once, people's work comes first, and the list is exported", async () => {
    const ask = (reference, crossReference = newSale()) =>
      as("web-shop").createIntent({ crossReference, amount: 1999, reference, reason: "=1+1, Łukasz" });
    await inOutage(() => ask("00123"));
    await ask("DOUBT-1", newSale("paysWithHtml"));
    await turnAway([{ amount: 500, reference: "LAZY-1" }]);
    const { page, rows, link, download, inspect } = await open("/todo", options);
    await expect.poll(() => rows().count()).toBe(3);
    expect(await page.locator("h2").allInnerTexts()).toEqual([
      "Ready to pay",
      "Ask NetPG",
      "The service will send these",
    ]);
    await inspect("todo");

    const exported = async () => parse((await download("Export CSV")).text, { bom: true, columns: true });
    expect(await exported()).toMatchObject([
      { "To do": "Ready to pay", Reference: "LAZY-1", Amount: "5.00" },
      {
        Status: "In doubt",
        Reference: "DOUBT-1",
        Page: expect.stringMatching(/^http.*\/console#\/intents\/ri_/),
      },
      { Status: "Will be sent", Reference: '="00123"', Reason: "'=1+1, Łukasz" },
    ]);
    await link("Cases 1").click();
    await expect.poll(() => rows().count()).toBe(1);
    expect(await exported()).toHaveLength(1);
  });

  test("the menu fits on one row, or in one column", async () => {
    await turnAway([{ amount: 100 }]);
    const { page, menu } = await open("/", options);
    await menu("To do 1").waitFor();
    const boxes = await Promise.all((await menu().all()).map((item) => item.boundingBox()));
    const side = page.viewportSize().width < 600 ? "y" : "x";
    expect(boxes.map((box) => box[side])).toEqual(Array(6).fill(boxes[0][side]));
  });

  test("a bulk pay says which were paid, which still wait and why, and which had changed", async () => {
    const [, blocked, changed] = await turnAway([
      { amount: 100 },
      { amount: 200 },
      { amount: 300 },
      { amount: 400, crossReference: newSale("paysWithHtml") },
    ]);
    await colleague.blockSale(blocked.crossReference, { note: "Chargeback" });
    const { page, press, shows, inspect } = await open("/todo", options);
    await page.getByLabel("Select all").click();
    await press("Pay");
    await refund({ crossReference: changed.crossReference, amount: 300, reference: "By phone" }, "finance-2");
    await press("Pay £10.00");
    await shows("1 of 4 refunds paid.");
    await shows(/£2.00 for sale \d+: Still waiting. The sale is blocked/);
    await shows(/£3.00 for sale \d+: This changed after you looked/);
    await shows(/£4.00 for sale \d+: It may have been paid. Do not refund it again/);
    await inspect("todo-results");
    expect(await page.locator("input:checked").count()).toBe(0);
    expect([netpg.paidOn(blocked.crossReference), netpg.paidOn(changed.crossReference)]).toEqual([[], [300]]);
  });

  test("several are cancelled with a note, but not one that changed behind the dialog", async () => {
    const [changed, ...others] = await turnAway([{ amount: 100 }, { amount: 200 }, { amount: 300 }]);
    const { page, press, fill, shows, go, stands, inspect } = await open("/todo", options);
    await page.getByLabel("Select all").click();
    await press("Cancel");
    await inOutage(() => colleague.payIntent(changed.intent));
    await fill({ "Why is it not owed": "Exchanged instead" });
    await inspect("cancel");
    await press("Cancel 3 refunds");
    await shows("2 of 3 refunds cancelled.");
    expect((await waiting()).map(({ id }) => id)).toEqual([changed.intent]);
    await go(`/refunds/${others[0].id}`);
    await stands("Cancelled");
    await shows("Exchanged instead", ".timeline");
    expect((await colleague.getIntent(others[1].intent)).status).toBe("cancelled");
  });
});

test("one whose duplicate was cancelled is not paid with the rest", async () => {
  const request = { crossReference: newSale(), amount: 700, reference: "RMA-9" };
  const [link, twin] = [await offer(request), await offer(request)];
  await inOutage(() => fetch(link.url, { method: "POST" }));
  await colleague.cancelIntent(twin.intent, { note: "Exchanged instead" });
  await turnAway([{ amount: 100 }]);
  const { page, press, shows } = await open("/todo");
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
  await shows("0 to pay or cancel", ".cards");
  await turnAway([{ amount: 2500 }]);
  await colleague.reportBatch({ name: "june-recall", rows: 150, left: 40 });
  await page.clock.fastForward(30_000);
  await menu("To do 1").waitFor();
  await shows("£25.00", ".cards");
  await shows("Batch june-recall has 40 of 150 rows left.");
  await inspect("overview-bad-day");
});
