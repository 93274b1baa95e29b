// How a caller shows that it knows of a sale's other refunds, and how an operator settles one with another.
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { createClient } from "../../tools/client/index.ts";
import { createDesk } from "../support/desk.ts";
import { HOUR, owed, RUBBISH } from "../support/owed.ts";

const d = await createDesk();
const [shop, ann] = ["shop", "ann"].map((key) => createClient({ url: d.url, key, maxAttempts: 1 }));
const settle = (id, body, key = "ann") =>
  d.post(`/v1/refund-intents/${id}/settle`, key, { note: "By transfer", ...body });

test.each([-1, 12.5, "12.00", "1,000", "ten", true, {}, [5], 10_000_000_000])(
  "an alreadyRefunded of %j is a 400 that names it",
  async (alreadyRefunded) => {
    const body = owed({ alreadyRefunded });
    const { status, body: problem } = await d.ask(body);
    expect([status, Object.keys(problem.errors)]).toEqual([400, ["alreadyRefunded"]]);
    expect(await d.intentsOn(body.crossReference)).toEqual([]);
  },
);

test("it may be 0, digits in a string, or left out. Only an intent takes it", async () => {
  const storedFor = async (fields) => (await d.ask(owed(fields))).body.alreadyRefunded;
  expect(await storedFor({ alreadyRefunded: 0 })).toBe(0);
  expect(await storedFor({ already_refunded: "300" })).toBe(300);
  expect(await storedFor({ alreadyRefunded: null })).toBe(null);
  for (const send of [d.direct, d.link]) {
    expect((await send(owed({ alreadyRefunded: 0 }))).body.errors).toHaveProperty("alreadyRefunded");
  }
});

test("a click with a new ID after a lost reply is refused, and says how much the records lack", async () => {
  const first = owed({ alreadyRefunded: 0 });
  const sale = first.crossReference;
  await d.ask(first);
  const refused = await d.ask({ ...first, reference: "R-2", alreadyRefunded: 250 });
  expect(refused).toMatchObject({
    status: 409,
    body: { code: "sale_changed", committed: 1250, currency: "GBP" },
  });
  expect(refused.body.detail).toMatch(/had £10.00 in refunds that your records do not show.*£12.50/);
  expect(await d.intentsOn(sale)).toHaveLength(1);

  expect((await d.ask({ ...first, reference: "R-2", alreadyRefunded: 1250 })).status).toBe(201);
  expect(d.netpg.paidOn(sale)).toEqual([1250, 1250]);
});

test("on a sale with refunds from before the service, a repeated figure is refused with no false sum", async () => {
  const first = owed({ alreadyRefunded: 5000 });
  await shop.createIntent(first);
  await expect(shop.createIntent({ ...first, reference: "R-2" })).rejects.toMatchObject({
    mayHaveArrived: false,
    problem: {
      code: "sale_changed",
      committed: 1250,
      detail: expect.stringMatching(/^Your records seem to lack/),
    },
  });
});

test("a repeat is replayed, unless its figure has grown to include the refund", async () => {
  const body = owed({ alreadyRefunded: 0 });
  expect((await d.ask(body)).body.replayed).toBe(false);
  expect(await d.ask(body)).toMatchObject({ status: 201, body: { replayed: true } });
  expect((await d.ask({ ...body, alreadyRefunded: 1250 })).body.code).toBe("reference_in_use");
  expect(d.netpg.paidOn(body.crossReference)).toEqual([1250]);
});

test("replayed is true too when an earlier refund had paid it, and when it was cancelled", async () => {
  const [paid, cancelled] = [owed(), owed()];
  await d.direct(paid);
  expect(await shop.createIntent(paid)).toMatchObject({ status: "paid", replayed: true });
  await d.cancel((await d.inOutage(() => shop.createIntent(cancelled))).id);
  expect(await d.ask(cancelled)).toMatchObject({ status: 422, body: { replayed: true } });
  expect(await shop.createIntent(cancelled)).toMatchObject({ status: "cancelled", replayed: true });
});

test("committed counts what is paid, in doubt and waiting once each, and no link that is unpressed", async () => {
  const { crossReference } = owed();
  const on = (amount) => ({ crossReference, amount, reference: `R-${amount}` });
  await d.ask(on(1));
  await d.link(on(20));
  await d.playing(RUBBISH, () => d.ask(on(300)));
  await d.ask(on(4000));
  for (const key of ["ann", "till"]) {
    expect(await d.get(`/v1/sales/${crossReference}`, key)).toMatchObject({
      refunded: 1,
      reserved: 300,
      committed: 4301,
    });
  }
  for (const { id } of await d.intentsOn(crossReference)) await d.cancel(id);
});

/** Intents of 10.00 and 20.00 wait through an outage, and staff pay both with one transfer. */
async function paidByTransfer() {
  const { crossReference } = owed();
  const ask = (amount) => shop.createIntent({ crossReference, amount, reference: `R-${amount}` });
  const intents = await d.inOutage(async () => [await ask(1000), await ask(2000)]);
  const { body: transfer } = await d.outside({ crossReference, amount: 3000 });
  return { sale: crossReference, intents, transfer };
}

test("one refund settles two intents, their shop hears, and nothing is sent", async () => {
  const { sale, intents, transfer } = await paidByTransfer();
  for (const { id } of intents) {
    const { version, ...shown } = await ann.getIntent(id);
    expect(shown).toMatchObject({ waitingFor: "person", cause: "paid_alike", alike: [transfer.id] });
    expect((await shop.getIntent(id)).alike).toEqual([]);
    for (const _ of ["once", "again"]) {
      const settled = await ann.settleIntent(id, { refund: transfer.id, note: "By transfer", version });
      expect(settled).toMatchObject({ status: "paid", paidBy: transfer.id });
    }
  }
  await d.send(HOUR);
  await expect
    .poll(async () => {
      await d.reconcile();
      return d.eventsOn(sale).filter(({ type }) => type === "refund_intent.paid").length;
    })
    .toBe(2);
  expect(d.netpg.paidOn(sale)).toEqual([]);
  expect((await ann.sale(sale)).committed).toBe(3000);
  expect((await ann.page({ crossReference: sale, perCustomer: true })).data).toMatchObject([
    { id: transfer.id },
  ]);
});

test("a settle is refused for a stale version, another sale's refund, a storefront, or a missing field", async () => {
  const { intents, transfer } = await paidByTransfer();
  const [{ id, version }] = intents;
  const { body: elsewhere } = await d.outside(owed());
  const codeOf = async (...args) => (await settle(...args)).body.code;

  expect(await codeOf(id, { refund: transfer.id, version })).toBe("intent_changed");
  expect(await codeOf(id, { refund: elsewhere.id })).toBe("not_settleable");
  expect(await codeOf(id, { refund: transfer.id }, "shop")).toBe("forbidden");
  expect(await codeOf("ri_none", { refund: transfer.id })).toBe("not_found");
  expect(Object.keys((await settle(id, { note: "" })).body.errors)).toEqual(["refund", "note"]);
  expect((await d.intent(id)).status).toBe("waiting");
});

test("the export's last column says who approved each refund", async () => {
  const { sale, intents } = await paidByTransfer();
  expect((await d.pay(intents[0].id, {}, "bob")).body).toMatchObject({ status: "paid", approvedBy: "bob" });
  const rows = parse(await d.exported(`crossReference=${sale}&status=succeeded`), { bom: true });
  expect(rows.map((row) => row.at(-1)).sort()).toEqual(["", "approvedBy", "bob"]);
});
