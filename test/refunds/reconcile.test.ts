import { PutItemCommand } from "@aws-sdk/client-dynamodb";
import { describe, expect, test } from "vitest";
import { searchRefunds } from "../../functions/refunds/operate/search.ts";
import { toItem } from "../../functions/store/items.ts";
import { createHarness, SHOP } from "../support/harness.ts";
import { acknowledgeCase, resolveCase } from "../support/operators.ts";
import { newSale } from "../support/runtime.ts";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const unrecorded = async (h) => (await h.refund({ crossReference: newSale("unrecorded") })).refund;
const caseAlerts = (h, { id }) =>
  h.alertsAbout(`refunds/${id}`).filter(({ subject }) => !subject.includes("summary"));

async function reconcileAfter(h, ms) {
  h.advance(ms);
  await h.reconcile();
}

test("an alert is followed by reminders after 1 h, 4 h and daily, until acknowledged", async () => {
  const h = await createHarness();
  const refund = await unrecorded(h);
  await h.reconcile();
  for (const [index, gap] of [HOUR, 4 * HOUR, DAY, DAY].entries()) {
    await reconcileAfter(h, gap - MINUTE);
    expect(caseAlerts(h, refund)).toHaveLength(index + 1);
    await reconcileAfter(h, MINUTE);
    expect(caseAlerts(h, refund)).toHaveLength(index + 2);
  }
  await acknowledgeCase(h, refund.id, "ops", null);
  await reconcileAfter(h, 2 * DAY);
  expect(caseAlerts(h, refund).map(({ subject }) => subject.includes("Reminder"))).toEqual([
    false,
    true,
    true,
    true,
    true,
  ]);
});

test("an undelivered alert backs off, and never gives up", async () => {
  const h = await createHarness();
  const refund = await unrecorded(h);
  h.sns.fault = () => "refuse";
  for (let run = 0; run < 12; run++) await reconcileAfter(h, HOUR);
  const attempts = () =>
    h.sns.requests.filter(({ body }) => body.includes(`acknowledge%20${refund.id}`)).length;
  await reconcileAfter(h, MINUTE);
  expect(attempts()).toBe(12);
  expect(h.metrics).toContainEqual({ name: "UndeliveredAlerts", value: 1 });

  h.sns.fault = undefined;
  await reconcileAfter(h, 5 * MINUTE);
  expect(caseAlerts(h, refund)).toHaveLength(1);
});

test("overlapping runs tell of a backlog once, in a few digests that SNS accepts", async () => {
  const h = await createHarness();
  const refunds = await Promise.all(Array.from({ length: 120 }, () => unrecorded(h)));
  await Promise.all([h.reconcile(), h.reconcile()]);

  expect(refunds.map((refund) => caseAlerts(h, refund).length)).toEqual(Array(120).fill(1));
  expect(h.alertsAbout("did not record the refund").length).toBeLessThan(12);
  for (const { subject, message } of h.alertsAbout("")) {
    expect(subject).toMatch(/^[ -~]{1,99}$/);
    expect(Buffer.byteLength(message)).toBeLessThan(256 * 1024);
  }
});

test("single alerts are paced below SNS's email limit", async () => {
  const h = await createHarness();
  for (let n = 0; n < 5; n++) await unrecorded(h);
  const start = h.clock.now();
  await h.reconcile();
  expect(h.alertsAbout("did not record the refund")).toHaveLength(5);
  expect(h.clock.now() - start).toBeGreaterThanOrEqual(4 * 200);
});

test("a run stops at its deadline, and the next takes up the rest", async () => {
  const h = await createHarness();
  for (let n = 0; n < 5; n++) await unrecorded(h);
  await h.reconcile({ stopAt: h.clock.now() + 500 });
  expect(h.alertsAbout("did not record the refund").length).toBeLessThan(5);
  await h.reconcile();
  expect(h.alertsAbout("did not record the refund")).toHaveLength(5);
});

test("the sweep passes pages of damaged rows and a dead queue, and spares a live lease", async () => {
  const h = await createHarness();
  for (let n = 0; n < 30; n++) {
    const Item = { ...toItem(await h.abandon({ crossReference: newSale() })), json: { S: "{}" } };
    await h.dynamo.send(new PutItemCommand({ TableName: h.table, Item }));
  }
  h.advance(1);
  const lapsed = await h.abandon({ crossReference: newSale() });
  h.advance(37_000);
  const live = await h.abandon({ crossReference: newSale() });
  for (const filters of [{ status: "unknown" }, { case: "open" }]) {
    expect((await searchRefunds(h, SHOP, filters, { limit: 5 })).found).toMatchObject([{ id: lapsed.id }]);
  }

  await h.reconcile({ receiveOutcomes: () => Promise.reject(new Error("SQS is down")) });
  expect(await h.read(lapsed.id)).toMatchObject({ status: "unknown", case: { kind: "unknown" } });
  expect(await h.read(live.id)).toMatchObject({ status: "pending" });
  expect(caseAlerts(h, lapsed)).toHaveLength(1);
});

test("each day gets one summary, and a week-old unknown is still in it", async () => {
  const h = await createHarness();
  await h.refund({ crossReference: "1", amount: 1250 });
  await h.refund({ crossReference: "2", amount: 5 });
  await h.refund({ crossReference: newSale("invalidAmount"), amount: 300 });
  const { refund } = await h.refund({ crossReference: newSale("paysAndResets"), amount: 700 });
  await acknowledgeCase(h, refund.id, "ops", null);
  await h.reconcile();
  h.advance(7 * DAY);
  for (let run = 0; run < 9; run++) await Promise.all([h.reconcile(), h.reconcile()]);

  const days = h.alertsAbout("Daily summary").map(({ subject }) => subject.slice(-10));
  expect(days).toEqual(["2029-12-31", ...[1, 2, 3, 4, 5, 6, 7].map((day) => `2030-01-0${day}`)]);
  expect(h.alertsAbout("summary for 2030-01-01")[0].message).toMatch(
    /paid: 2, £12.55\n.*not paid: 1, £3.00\n.*in doubt: 1, £7.00/,
  );
  expect(h.alertsAbout("summary for 2030-01-07")[0].message).toContain(
    `£7.00 on sale ${refund.request.crossReference}, from shop. In doubt, for 7 days.`,
  );
  expect((await h.read(refund.id)).status).toBe("unknown");
});

describe("a reply that arrives after the lease", () => {
  const paid = { kind: "paid", reference: "77", reply: "SUCCESS:77" };

  async function late(resolution) {
    const h = await createHarness();
    const { id } = await h.abandon({ crossReference: "1", amount: 600, saleAmount: 1000 });
    await reconcileAfter(h, MINUTE);
    if (resolution) await resolveCase(h, id, "ops", resolution);
    h.queue.push({ refundId: id, outcome: paid }, { refundId: id, outcome: paid });
    await reconcileAfter(h, MINUTE);
    return { h, id, refund: await h.read(id) };
  }

  test("settles the unknown, once", async () => {
    const { refund } = await late();
    expect(refund).toMatchObject({ status: "succeeded", gatewayReference: "77", case: { state: "closed" } });
    expect(refund.history.map(({ event }) => event)).toEqual(["created", "expired", "answered"]);
  });

  test("is only noted, where the operator was right", async () => {
    const { refund } = await late({ outcome: "succeeded", note: "Paid" });
    expect(refund).toMatchObject({ gatewayReference: "77", case: { kind: "unknown", state: "closed" } });
  });

  test("overrules an operator who was wrong, everywhere, and opens a conflict", async () => {
    const mistake = { outcome: "failed", note: "Not paid" };
    const { h, id, refund } = await late(mistake);
    expect(refund).toMatchObject({
      status: "succeeded",
      failure: null,
      case: { kind: "conflict", state: "open" },
    });
    expect(h.alertsAbout("Conflict: ")).toHaveLength(1);
    expect(await h.totals()).toMatchObject({ succeeded: { amount: 600 }, failed: { amount: 0 } });

    expect(await resolveCase(h, id, "ops", mistake)).toMatchObject({ objection: "status_is_final" });
    expect(await h.refund({ crossReference: "1", amount: 1 })).toMatchObject({ code: "sale_on_hold" });
    await resolveCase(h, id, "ops", { ...mistake, outcome: "succeeded" });
    h.advance(DAY);
    expect(await h.refund({ crossReference: "1", amount: 600 })).toMatchObject({
      code: "possible_duplicate",
    });
    expect(await h.refund({ crossReference: "1", amount: 500 })).toMatchObject({ remaining: 400 });
  });
});

test("a person is told when an unknown turns out unpaid, and its maker has no webhook", async () => {
  const h = await createHarness();
  const refund = await h.abandon({ crossReference: "1" });
  await reconcileAfter(h, MINUTE);
  h.queue.push({
    refundId: refund.id,
    outcome: { kind: "not_sent", code: "gateway_unreachable", cause: "" },
  });
  for (const _ of [1, 2]) await reconcileAfter(h, MINUTE);
  expect(caseAlerts(h, refund).map(({ subject }) => subject)).toEqual([
    "[test] In doubt: GBP 1.00 on sale 1",
    "[test] Now not paid: GBP 1.00 on sale 1",
  ]);
});

test("an alert links to its refund, and its commands name the deployment", async () => {
  const h = await createHarness();
  const refund = await unrecorded(h);
  await h.reconcile();
  const [{ message }] = caseAlerts(h, refund);
  expect(message).toContain(`https://refunds.example.com/console#/refunds/${refund.id}\n`);
  expect(message).toContain(`refunds acknowledge ${refund.id} --stack test`);
  expect(message).toContain('reply: "ERROR:PAYMENT REFUNDED BUT');
  expect(JSON.stringify(h.alertsAbout(""))).not.toContain(".md");
});

test("a search that finds nothing in five rounds gives a cursor, and goes on from it", async () => {
  const h = await createHarness();
  const { refund: wanted } = await h.refund({ crossReference: "1", metadata: { order: "Größe-77" } });
  const copy = (n) => {
    const request = { ...wanted.request, crossReference: `${n}`, metadata: {} };
    const owner = `o${n}`;
    return h.store.write({
      ...wanted,
      id: `rf_${n}_1_${owner}`,
      owner,
      revision: 1,
      request,
      createdAt: wanted.createdAt + n,
    });
  };
  for (let n = 2; n < 422; n += 10) await Promise.all(Array.from({ length: 10 }, (_, k) => copy(n + k)));

  const first = await searchRefunds(h, SHOP, { q: "grÖße" }, { limit: 1 });
  expect(first).toEqual({ found: [], next: expect.any(String) });
  const found = { found: [{ id: wanted.id }], next: null };
  expect(await searchRefunds(h, SHOP, { q: "grÖße" }, { limit: 1, before: first.next })).toMatchObject(found);
  expect(await searchRefunds(h, SHOP, { q: wanted.id }, { limit: 1 })).toMatchObject(found);
  expect((await searchRefunds(h, { ...SHOP, name: "sho" }, { q: wanted.id }, { limit: 1 })).found).toEqual(
    [],
  );
});
