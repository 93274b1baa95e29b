// The fixture is every item of a data folder that release 0.2's `serve` wrote, with the links that it
// issued and the files that it was given. It is never regenerated. Each API key was its client's name.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { loadItems } from "../support/harness.ts";
import { DAY, HOUR, MINUTE, owed } from "../support/owed.ts";
import { cli, scratch } from "../support/runtime.ts";

const folder = JSON.parse(readFileSync("test/fixtures/release-0.2.json", "utf8"));
const records = folder.items.filter(({ json }) => json).map(({ json }) => JSON.parse(json.S));
const stored = (key) =>
  records.find(({ kind, idempotencyKey }) => kind === "refund" && idempotencyKey === key);

async function upgraded() {
  const desk = await createDesk({}, Date.parse(folder.writtenAt) + 10 * MINUTE);
  desk.clients.push(
    { name: "storefront", role: "storefront", maxRefund: 5000, dailyLimit: 10_000 },
    { name: "operator", role: "operator" },
  );
  await loadItems(desk, folder.items);
  return desk;
}

const d = await upgraded();
const link = (name) => ({ url: `${d.url}/refund${folder.links[name]}` });
function sendAgain(key, changes) {
  const given = Object.entries(stored(key).request).filter(([, value]) => value !== null);
  return d.direct({ ...Object.fromEntries(given), ...changes }, key, "storefront");
}

test.each([
  ["paid", 201],
  ["behalf", 201],
  ["pressed", 201],
  ["declined", 422],
  ["unknown", 202],
  ["unpaid", 422],
])("the key %s replays as %i, and is not free for another amount", async (key, status) => {
  const { body, ...reply } = await sendAgain(key);
  expect([reply.status, (body.refund ?? body).id]).toEqual([status, stored(key).id]);
  expect((await sendAgain(key, { amount: 1 })).body.code).toBe("idempotency_key_reused");
  expect(d.netpg.sentFor(stored(key).request.crossReference)).toBe(0);
});

test("a key that had failed retryably pays once", async () => {
  for (const _ of [1, 2]) {
    expect((await d.playing(SCENARIOS.success, () => sendAgain("retry-1"))).status).toBe(201);
  }
  expect(d.netpg.paidOn(stored("retry-1").request.crossReference)).toEqual([500]);
});

test("what it paid is known to intents, to the guard and to the cap", async () => {
  const paid = { crossReference: "3001", amount: 1250, reference: "R-1" };
  expect(await d.ask(paid, "storefront")).toMatchObject({ status: 201, body: { paidBy: stored("paid").id } });
  expect((await d.direct(paid, undefined, "operator")).body.code).toBe("possible_duplicate");
  expect((await d.direct({ ...paid, amount: 751 })).body.remaining).toBe(750);
  const batched = { crossReference: "3010", amount: 1000, reference: "B-1" };
  expect((await d.direct(batched, undefined, "storefront")).body.code).toBe("possible_duplicate");
  expect(["3001", "3010"].map(d.netpg.sentFor)).toEqual([0, 0]);
});

test("a live link pays once, even if its one press is in an outage, and a used one pays nothing", async () => {
  expect((await d.inOutage(() => d.visit(link("live")))).status).toBe(202);
  await d.send();
  expect(d.netpg.paidOn("3004")).toEqual([100]);
  for (const name of ["live", "pressed"])
    expect((await d.visit(link(name))).to).toContain("status=succeeded");
  expect(["3004", "3006"].map(d.netpg.sentFor)).toEqual([1, 0]);
});

test.each([
  ["opened", "unwanted", "3005", () => d.visit(link("unwanted"), "GET")],
  [
    "asked for again under its key",
    "helped",
    "3007",
    () => d.link({ crossReference: "3007", amount: 100, reference: "helped" }, "helped", "storefront"),
  ],
])("a live link that is %s is an intent, which can be cancelled", async (_, name, sale, use) => {
  await use();
  const intents = await d.intentsOn(sale);
  expect(intents).toMatchObject([{ status: "offered", origin: "link", client: "storefront" }]);
  expect((await d.cancel(intents[0].id, {}, "storefront")).status).toBe(200);
  expect((await d.visit(link(name))).to).toBe("https://shop.example/no?code=cancelled");
  expect(d.netpg.sentFor(sale)).toBe(0);
});

test("its batch and its statement are known as done", async () => {
  const files = scratch();
  const command = (name, ...words) => {
    writeFileSync(join(files, `${name}.csv`), folder[name]);
    return cli([...words, `${name}.csv`, "--url", d.url], { cwd: files, env: { NETPG_REFUNDS_KEY: "bob" } });
  };
  const [batch, statement] = await Promise.all([
    command("batch", "refunds", "bulk", "--batch", "march", "--confirm-total", "30.00"),
    command("statement", "statement", "--apply"),
  ]);
  expect(batch).toMatchObject({ code: 0, stdout: expect.stringMatching(/paid.* 2 rows/) });
  expect(statement).toMatchObject({ code: 0, stdout: expect.stringContaining("2 matched") });
  for (const sale of ["3010", "3011", "3020", "3021"]) {
    expect((await d.get(`/v1/sales/${sale}`)).refunds).toHaveLength(1);
  }
});

test("every record reads, the day's count goes on, its alerts are sent, and its failures raise none", async () => {
  const old = await upgraded();
  for (const record of records) expect(await old.store.read(record.kind, record.id)).toMatchObject(record);
  for (const wait of [0, 2 * HOUR]) {
    await old.send(wait);
    await old.reconcile();
  }
  expect((await old.get("/v1/refund-intents")).data).toEqual([]);
  expect(old.netpg.requests).toEqual([]);
  const { crossReference } = stored("unknown").request;
  expect(
    old
      .alertsAbout("")
      .map(({ subject }) => subject.replace("[test] ", ""))
      .sort(),
  ).toEqual([
    "Daily summary for 2026-12-19",
    `In doubt: GBP 4.00 on sale ${crossReference}`,
    "Refund limit reached: storefront",
    `Reminder: In doubt: GBP 4.00 on sale ${crossReference}`,
  ]);

  // It had counted 5100. That includes its failures, which stay counted until the day ends.
  const pay = async (amount) => (await old.direct(owed({ amount }), undefined, "storefront")).status;
  expect([await pay(4901), await pay(4900), await pay(1)]).toEqual([403, 201, 403]);
  old.advance(DAY);
  expect(await pay(5000)).toBe(201);
});
