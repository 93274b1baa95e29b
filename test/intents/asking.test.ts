import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { newSale } from "../support/runtime.ts";

const d = await createDesk();
const owed = (fields) => ({ crossReference: newSale(), amount: 1250, reference: "R-1", ...fields });
const paidOn = ({ crossReference }) => d.netpg.paidOn(crossReference);

test("an intent is paid at once, and a repeat in any spelling, by anyone, is the same one", async () => {
  const body = owed();
  const first = await d.ask(body);
  expect(first).toMatchObject({
    status: 201,
    body: { status: "paid", waitingFor: null, client: "shop", ...body },
  });
  expect(first.headers["idempotent-replayed"]).toBeUndefined();
  expect(await d.get(`/v1/refunds/${first.body.refunds[0]}`, "shop")).toMatchObject({
    intent: first.body.id,
  });

  d.advance(86_400_000);
  for (const [change, key] of [
    [{ reason: "New" }],
    [{ crossReference: `00${body.crossReference}` }],
    [{}, "ann"],
  ]) {
    const again = await d.ask({ ...body, ...change }, key);
    expect(again).toMatchObject({
      status: 201,
      headers: { "idempotent-replayed": "true" },
      body: { id: first.body.id },
    });
  }
  expect(d.netpg.sentFor(body.crossReference)).toBe(1);
  await d.reconcile();
  const { replayed, ...intent } = first.body;
  expect(replayed).toBe(false);
  expect(d.eventsOn(body.crossReference)).toMatchObject([{ type: "refund_intent.paid", data: intent }]);
});

test("twenty who ask at once are one intent and one payout", async () => {
  const body = owed();
  const replies = await Promise.all(
    Array.from({ length: 20 }, (_, n) => d.ask(body, n % 2 ? "shop" : "ann")),
  );
  expect(new Set(replies.map(({ body }) => body.id)).size).toBe(1);
  await d.send();
  expect(await d.get(`/v1/refund-intents/${replies[0].body.id}`, "shop")).toMatchObject({ status: "paid" });
  expect(paidOn(body)).toEqual([1250]);
});

test("it needs a reference, which cannot be used for another amount or by another storefront", async () => {
  const body = owed();
  expect((await d.ask({ ...body, reference: undefined })).body.errors).toHaveProperty("reference");
  const { id } = (await d.ask(body)).body;
  expect(await d.ask({ ...body, amount: 1 })).toMatchObject({
    status: 409,
    body: { code: "reference_in_use", existing: { id } },
  });
  const others = await d.ask(body, "till");
  expect([others.body.code, others.body.existing]).toEqual(["reference_in_use", undefined]);
  expect((await d.call("GET", `/v1/refund-intents/${id}`, { key: "till" })).status).toBe(404);

  const direct = owed();
  const made = (await d.direct(direct)).body;
  expect((await d.ask({ ...direct, amount: 1 })).body).toMatchObject({
    code: "reference_in_use",
    existing: { id: made.id },
  });
});

test.each([
  ["directly, long ago", (body) => d.direct(body)],
  ["by an operator", (body) => d.direct(body, undefined, "ann")],
  ["outside", (body) => d.outside(body)],
])("a refund that was paid %s has paid the intent", async (_how, make) => {
  const body = owed();
  const made = await make(body);
  d.advance(86_400_000);
  const sent = d.netpg.sentFor(body.crossReference);
  expect(await d.ask(body)).toMatchObject({
    status: 201,
    body: { status: "paid", paidBy: made.body.id, refunds: [] },
  });
  expect(d.netpg.sentFor(body.crossReference)).toBe(sent);
});

test("a decline is told at once, stands for the same body, and opens for a corrected one", async () => {
  const body = owed();
  const declined = await d.playing(SCENARIOS.exceedsSale, () => d.ask(body));
  const problem = { code: "exceeds_sale_amount", intent: { status: "declined" } };
  expect(declined).toMatchObject({ status: 422, body: problem });
  expect(declined.body.detail).not.toMatch(/new key/);
  expect(await d.ask(body)).toMatchObject({
    status: 422,
    body: problem,
    headers: { "idempotent-replayed": "true" },
  });
  await d.send();
  expect(d.netpg.sentFor(body.crossReference)).toBe(1);

  expect(await d.ask({ ...body, amount: 1000 })).toMatchObject({
    status: 201,
    body: { id: declined.body.intent.id, amount: 1000 },
  });
  expect(paidOn(body)).toEqual([1000]);
  await d.reconcile();
  expect(d.eventsOn(body.crossReference).map(({ type }) => type)).toEqual([
    "refund_intent.declined",
    "refund_intent.paid",
  ]);
  expect(d.alertsAbout(body.crossReference)).toEqual([]);
});

test("the cap declines it, and a corrected sale total opens it", async () => {
  const body = owed({ saleAmount: 1000 });
  expect((await d.ask(body)).body).toMatchObject({
    code: "exceeds_remaining",
    intent: { status: "declined", refunds: [] },
  });
  expect((await d.ask({ ...body, saleAmount: 10_000 })).status).toBe(201);
});

test("while refunds are stopped nothing is stored, and a repeat is still answered", async () => {
  const [paid, body] = [owed(), owed()];
  await d.ask(paid);
  d.policy.stopped = true;
  const replies = [await d.ask(paid), await d.ask(body)];
  d.policy.stopped = false;
  expect(replies.map(({ status, body }) => body.code ?? status)).toEqual([201, "refunds_stopped"]);
  expect(await d.intentsOn(body.crossReference)).toEqual([]);
});

test("it is answered 202 only once it is stored, and a payment is told even if it cannot be", async () => {
  const { store } = d;
  const failing = (isBroken) => {
    d.store = {
      ...store,
      write: (record) => (isBroken(record) ? Promise.reject(new Error("Down")) : store.write(record)),
    };
  };
  const [unstored, paid] = [owed(), owed()];
  failing(({ kind }) => kind === "intent");
  const refused = await d.ask(unstored);
  failing(({ kind, revision }) => kind === "intent" && revision > 1);
  const told = await d.ask(paid);
  d.store = store;

  expect(refused).toMatchObject({ status: 503, body: { detail: expect.stringContaining("Ask again") } });
  expect(told).toMatchObject({ status: 201, body: { status: "paid" } });
  await d.send();
  expect([paidOn(unstored), paidOn(paid)]).toEqual([[], [1250]]);
  expect((await store.read("intent", told.body.id)).standing.status).toBe("paid");
});

test("an operator's intent for a shop that never asked for one sends it the events that it knows", async () => {
  const body = owed({ onBehalfOf: "shop" });
  expect((await d.ask(body, "ann")).body).toMatchObject({ client: "shop", madeBy: "ann" });
  await d.reconcile();
  expect(d.eventsOn(body.crossReference).map(({ type }) => type)).toEqual(["refund.succeeded"]);
});

test("lists filter, page, and show a storefront only its own", async () => {
  const reference = `Siân's ${newSale()}`;
  const ids = [];
  for (const key of ["shop", "till", "shop"]) {
    d.advance(1000);
    ids.unshift((await d.inOutage(() => d.ask(owed({ reference }), key))).body.id);
  }
  const list = async (query, key) => d.get(`/v1/refund-intents?${new URLSearchParams(query)}`, key);
  const idsIn = async (...args) => (await list(...args)).data.map(({ id }) => id);
  expect(await idsIn({ reference }, "eve")).toEqual(ids);
  expect(await idsIn({ waitingFor: "gateway" }, "shop")).toEqual([ids[0], ids[2]]);
  expect(await idsIn({ q: "sian" }, "till")).toEqual([ids[1]]);
  const { nextCursor: cursor } = await list({ status: "waiting", limit: 2 });
  expect(await list({ status: "waiting", limit: 2, cursor })).toMatchObject({
    data: [{ id: ids[2] }],
    nextCursor: null,
  });
  expect((await d.get("/v1/status")).owed).toMatchObject({
    count: 3,
    amount: 3750,
    forPerson: 0,
    forService: 3,
  });
  await d.send();
  expect(await idsIn({ status: "waiting" })).toEqual([]);
});

test("the event of a decline keeps the amount that was declined, though it is corrected first", async () => {
  const body = owed({ saleAmount: 1000 });
  await d.ask(body);
  await d.ask({ ...body, amount: 900 });
  for (const _ of [1, 2]) await d.reconcile();
  expect(d.eventsOn(body.crossReference).map(({ data }) => [data.status, data.amount])).toEqual([
    ["declined", 1250],
    ["paid", 900],
  ]);
});
