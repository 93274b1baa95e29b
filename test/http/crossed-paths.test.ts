// An intent beside another way of paying the same customer.
import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { HOUR, owed } from "../support/owed.ts";

const d = await createDesk();
const paidOn = ({ crossReference }) => d.netpg.paidOn(crossReference);
const press = async (body) => d.visit((await d.link(body)).body);

test("a link that is taken over under another spelling pays a row that every spelling sees", async () => {
  const body = owed({ saleAmount: 2000 });
  await d.link({ ...body, crossReference: `00${body.crossReference}` });
  expect((await d.ask(body)).status).toBe(201);
  expect((await d.get(`/v1/sales/${body.crossReference}`)).refunded).toBe(1250);
  expect((await d.direct(body)).body.code).toBe("possible_duplicate");
  expect((await d.direct({ ...body, reference: "other" })).body.code).toBe("exceeds_remaining");
});

test("a caller's retry that pays what an operator had handed over is a twin at any age", async () => {
  const [body, key] = [owed(), randomUUID()];
  await d.inOutage(async () => d.pay((await d.direct(body, key)).body.refund.intent));
  expect((await d.direct(body, key)).status).toBe(201);
  d.advance(HOUR);
  expect((await d.direct(body)).body.code).toBe("possible_duplicate");
  expect(paidOn(body)).toEqual([1250]);
});

test("a caller's retry waits with its handed-over refund, once someone else may have paid that", async () => {
  const [body, key] = [owed(), randomUUID()];
  const { body: intent } = await d.inOutage(async () =>
    d.pay((await d.direct(body, key)).body.refund.intent),
  );
  await d.direct({ ...body, reference: "By phone" }, undefined, "bob");
  expect((await d.direct(body, key)).body.code).toBe("sale_on_hold");
  await d.cancel(intent.id);
  expect((await d.direct(body, key)).body.code).toBe("cancelled");
  expect(paidOn(body)).toEqual([1250]);
});

test("a key that was paid a lower amount shows that amount on its intent", async () => {
  const [body, key] = [owed({ amount: 800 }), randomUUID()];
  await d.inOutage(() => d.direct(body, key));
  await d.direct({ ...body, amount: 400 }, key);
  expect((await d.ask(body)).body.code).toBe("reference_in_use");
  expect(await d.ask({ ...body, amount: 400 })).toMatchObject({ status: 201, body: { amount: 400 } });
  expect(paidOn(body)).toEqual([400]);
});

test.each([
  ["a link's key", (body, key) => d.link(body, key)],
  [
    "the key of an intent that was answered 202",
    (body, key) => d.inOutage(() => d.direct(body, key).then(() => d.ask(body))),
  ],
])("a smaller refund under %s does not make the intent paid", async (_, start) => {
  const [body, key] = [owed(), randomUUID()];
  await start(body, key);
  await d.direct({ ...body, amount: 5 }, key);
  await d.send();
  const { status } = await d.ask(body);
  expect(status === 201, `${status}, with ${paidOn(body)} paid`).toBe(paidOn(body).includes(1250));
});

test("the alert of a denied unrecorded refund gives no command that frees it to be paid again", async () => {
  const { id } = (await d.playing(SCENARIOS.unrecorded, () => d.direct(owed()))).body;
  await d.find(id, "correct", "failed");
  await d.reconcile();
  const { message } = d.alertsAbout(`refunds/${id}`).find((alert) => alert.subject.includes("Conflict: "));
  expect(message).not.toContain(`resolve ${id} --outcome failed`);
  expect(message).toContain(`correct ${id} --outcome succeeded`);
});

test("once a cancel is answered 200, the service does not send the same refund from a pressed link", async () => {
  const body = owed();
  const { body: intent } = await d.inOutage(() => d.ask(body).finally(() => press(body)));
  const { status } = await d.cancel(intent.id, {}, "shop");
  await d.send();
  expect([status, paidOn(body)]).toEqual(status === 200 ? [200, []] : [409, [1250]]);
});

test("a cancel shows at once in the list that its pressed twin needs a person", async () => {
  const body = owed();
  const { body: offer } = await d.link(body);
  await d.inOutage(() => press(body));
  await d.cancel(offer.intent);
  const { data } = await d.get("/v1/refund-intents?waitingFor=person");
  expect(data.filter(({ crossReference }) => crossReference === body.crossReference)).toMatchObject([
    { cause: "twin_cancelled" },
  ]);
});

test.each([
  ["an intent", (body) => d.ask(body)],
  ["a pressed link", press],
])("%s behind its twin's doubt leaves time to take back a slip", async (_, ask) => {
  const body = owed();
  const { id } = (await d.playing(SCENARIOS.paysWithHtml, () => d.direct(body))).body;
  await ask(body);
  await d.find(id, "resolve", "failed");
  await d.send();
  await d.find(id, "correct", "succeeded");
  await d.send(HOUR);
  expect(paidOn(body)).toEqual([1250]);
});

test("a waiting intent goes to a person when its reference is paid another amount", async () => {
  const body = owed();
  const { body: intent } = await d.inOutage(() => d.ask(body));
  await d.direct({ ...body, amount: 1200 }, undefined, "ann");
  await d.send();
  expect([paidOn(body), (await d.intent(intent.id)).waitingFor]).toEqual([[1200], "person"]);
});

test("an intent that both an operator and the shop asked for is not sent once that operator has paid", async () => {
  const body = owed();
  const { body: intent } = await d.inOutage(() => d.ask(body, "ann").then(() => d.ask(body)));
  await d.direct({ ...body, reference: "ticket-5" }, undefined, "ann");
  await d.send();
  expect([paidOn(body), (await d.intent(intent.id)).cause]).toEqual([[1250], "paid_alike"]);
});

test("a declined intent is not opened again beside a payment of its reference", async () => {
  const body = owed();
  await d.playing(SCENARIOS.invalidAmount, () => d.ask(body));
  await d.direct({ ...body, amount: 1000 }, undefined, "ann");
  await d.ask({ ...body, amount: 1200 });
  await d.send();
  expect(paidOn(body)).toEqual([1000]);
});

test("a cancellation cannot be corrected into a payment", async () => {
  const { intent } = (await d.link(owed())).body;
  const [id] = (await d.cancel(intent)).body.refunds;
  expect((await d.find(id, "correct", "succeeded")).body.code).toBe("status_is_final");
  expect((await d.intent(intent)).status).toBe("cancelled");
});
