// The fixtures are what release 0.1 wrote, in format 1. They are never regenerated.
import { readFileSync } from "node:fs";
import { PutItemCommand } from "@aws-sdk/client-dynamodb";
import { expect, test } from "vitest";
import { refundId } from "../../functions/refunds/ledger/refund.ts";
import { readSale } from "../../functions/refunds/records/sales.ts";
import { createHarness, SHOP } from "../support/harness.ts";

// Two of the fixture's sales, by how their refunds ended.
const [UNKNOWN, UNRECORDED] = ["999912", "999908"];

async function open(fixture) {
  const old = await createHarness();
  const items = JSON.parse(readFileSync(`test/fixtures/${fixture}.json`, "utf8"));
  for (const Item of items) await old.dynamo.send(new PutItemCommand({ TableName: old.table, Item }));
  return { old, items };
}

test("a table in format 1 opens whole, and its work goes on", async () => {
  const { old, items } = await open("format-1");
  for (const record of items.filter(({ json }) => json).map(({ json }) => JSON.parse(json.S))) {
    expect(await old.store.read(record.kind, record.id)).toMatchObject(record);
  }

  const paid = {
    crossReference: "1001",
    amount: 1250,
    saleAmount: 2000,
    reference: "R-1",
    reason: "Café",
    metadata: { a: "b" },
  };
  expect(await old.refund(paid, { key: "paid" })).toMatchObject({
    kind: "replayed",
    refund: { status: "succeeded" },
  });
  expect(await old.refund({ crossReference: "7" }, { key: "paid" })).toMatchObject({
    code: "idempotency_key_reused",
  });
  expect(await old.refund({ crossReference: "1001", amount: 751 })).toMatchObject({ remaining: 750 });
  expect(await old.refund({ crossReference: UNKNOWN })).toMatchObject({ code: "sale_on_hold" });
  old.advance(2 * 3_600_000);
  await old.reconcile();
  for (const sale of [UNKNOWN, UNRECORDED, "1002"])
    expect(old.alertsAbout(`cross reference: ${sale}`)).toHaveLength(1);
  expect((await readSale(old, "1003")).refunds).toEqual([]);
  expect(old.netpg.requests).toEqual([]);
});

test("a withdrawal that was queued before the upgrade leaves its refund readable, and its key free", async () => {
  const { old } = await open("format-1");
  const [{ id }] = await old.store.readSale("1002");
  old.advance(38_000);
  old.queue.push({ refundId: id, outcome: { kind: "withdrawn" } });
  await old.reconcile();
  expect(await old.read(id)).toMatchObject({
    status: "failed",
    failure: "store_unavailable",
    withdrawn: false,
  });
  expect((await old.refund({ crossReference: "1002" }, { key: "pending" })).refund.status).toBe("succeeded");
});

test("a stored conflict reads as NetPG answered, at once, and is then written so and told", async () => {
  const { old } = await open("format-1-conflicts");
  old.advance(3_600_000);
  const replay = async (sale) =>
    (await old.refund({ crossReference: sale, amount: 600, saleAmount: 1000 }, { key: sale })).refund;
  const replays = () => Promise.all(["2001", "2002", "2003"].map(replay));
  const before = await replays();
  expect(before).toMatchObject([
    { status: "succeeded", failure: null, gatewayReference: "77", case: { state: "open" } },
    { status: "succeeded", failure: null, case: { state: "closed" } },
    { status: "failed", failure: "invalid_amount", case: { kind: "conflict", state: "open" } },
  ]);
  expect(await old.refund({ crossReference: "2002", amount: 600 })).toMatchObject({
    code: "possible_duplicate",
  });

  const events = [];
  old.clients.push({ ...SHOP, webhook: { url: "", secret: "" } });
  await old.reconcile({
    sendWebhook: async (_, { body }) => events.push(`${body.data.crossReference} ${body.type}`),
  });
  expect(events.sort()).toEqual([
    "2001 refund.succeeded",
    "2002 refund.succeeded",
    "2003 refund.failed",
    "2004 refund.failed",
  ]);
  expect((await replays()).map(({ history }) => history)).toEqual(before.map(({ history }) => history));
  expect(await old.totals()).toMatchObject({
    succeeded: { count: 2 },
    failed: { count: 2 },
    unknown: { count: 1 },
  });
  expect(await old.refund({ crossReference: "5006" })).toMatchObject({ code: "sale_on_hold" });
  expect(old.netpg.requests).toEqual([]);
});

test("a sale that an outage locked opens again", async () => {
  const { old } = await open("format-1-conflicts");
  const [failed] = await old.store.readSale("2004");
  const copy = (row) => {
    const owner = `o${row}`;
    const id = refundId({ crossReference: "2004", row }, owner);
    return old.store.write({ ...failed, id, row, owner, revision: 1, webhooks: [] });
  };
  for (let row = 3; row <= 1000; row += 2) await Promise.all([copy(row), copy(row + 1)]);

  expect((await old.refund({ crossReference: "2004" }, { key: "2004" })).refund).toMatchObject({
    status: "succeeded",
    row: 1001,
  });
});

test("an old function's spelling is learnt in the next run, and a case's first of all", async () => {
  const { old } = await open("format-1-conflicts");
  old.advance(3_600_000);
  const readRefunds = () => Promise.reject(new Error("The walk does not get this far"));
  await old.reconcile({ store: { ...old.store, readRefunds } });
  expect(await old.refund({ crossReference: "5006" })).toMatchObject({ code: "sale_on_hold" });

  const [held] = await old.store.readSale("005006");
  const request = { ...held.request, crossReference: "07" };
  await old.store.write({
    ...held,
    id: "rf_07_1_a",
    owner: "a",
    revision: 1,
    request,
    createdAt: old.clock.now(),
  });
  await old.reconcile();
  expect(await old.refund({ crossReference: "7" })).toMatchObject({ code: "sale_on_hold" });
});
