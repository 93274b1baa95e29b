// Refunds that were paid elsewhere.
import { expect, test } from "vitest";
import { createDesk } from "../support/desk.ts";
import { DAY, HOUR, owed } from "../support/owed.ts";
import { newSale } from "../support/runtime.ts";

const d = await createDesk();
const underKey = (body, key) => d.post("/v1/outside-refunds", "ann", { note: "Seen", ...body }, key);

test("one counts against the cap, is never refused by it or a hold, and sends nothing", async () => {
  const crossReference = newSale("paysWithHtml");
  const { id } = (await d.direct({ crossReference, amount: 1, saleAmount: 5000 })).body;
  const recorded = await d.outside({ crossReference: `0${crossReference}`, amount: 6000 });
  expect(recorded).toMatchObject({
    status: 201,
    body: {
      status: "succeeded",
      origin: "outside",
      case: { kind: "conflict" },
      history: [{ event: "recorded", actor: "ann" }, { actor: "system" }],
    },
  });
  await d.find(id, "resolve", "failed");
  await d.find(recorded.body.id, "resolve", "succeeded");
  expect((await d.direct({ crossReference, amount: 5000 })).body).toMatchObject({
    code: "exceeds_remaining",
    remaining: 0,
    currency: "GBP",
  });
  expect([d.netpg.sentFor(crossReference), d.netpg.sentFor(`0${crossReference}`)]).toEqual([1, 0]);
});

test("one is recorded once, by its key and by NetPG's reference", async () => {
  const body = { crossReference: newSale(), amount: 700, gatewayReference: "55" };
  const replies = await Promise.all([underKey(body, "once"), underKey(body, "once"), d.outside(body)]);
  expect(new Set(replies.map(({ body }) => body.id)).size).toBe(1);
  expect((await d.outside(body)).status).toBe(200);
  expect((await d.outside({ ...body, onBehalfOf: "shop" })).status).toBe(409);
  expect((await d.outside({ ...body, amount: 701 })).body).toMatchObject({
    code: "possible_duplicate",
    existing: { amount: 700 },
  });
  expect((await d.get(`/v1/sales/${body.crossReference}`)).refunded).toBe(700);
});

test.each([700, 70])("one that was corrected to failed frees NetPG's reference, for %i", async (amount) => {
  const body = { crossReference: newSale(), amount: 700, gatewayReference: "55" };
  await d.find((await d.outside(body)).body.id, "correct", "failed");
  expect((await d.outside({ ...body, amount })).status).toBe(201);
  expect((await d.outside({ ...body, amount })).status).toBe(200);
  expect(await d.get(`/v1/sales/${body.crossReference}`)).toMatchObject({ refunded: amount, intents: [] });
});

test("one can spend a storefront's key, so that its retry after a restore pays nothing", async () => {
  const request = { crossReference: newSale("accountNotActive"), amount: 5 };
  const key = request.crossReference;
  await d.direct(request, key);
  const { body } = await underKey({ ...request, onBehalfOf: "shop" }, key);
  expect((await d.direct(request, key)).body).toMatchObject({
    code: "idempotency_key_reused",
    existing: { id: body.id },
  });
  expect((await underKey({ ...request, gatewayReference: "1", onBehalfOf: "shop" }, key)).status).toBe(422);
  expect(d.netpg.sentFor(request.crossReference)).toBe(1);
});

test.each([
  ["succeeded", []],
  ["failed", [1250]],
])("one that is unknown holds its sale and is alerted, until it is found %s", async (outcome, payouts) => {
  const body = owed();
  const { status, body: doubt } = await d.outside({ ...body, status: "unknown" });
  expect([status, doubt]).toMatchObject([
    201,
    { status: "unknown", case: { kind: "unknown", state: "open" } },
  ]);
  expect(await d.get(`/v1/sales/${body.crossReference}`)).toMatchObject({ reserved: 1250, onHold: true });
  expect((await d.direct({ ...body, amount: 5, reference: "R-2" })).body.code).toBe("sale_on_hold");
  const { body: intent } = await d.ask(body);
  await d.send(DAY);
  await d.reconcile();
  expect(d.alertsAbout(`refunds/${doubt.id}`)).toHaveLength(1);
  expect(d.netpg.sentFor(body.crossReference)).toBe(0);

  await d.find(doubt.id, "resolve", outcome);
  await d.send(HOUR);
  expect([(await d.intent(intent.id)).status, d.netpg.paidOn(body.crossReference)]).toEqual([
    "paid",
    payouts,
  ]);
});

test("one cannot be recorded as failed, or as paid in the future", async () => {
  for (const fields of [{ status: "failed" }, { paidAt: "2999-01-01" }]) {
    expect(Object.keys((await d.outside(owed(fields))).body.errors)).toEqual(Object.keys(fields));
  }
});
