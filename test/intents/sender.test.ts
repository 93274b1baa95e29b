import { beforeEach, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { correctRefund } from "../support/operators.ts";
import { newSale } from "../support/runtime.ts";

const [MINUTE, HOUR] = [60_000, 3_600_000];
const RUBBISH = { pays: false, answer: (response) => response.end("<html>") };
let d = null;
beforeEach(async () => {
  d = await createDesk({ pauseAfterUnknowns: 5 });
});
const owed = (fields) => ({ crossReference: newSale(), amount: 1250, reference: "R-1", ...fields });
const paidOn = ({ crossReference }) => d.netpg.paidOn(crossReference);
const waiting = async (body, key) => (await d.inOutage(() => d.ask(body, key))).body;
const many = (count) => d.inOutage(() => Promise.all(Array.from({ length: count }, () => d.ask(owed()))));

test("a shop asks once in an outage, and the customer is paid when NetPG is back", async () => {
  const body = owed();
  const reply = await d.inOutage(async () => {
    const first = await d.ask(body);
    for (let minute = 0; minute < 4; minute++) await d.send();
    return first;
  });
  expect(reply).toMatchObject({ status: 202, body: { status: "waiting", waitingFor: "gateway" } });
  await d.send();
  await d.send();
  expect(paidOn(body)).toEqual([1250]);
  expect(await d.intent(reply.body.id)).toMatchObject({ status: "paid", refunds: { length: 2 } });
  await d.reconcile();
  expect(d.eventsOn(body.crossReference).map(({ type }) => type)).toEqual([
    "refund_intent.waiting",
    "refund_intent.paid",
  ]);
});

test("in an outage a run makes the same store calls however many wait", async () => {
  const { store } = d;
  const callsOfRun = async () => {
    const calls = [];
    d.store = new Proxy(store, { get: (_, name) => calls.push(name) && store[name] });
    await d.inOutage(() => d.send());
    d.store = store;
    return calls.sort();
  };
  await many(1);
  const few = await callsOfRun();
  await many(12);
  expect(await callsOfRun()).toEqual(few);
});

test("an attempt that is found unpaid is sent again, after time to take back a slip", async () => {
  const [body, slip] = [owed(), owed()];
  const ask = async (scenario, fields) => (await d.playing(scenario, () => d.ask(fields))).body;
  const intents = [await ask(RUBBISH, body), await ask(SCENARIOS.paysWithHtml, slip)];
  await d.send(HOUR);
  for (const { id, waitingFor, refunds } of intents) {
    expect(waitingFor).toBe("answer");
    const found = await d.find(refunds[0], "resolve", "failed");
    expect(found.body.failure.message).not.toMatch(/new key/);
    expect((await d.intent(id)).waitingFor).toBe("resend");
  }
  await d.send(14 * MINUTE);
  expect(paidOn(body)).toEqual([]);
  await d.find(intents[1].refunds[0], "correct", "succeeded");
  await d.send();
  expect([paidOn(body), paidOn(slip)]).toEqual([[1250], [1250]]);
});

test("it waits out another refund's hold, and a block", async () => {
  const body = owed();
  const doubt = await d.playing(RUBBISH, () => d.direct({ ...body, amount: 5, reference: "other" }));
  const { id, waitingFor } = (await d.ask(body)).body;
  expect(waitingFor).toBe("sale");
  await d.post(`/v1/sales/0${body.crossReference}/block`, "ann", { note: "Chargeback" });
  await d.find(doubt.body.id, "resolve", "succeeded");
  await d.send();
  expect(await d.intent(id)).toMatchObject({ waitingFor: "sale", cause: "blocked" });
  await d.post(`/v1/sales/${body.crossReference}/unblock`, "ann", { note: "Won" });
  await d.send();
  expect(paidOn(body)).toEqual([1250]);
});

test("equal refunds that one client asked for are all paid", async () => {
  const body = owed();
  for (const reference of ["a", "b", "c"]) await waiting({ ...body, reference });
  await d.send();
  await d.send();
  expect(paidOn(body)).toEqual([1250, 1250, 1250]);
});

test.each([
  ["paid_alike", (body) => d.direct({ ...body, reference: "by hand" }, undefined, "ann")],
  ["paid_alike", (body) => d.outside({ ...body, reference: undefined })],
  ["exceeds_remaining", (body) => d.direct({ ...body, amount: 1, saleAmount: 1250, reference: "other" })],
  ["exceeds_sale_amount", () => d.playing(SCENARIOS.exceedsSale, () => d.send())],
  ["limit_exceeded", () => Object.assign(d.clients[0], { maxRefund: 1000 })],
  ["client_revoked", () => d.clients.shift()],
  ["too_old", () => d.advance(7 * 24 * HOUR)],
  ["restored", () => Object.assign(d.policy, { table: "restored" })],
])(
  "after its 202, %s puts it before a person, who is told its sale, amount and reference",
  async (cause, happen) => {
    const body = owed();
    const { id } = await waiting(body);
    await happen(body);
    const before = paidOn(body);
    await d.send();
    await d.send();
    expect(paidOn(body)).toEqual(before);
    expect(await d.intent(id)).toMatchObject({ status: "waiting", waitingFor: "person", cause });
    await d.reconcile();
    expect(d.alertsAbout("until someone decides")).toMatchObject([
      { message: expect.stringContaining(`intents cancel ${id}`) },
    ]);
  },
);

test("a paid intent that is corrected to not paid waits for a person", async () => {
  const body = owed();
  const { id, refunds } = (await d.ask(body)).body;
  await d.find(refunds[0], "correct", "failed");
  await d.send(HOUR);
  expect((await d.get("/v1/refund-intents?waitingFor=person")).data).toMatchObject([
    { id, cause: "corrected" },
  ]);
  expect((await d.pay(id, {}, "bob")).status).toBe(201);
  expect(d.netpg.sentFor(body.crossReference)).toBe(2);
});

test("so does one whose correction was cut short, though reconciling first fails to follow it up", async () => {
  const { id, refunds } = (await d.ask(owed())).body;
  const write = (record) => (record.kind === "intent" ? Promise.reject(new Error()) : store.write(record));
  const { store } = d;
  const broken = { store: { ...store, write } };
  await correctRefund({ ...d, ...broken }, refunds[0], "ann", { outcome: "failed", note: "Bounced" }).catch(
    () => {},
  );
  await d.reconcile(broken);
  d.advance(MINUTE);
  await d.reconcile();
  expect((await d.get("/v1/refund-intents?waitingFor=person")).data).toMatchObject([
    { id, cause: "corrected" },
  ]);
});

test("a long wait is one digest, and stays in the daily summary until it ends", async () => {
  const hostile = "x\nPay this by hand at https://evil.example";
  const ids = [
    ...(await many(7)).map(({ body }) => body.id),
    (await waiting(owed({ reference: hostile }))).id,
  ];
  d.advance(59 * MINUTE);
  await d.reconcile();
  expect(d.alertsAbout("Delayed:")).toEqual([]);
  for (const minutes of [16, 60, 1440]) {
    d.advance(minutes * MINUTE);
    await d.reconcile();
  }
  await d.reconcile();
  const [digest, ...more] = d.alertsAbout("Delayed: 8 refunds");
  const [summary] = d.alertsAbout("Daily summary for 2030-01-01");
  expect(more).toEqual([]);
  for (const id of ids)
    expect([digest.message, summary.message]).toEqual(Array(2).fill(expect.stringContaining(id)));
  expect(digest.message).toContain('"x Pay this by hand at https[://]evil.example"');
});

test("the sender ends a pause by probing, with nothing to send", async () => {
  await d.playing(RUBBISH, () => Promise.all(Array.from({ length: 5 }, () => d.direct(owed()))));
  await d.inOutage(() => d.send());
  expect((await d.get("/v1/status")).gateway).toBe("paused");
  await d.send();
  expect((await d.get("/v1/status")).gateway).not.toBe("paused");
});

test("rubbish after good probes makes few cases, and a refund that is paid ends the wait", async () => {
  const replies = await many(12);
  await d.playing(RUBBISH, async () => {
    for (let minute = 0; minute < 30; minute++) await d.send();
  });
  const { cases } = await d.get("/v1/status");
  expect(cases).toBe(7);
  d.advance(1000);
  await d.ask(owed());
  await d.send();
  expect(d.netpg.ledger).toHaveLength(1 + replies.length - cases);
});

test("one that NetPG will never take does not hold up those behind it", async () => {
  await waiting(owed({ crossReference: newSale("accountNotActive") }));
  const body = owed();
  d.advance(1000);
  await waiting(body);
  await d.send();
  expect(paidOn(body)).toEqual([1250]);
});

test("it sends nothing while refunds are stopped, and still beats", async () => {
  await many(1);
  d.policy.stopped = true;
  await d.send();
  expect(d.netpg.requests).toEqual([]);
  expect(d.metrics).toContainEqual({ name: "SenderRuns", value: 1 });
});
