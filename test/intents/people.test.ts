// Paying and cancelling, and direct requests that wait for their callers.
import { describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { newSale } from "../support/runtime.ts";

const HOUR = 3_600_000;
const RUBBISH = { pays: false, answer: (response) => response.end("<html>") };
const d = await createDesk();
d.clients.push(
  { name: "small", role: "storefront", maxRefund: 100 },
  { name: "junior", role: "operator", maxRefund: 100 },
  { name: "clicky", role: "storefront", guard: "amount" },
);
const owed = (fields) => ({ crossReference: newSale(), amount: 1250, reference: "R-1", ...fields });
const paidOn = ({ crossReference }) => d.netpg.paidOn(crossReference);
const waiting = async (body, key) => (await d.inOutage(() => d.ask(body, key))).body;

describe("paying", () => {
  test("over a limit needs an operator whose own limits cover it", async () => {
    const body = owed();
    const { status, body: intent } = await d.ask(body, "small");
    expect([status, intent.waitingFor, intent.cause]).toEqual([202, "person", "limit_exceeded"]);
    expect(await d.pay(intent.id, {}, "junior")).toMatchObject({
      status: 202,
      body: { cause: "limit_exceeded" },
    });
    await d.send();
    expect(paidOn(body)).toEqual([]);

    const { version } = await d.intent(intent.id);
    const replies = await Promise.all(
      ["ann", "ann", "bob"].map((key) => d.pay(intent.id, { version, note: "Checked" }, key)),
    );
    expect(replies.map(({ status }) => status)).toContain(201);
    expect((await d.intent(intent.id)).history).toContainEqual(
      expect.objectContaining({ event: "approved", note: "Checked" }),
    );
    expect(paidOn(body)).toEqual([1250]);
  });

  test("never passes a doubt, a hold or the cap", async () => {
    const body = owed({ saleAmount: 2000 });
    const capped = await waiting({ ...body, amount: 1000, reference: "capped" });
    const doubt = (await d.playing(SCENARIOS.paysWithHtml, () => d.ask(body))).body;
    expect((await d.pay(doubt.id)).body.waitingFor).toBe("answer");
    expect((await d.pay(capped.id)).body.waitingFor).toBe("sale");
    await d.find(doubt.refunds[0], "resolve", "succeeded");
    expect((await d.pay(capped.id)).body).toMatchObject({ waitingFor: "person", cause: "exceeds_remaining" });
    expect(d.netpg.sentFor(body.crossReference)).toBe(1);
  });

  test("of two people who help one customer, the second is stopped, and can then decide", async () => {
    const body = owed();
    const { id, version } = (await d.ask(body, "small")).body;
    await d.ask({ ...body, reference: "by hand" }, "bob");
    const stale = await d.pay(id, { version });
    expect(stale).toMatchObject({
      status: 409,
      body: { code: "intent_changed", intent: { cause: "paid_alike" } },
    });
    expect(paidOn(body)).toEqual([1250]);
    expect((await d.pay(id, { version: stale.body.intent.version })).status).toBe(201);
  });

  test("an approval does not cover a payment that comes after it", async () => {
    const body = owed();
    const { id } = (await d.ask(body, "small")).body;
    await d.inOutage(() => d.pay(id));
    await d.outside({ ...body, reference: undefined });
    await d.send();
    expect([paidOn(body), (await d.intent(id)).cause]).toEqual([[], "paid_alike"]);
  });

  test("a double click with two references, under the amount guard, pays once and asks a person", async () => {
    const body = owed();
    await Promise.all(["a", "b"].map((reference) => d.ask({ ...body, reference }, "clicky")));
    await d.send();
    expect(paidOn(body)).toEqual([1250]);
    expect((await d.get(`/v1/sales/${body.crossReference}`)).intents).toMatchObject([
      { cause: "possible_duplicate" },
    ]);
  });
});

describe("cancelling", () => {
  test("ends it for good, and says who did", async () => {
    const body = owed();
    const { id, version } = await waiting(body);
    expect((await d.cancel(id, {}, "till")).status).toBe(404);
    expect((await d.cancel(id, { version: version - 1 })).body.code).toBe("intent_changed");
    for (const _ of [1, 2])
      expect(await d.cancel(id, { version }, "shop")).toMatchObject({
        status: 200,
        body: { status: "cancelled" },
      });
    expect((await d.intent(id)).history.at(-1)).toMatchObject({ actor: "shop", note: "Not owed" });

    for (const reply of [await d.ask(body), await d.pay(id)]) {
      expect(reply).toMatchObject({ status: 422, body: { code: "cancelled", intent: { id } } });
    }
    await d.send();
    await d.reconcile();
    expect(paidOn(body)).toEqual([]);
    expect(d.eventsOn(body.crossReference).at(-1).type).toBe("refund_intent.cancelled");
  });

  test.each(["success", "paysWithHtml"])("is refused after %s", async (scenario) => {
    const { id } = (await d.playing(SCENARIOS[scenario], () => d.ask(owed()))).body;
    expect(await d.cancel(id)).toMatchObject({
      status: 409,
      body: { code: "not_cancellable", intent: { id } },
    });
  });

  test("in a race with the sender, each is either cancelled or paid", async () => {
    const bodies = Array.from({ length: 10 }, () => owed());
    const intents = await d.inOutage(() => Promise.all(bodies.map((body) => d.ask(body))));
    const cancels = intents.map(({ body }, n) =>
      new Promise((go) => setTimeout(go, n * 15)).then(() => d.cancel(body.id)),
    );
    const [replies] = await Promise.all([Promise.all(cancels), d.send()]);
    await d.send();
    expect(bodies.map((body) => paidOn(body).length)).toEqual(
      replies.map(({ status }) => (status === 200 ? 0 : 1)),
    );
  });
});

describe("a direct request", () => {
  const turnedAway = async (body, key) => {
    const reply = await d.inOutage(() => d.direct(body, key));
    return { reply, intent: (await d.intentsOn(body.crossReference))[0] };
  };

  test("that is turned away waits for its caller, is never sent, and then goes to a person", async () => {
    const body = owed();
    const { reply, intent } = await turnedAway(body, "lazy");
    expect(reply).toMatchObject({
      status: 503,
      body: { code: "gateway_unreachable", refund: { intent: intent.id } },
    });
    expect(intent).toMatchObject({
      waitingFor: "caller",
      idempotencyKey: "lazy",
      refunds: [reply.body.refund.id],
    });
    for (const _ of [1, 2]) {
      await d.send(HOUR / 2);
      await d.reconcile();
    }
    expect(paidOn(body)).toEqual([]);
    expect(d.alertsAbout(intent.id)).toMatchObject([
      { subject: expect.stringContaining("Needs a decision") },
    ]);
    expect((await d.direct(body, "lazy")).status).toBe(201);
    expect((await d.store.read("intent", intent.id)).standing.status).toBe("paid");
  });

  test.each([
    ["a limit", (body) => d.direct(body, undefined, "small")],
    [
      "a block",
      (body) =>
        d.post(`/v1/sales/${body.crossReference}/block`, "ann", { note: "x" }).then(() => d.direct(body)),
    ],
    [
      "an operator's not paid",
      async (body) => d.find((await d.playing(RUBBISH, () => d.direct(body))).body.id, "resolve", "failed"),
    ],
  ])("is noted after %s", async (_what, happen) => {
    const body = owed();
    await happen(body);
    expect((await d.get(`/v1/sales/${body.crossReference}`)).intents).toMatchObject([
      { ...body, waitingFor: "caller" },
    ]);
  });

  test("that is paid or declined at once leaves no intent", async () => {
    const body = owed();
    await d.playing(SCENARIOS.invalidAmount, () => d.direct(body));
    await d.direct(body);
    expect(await d.intentsOn(body.crossReference)).toEqual([]);
  });

  test.each(["R-1", undefined])(
    "that an operator paid, with reference %s, replays, and is a twin at any age",
    async (reference) => {
      const body = owed({ reference });
      const paid = await d.pay((await turnedAway(body, body.crossReference)).intent.id);
      d.advance(24 * HOUR);
      expect(await d.direct(body, body.crossReference)).toMatchObject({
        status: 201,
        body: { id: paid.body.paidBy },
      });
      expect((await d.direct(body)).body.code).toBe("possible_duplicate");
      expect(paidOn(body)).toEqual([1250]);
    },
  );

  test("that an operator cancelled pays nothing when its caller comes back", async () => {
    const body = owed();
    await d.cancel((await turnedAway(body, "gone")).intent.id);
    expect(await d.direct(body, "gone")).toMatchObject({ status: 422, body: { code: "cancelled" } });
    await d.reconcile();
    expect(d.eventsOn(body.crossReference).at(-1).data.failure).toMatchObject({
      code: "cancelled",
      retryable: false,
    });
  });

  test("is taken over by asking for the same refund as an intent", async () => {
    const body = owed();
    const { intent } = await turnedAway(body, "taken");
    expect(await d.ask(body)).toMatchObject({ status: 201, body: { id: intent.id } });
    expect((await d.direct(body, "taken")).headers["idempotent-replayed"]).toBe("true");
    expect(paidOn(body)).toEqual([1250]);
  });

  test("under two keys, both turned away and resent far apart, is paid once", async () => {
    const body = owed();
    d.policy.stopped = true;
    for (const key of ["click-1", "click-2"]) await d.direct(body, key);
    d.policy.stopped = false;
    await d.direct(body, "click-1");
    d.advance(HOUR);
    expect((await d.direct(body, "click-2")).body.code).toBe("possible_duplicate");
  });

  test("whose function died before its note is noted by the review, unless it is from before intents", async () => {
    const failed = () => d.refund({ crossReference: newSale("accountNotActive") });
    await d.reconcile();
    d.advance(1000);
    const [{ refund: recent }, { refund: old }] = [await failed(), await failed()];
    await d.store.write({ ...old, hand: undefined, revision: old.revision + 1 });
    d.advance(HOUR / 10);
    await d.reconcile();
    expect(await d.intentsOn(recent.request.crossReference)).toMatchObject([{ waitingFor: "caller" }]);
    expect(await d.intentsOn(old.request.crossReference)).toEqual([]);
  });
});
