// A lost dispute has paid the customer, so it must count before the sale's block is lifted.
import { expect, test } from "vitest";
import { StoreError } from "../../functions/refunds/ports.ts";
import { createDesk } from "../support/desk.ts";
import { HOUR, owed } from "../support/owed.ts";

const d = await createDesk();
const block = (sale, body) => d.post(`/v1/sales/${sale}/block`, "ann", { note: "Chargeback", ...body });
const unblock = (sale, body, key = "ann") =>
  d.post(`/v1/sales/${sale}/unblock`, key, { note: "The bank decided", ...body });
const LOST = { outcome: "lost" };

/** A sale of 100.00 with 20.00 refunded, 30.00 disputed, and a refund of 80.00 waiting. */
async function disputedSale() {
  const { crossReference } = owed();
  await d.ask({ crossReference, amount: 2000, saleAmount: 10_000, reference: "first" });
  await block(crossReference, { amount: 3000 });
  const { body } = await d.ask({ crossReference, amount: 8000, reference: "second" });
  return { sale: crossReference, waiting: body.id };
}

/** Runs `work` with `instead` in place of the first write of a block. */
async function atTheBlocksWrite(instead, work) {
  const { store } = d;
  const write = async (record) => {
    if (record.kind === "block" && d.store !== store) {
      d.store = store;
      await instead();
    }
    return store.write(record);
  };
  d.store = { ...store, write };
  return work();
}

test("a lost dispute counts against the sale's total, and stops the refund that was waiting", async () => {
  const { sale, waiting } = await disputedSale();
  expect(await d.get(`/v1/sales/${sale}`, "shop")).toMatchObject({ blocked: true, disputedAmount: 3000 });

  const { body } = await unblock(sale, LOST);
  expect(body).toMatchObject({ blocked: false, disputedAmount: null, refunded: 5000, remaining: 5000 });
  expect(body.blocks).toMatchObject([{ amount: 3000 }, { amount: 3000, outcome: "lost" }]);
  expect(body.refunds.at(-1)).toMatchObject({ origin: "outside", amount: 3000, reason: "Dispute lost" });
  await d.send(HOUR);
  expect(await d.intent(waiting)).toMatchObject({ waitingFor: "person" });
  expect(d.netpg.paidOn(sale)).toEqual([2000]);
});

test("a dispute that was won records nothing, and the waiting refund is sent", async () => {
  const { sale } = await disputedSale();
  expect((await unblock(sale, { outcome: "won" })).body).toMatchObject({ blocked: false, refunded: 2000 });
  await d.send();
  expect(d.netpg.paidOn(sale)).toEqual([2000, 8000]);
});

test("two operators at once, and a later repeat, record it once. A second dispute is recorded too", async () => {
  const { sale } = await disputedSale();
  await Promise.all([unblock(sale, LOST), unblock(sale, LOST, "bob"), unblock(`0${sale}`, LOST, "bob")]);
  expect(await unblock(sale, LOST)).toMatchObject({ status: 200, body: { blocked: false, refunded: 5000 } });

  await block(sale, { amount: 3000 });
  expect((await unblock(sale, LOST)).body.refunded).toBe(8000);
});

test("if the store fails after the record, the sale stays blocked, and a colleague's retry records no more", async () => {
  const { sale } = await disputedSale();
  const fail = () => Promise.reject(new StoreError("down"));
  expect((await atTheBlocksWrite(fail, () => unblock(sale, LOST))).status).toBe(503);
  expect(await d.get(`/v1/sales/${sale}`)).toMatchObject({ blocked: true, refunded: 5000 });
  expect((await unblock(`0${sale}`, LOST, "bob")).body).toMatchObject({ blocked: false, refunded: 5000 });
});

test("a dispute that arrives during the unblock keeps the sale blocked", async () => {
  const { crossReference: sale } = owed();
  await block(sale, { dispute: "one", amount: 3000 });
  const another = () => block(sale, { dispute: "two", amount: 500 });
  expect((await atTheBlocksWrite(another, () => unblock(sale, LOST))).body.code).toBe("sale_changed");
  expect(await d.get(`/v1/sales/${sale}`)).toMatchObject({ blocked: true, disputedAmount: 3500 });
  expect((await unblock(sale, LOST)).body).toMatchObject({ blocked: false, refunded: 3500 });
});

test("a chargeback that was typed in, and then read from a statement, is counted once", async () => {
  const { crossReference: sale } = owed();
  const disputedAfter = async (body) => (await block(sale, body)).body.disputedAmount;
  expect(await disputedAfter({})).toBe(null);
  expect(await disputedAfter({ amount: 30_000 })).toBe(30_000);
  expect(await disputedAfter({ amount: 3000 })).toBe(3000);
  expect(await disputedAfter({ amount: 3000, dispute: "one" })).toBe(3000);
  expect(await disputedAfter({ amount: 3000, dispute: "one" })).toBe(3000);
});

test("a loss that cannot be recorded is refused by name, and leaves the block as it was", async () => {
  const { crossReference: sale } = owed();
  const faultsOf = async (body) => Object.keys((await unblock(sale, body)).body.errors);
  expect(await faultsOf({ ...LOST, amount: 5 })).toEqual(["outcome"]);
  await block(sale);
  expect(await faultsOf(LOST)).toEqual(["amount"]);
  expect(await faultsOf({ ...LOST, amount: "30.00" })).toEqual(["amount"]);
  expect(await faultsOf({ outcome: "won", amount: 5 })).toEqual(["amount"]);
  expect(await faultsOf({ outcome: "drawn" })).toEqual(["outcome"]);
  expect((await unblock(sale, { ...LOST, amount: 5 })).body).toMatchObject({ blocked: false, refunded: 5 });
});
