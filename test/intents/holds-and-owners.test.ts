// Why else an intent goes to a person, which sale total applies to it, and who may take it over.
import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createDesk } from "../support/desk.ts";
import { HOUR, MINUTE, owed, RUBBISH } from "../support/owed.ts";

const d = await createDesk();
d.clients.push({ name: "capped", role: "storefront", maxRefund: 50_000 });
const paidOn = ({ crossReference }) => d.netpg.paidOn(crossReference);
const waiting = async (body, client) => (await d.inOutage(() => d.ask(body, client))).body;

test("a direct request over its limit keeps that cause and the limit's figure after its caller has gone", async () => {
  const body = owed({ amount: 450_000 });
  await d.direct(body, undefined, "capped");
  const [{ id }] = await d.intentsOn(body.crossReference);
  d.advance(HOUR);
  expect(await d.intent(id)).toMatchObject({ waitingFor: "person", cause: "limit_exceeded", limit: 50_000 });
  expect((await d.ask(owed({ amount: 50_001 }), "capped")).body).toMatchObject({ limit: 50_000 });
});

test("an intent whose cancel was refused during a doubt is not sent again when it is found unpaid", async () => {
  const body = owed();
  const { id, refunds } = (await d.playing(RUBBISH, () => d.ask(body))).body;
  for (const _ of [1, 2]) expect((await d.cancel(id, {}, "shop")).body.code).toBe("not_cancellable");
  await d.find(refunds[0], "resolve", "failed");
  await d.send(HOUR);
  await d.ask(body);
  const intent = await d.intent(id);
  expect([intent, paidOn(body)]).toMatchObject([{ waitingFor: "person", cause: "cancel_asked" }, []]);
  expect(intent.history.filter(({ event }) => event === "cancel_refused")).toMatchObject([
    { actor: "shop", note: "Not owed" },
  ]);
});

test("an intent that waited while the currency changed is sent only once an operator approves that", async () => {
  const desk = await createDesk();
  const body = owed();
  const { id } = (await desk.inOutage(() => desk.ask(body))).body;
  desk.policy.currency = "EUR";
  await desk.send();
  expect(await desk.intent(id)).toMatchObject({ cause: "currency_changed", currency: "GBP" });
  expect(desk.netpg.ledger).toEqual([]);
  expect((await desk.pay(id)).body).toMatchObject({ status: "paid", currency: "EUR" });
});

test("an operator's pay does not wait out the key's back-off", async () => {
  const desk = await createDesk();
  const refusing = { pays: false, answer: (response) => response.end("ERROR:ACCOUNT NOT ACTIVE") };
  const { id } = await desk.playing(refusing, async () => {
    const { body } = await desk.ask(owed());
    for (let run = 0; run < 14; run++) await desk.send(MINUTE);
    return body;
  });
  await desk.send(MINUTE);
  expect((await desk.intent(id)).waitingFor).toBe("gateway");
  expect((await desk.pay(id)).body.status).toBe("paid");
});

describe("a sale's total", () => {
  test("is the last one given, even by an intent that was declined", async () => {
    const body = owed({ amount: 6000 });
    await d.ask({ ...body, saleAmount: 20_000 });
    await d.ask({ ...body, reference: "R-2", saleAmount: 10_000 });
    const third = { ...body, reference: "R-3", amount: 5000 };
    expect((await d.ask(third)).body.code).toBe("exceeds_remaining");
    expect(await d.get(`/v1/sales/${body.crossReference}`)).toMatchObject({
      saleAmount: 10_000,
      remaining: 4000,
    });

    await d.ask({ ...third, saleAmount: 12_000 });
    expect((await d.ask({ ...body, reference: "R-4", amount: 1000 })).status).toBe(201);
    expect(paidOn(body)).toEqual([6000, 5000, 1000]);
  });

  test("is the last one given when that came with a correction", async () => {
    const body = owed({ amount: 6000 });
    await d.ask({ ...body, saleAmount: 1000 });
    await d.ask({ ...body, reference: "R-2", saleAmount: 20_000 });
    d.advance(MINUTE);
    await d.ask({ ...body, saleAmount: 10_000 });
    expect((await d.ask({ ...body, reference: "R-3", amount: 5000 })).body.code).toBe("exceeds_remaining");
  });

  test("applies when it comes with an ask that takes over a link", async () => {
    const [tooMuch, enough] = [owed(), owed()];
    await d.link(tooMuch);
    expect((await d.ask({ ...tooMuch, saleAmount: 1000 })).body.code).toBe("exceeds_remaining");
    const { body: link } = await d.link(enough);
    await d.ask({ ...enough, saleAmount: 2000 });
    expect((await d.visit(link)).to).toContain("/ok");
  });

  test("that comes with an ask does not stop the direct caller's retry from hearing that it was paid", async () => {
    const [body, key] = [owed(), randomUUID()];
    await d.inOutage(() => d.direct(body, key));
    await d.ask({ ...body, saleAmount: 2000 });
    expect([(await d.direct(body, key)).status, paidOn(body)]).toEqual([201, [1250]]);
  });
});

describe("a second storefront with the same sale, amount and reference", () => {
  const expectOnlyInUse = async (body) => {
    const { status, body: problem } = await d.ask(body);
    expect([status, problem.code]).toEqual([409, "reference_in_use"]);
    expect(JSON.stringify(problem)).not.toMatch(/r[fi]_/);
  };

  test("learns nothing of the first's direct refund", async () => {
    const body = owed();
    await d.direct(body, undefined, "till");
    await expectOnlyInUse(body);
  });

  test("cannot take over a revoked storefront's intent", async () => {
    const body = owed();
    d.clients.push({ name: "closed", role: "storefront" });
    const { id } = await waiting(body, "closed");
    d.clients.pop();
    await expectOnlyInUse(body);
    expect((await d.cancel(id, {}, "shop")).status).toBe(404);
  });
});

test("a storefront that takes over an operator's refund sees none of the operator's text", async () => {
  const body = owed();
  const internal = { reason: "SECRET fraud?", metadata: { ticket: "SECRET-1" }, batch: "SECRET batch" };
  const { refund } = (await d.inOutage(() => d.direct({ ...body, ...internal }, "SECRET-key", "ann"))).body;
  await d.inOutage(() => d.pay(refund.intent, { note: "SECRET approval" }));
  const reply = await d.ask({ ...body, reason: "Returned" });
  await d.send();
  await d.reconcile();

  const sale = await d.get(`/v1/sales/${body.crossReference}`, "shop");
  expect([reply.body.reason, sale.refunds.length, paidOn(body)]).toEqual(["Returned", 1, [1250]]);
  expect(JSON.stringify([reply.body, sale, d.eventsOn(body.crossReference)])).not.toContain("SECRET");
  expect(JSON.stringify(await d.intent(refund.intent))).toMatch(
    /SECRET approval.*SECRET fraud\?; ticket: SECRET-1/,
  );
});

test("events that were queued for an operator do not go to the storefront that takes over", async () => {
  const { webhook } = d.clients.find(({ name }) => name === "shop");
  d.clients.push({ name: "cat", role: "operator", webhook });
  const body = owed();
  await waiting({ ...body, reason: "SECRET" }, "cat");
  await d.ask({ ...body, reason: "Returned" });
  await d.reconcile();
  expect(d.eventsOn(body.crossReference).map(({ data }) => data.reason)).toEqual(["Returned"]);
});

test("an operator who names the storefront only on a repeat still counts as the asker", async () => {
  const body = owed();
  await waiting(body, "ann");
  await waiting({ ...body, onBehalfOf: "shop" }, "ann");
  await d.ask({ ...body, reference: "R-2" });
  await d.send();
  expect(paidOn(body)).toEqual([1250]);
});
