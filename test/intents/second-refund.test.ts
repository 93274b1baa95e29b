// Two requests for one customer's refund. The gateway's ledger says how often the customer was paid.
import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createDesk } from "../support/desk.ts";
import { DAY, HOUR, owed, RUBBISH } from "../support/owed.ts";

const d = await createDesk();
const paidOn = ({ crossReference }) => d.netpg.paidOn(crossReference);
const waiting = async (body, client) => (await d.inOutage(() => d.ask(body, client))).body;
const settle = (id, refund, more) =>
  d.post(`/v1/refund-intents/${id}/settle`, "ann", { refund, note: "By transfer", ...more });
const NEEDS_A_PERSON = { status: "waiting", waitingFor: "person", cause: "paid_alike" };

describe("a payment by someone else while an intent waits", () => {
  test("stops two intents that one transfer covered, and then settles both", async () => {
    const body = owed({ amount: 1000 });
    const intents = [await waiting(body), await waiting({ ...body, amount: 2000, reference: "R-2" })];
    const { id: transfer } = (await d.outside({ ...body, amount: 3000, reference: undefined })).body;
    await d.send();
    for (const { id } of intents) {
      expect(await d.intent(id)).toMatchObject({ ...NEEDS_A_PERSON, alike: [transfer] });
      expect((await d.get(`/v1/refund-intents/${id}`, "shop")).alike).toEqual([]);
      expect((await settle(id, transfer)).body).toMatchObject({ status: "paid", paidBy: transfer });
    }
    await d.send(HOUR);
    await d.reconcile();
    expect(paidOn(body)).toEqual([]);
    expect(d.eventsOn(body.crossReference).filter(({ data }) => data.status === "paid")).toHaveLength(2);
  });

  test.each([
    ["staff add postage", (body) => d.outside({ ...body, amount: 2895, reference: "ticket" }), []],
    ["the shop sends less, directly", (body) => d.direct({ ...body, amount: 1000 }), [1000]],
    [
      "the shop sends less, by link",
      async (body) => d.visit((await d.link({ ...body, amount: 1000 })).body),
      [1000],
    ],
  ])("stops it when %s", async (_, payAnotherWay, payouts) => {
    const body = owed();
    const { id } = await waiting(body);
    await payAnotherWay(body);
    expect(await d.intent(id)).toMatchObject(NEEDS_A_PERSON);
    await d.send();
    expect(paidOn(body)).toEqual(payouts);
  });

  test("does not stop it if that asker had seen it", async () => {
    const body = owed();
    await waiting(body);
    await d.ask({ ...body, reference: "goodwill", alreadyRefunded: 1250 }, "ann");
    await d.send();
    expect(paidOn(body)).toEqual([1250, 1250]);
  });
});

describe("a refund that staff made first", () => {
  test.each([
    ["ord-10550", 1599],
    ["#10550", 1599],
    ["10550", 1599],
    ["ord-10550", 1994],
  ])("as %s, for %d, sends the shop's to a person", async (reference, amount) => {
    const body = owed({ amount: 1599, reference: "ORD-10550" });
    await d.ask({ ...body, reference, amount }, "ann");
    d.advance(DAY);
    const { body: intent } = await d.ask(body);
    expect([intent, paidOn(body)]).toMatchObject([NEEDS_A_PERSON, [amount]]);
    expect((await d.pay(intent.id, { version: intent.version })).body).toMatchObject({ approvedBy: "ann" });
    expect(paidOn(body)).toEqual([amount, 1599]);
  });

  test("refuses a direct request under a look-alike reference, at any age", async () => {
    const body = owed({ reference: "ORD-1" });
    await d.direct({ ...body, reference: "#ord-1" }, undefined, "ann");
    d.advance(DAY);
    expect((await d.direct(body)).body.code).toBe("possible_duplicate");
  });

  test("lets through one that differs in both amount and reference", async () => {
    const body = owed();
    await d.ask({ ...body, amount: 395, reference: "postage" }, "ann");
    expect((await d.ask(body)).status).toBe(201);
  });
});

describe("two asks in the same moment", () => {
  test.each([
    ["two colleagues", ["ann", "bob"], undefined],
    ["two colleagues who give a figure", ["ann", "bob"], 0],
    ["one shop that gives a figure, with a new ID at each click", ["shop", "shop"], 0],
  ])("by %s are paid once", async (_, clients, alreadyRefunded) => {
    const body = owed({ alreadyRefunded });
    await Promise.all(clients.map((client) => d.ask({ ...body, reference: randomUUID() }, client)));
    await d.send();
    expect(paidOn(body)).toEqual([1250]);
  });
});

test("an asker who saw an attempt in doubt has also seen the attempt that follows it", async () => {
  const body = owed({ alreadyRefunded: 0 });
  const first = (await d.playing(RUBBISH, () => d.ask(body))).body;
  await d.ask({ ...body, reference: "R-2", alreadyRefunded: 1250 }, "till");
  await d.find(first.refunds[0], "resolve", "failed");
  await d.send();
  await d.send(HOUR);
  expect(paidOn(body)).toEqual([1250, 1250]);
});

test("a second click during a doubt goes to a person, even if the first is sent again and paid before it", async () => {
  const body = owed();
  const first = (await d.playing(RUBBISH, () => d.ask(body))).body;
  d.advance(1000);
  const second = (await d.ask({ ...body, reference: "R-2" })).body;
  await d.find(first.refunds[0], "resolve", "failed");
  await d.inOutage(() => d.send(HOUR));
  await d.send();
  expect([await d.intent(second.id), paidOn(body)]).toMatchObject([NEEDS_A_PERSON, [1250]]);
});

test("an event that is sent after an approval still shows the intent as it was", async () => {
  const body = owed();
  const { id } = await waiting(body);
  await d.pay(id);
  await d.reconcile();
  const events = d.eventsOn(body.crossReference).map(({ data }) => [data.status, data.approvedBy]);
  expect(events).toEqual([
    ["waiting", null],
    ["paid", "ann"],
  ]);
});

describe("a settled intent", () => {
  async function settled(body) {
    const { id } = await waiting(body);
    const { id: transfer } = (await d.outside({ ...body, amount: 3000, reference: "transfer" })).body;
    await settle(id, transfer);
    return { id, transfer };
  }

  test("is not paid again directly, by link, or under a look-alike reference", async () => {
    const body = owed();
    await settled(body);
    d.advance(DAY);
    expect((await d.ask(body)).body.status).toBe("paid");
    expect((await d.direct(body)).body.code).toBe("possible_duplicate");
    await d.visit((await d.link(body)).body);
    expect((await d.ask({ ...body, reference: "r-1" })).body).toMatchObject(NEEDS_A_PERSON);
    await d.send();
    expect(paidOn(body)).toEqual([]);
  });

  test("stops someone else's refund of its amount, but not its own shop's next one", async () => {
    const body = owed();
    await settled(body);
    expect((await d.ask({ ...body, reference: "ticket" }, "bob")).body).toMatchObject(NEEDS_A_PERSON);
    expect((await d.ask({ ...body, reference: "R-2" })).status).toBe(201);
  });

  test("goes to a person if the refund that settled it is corrected, and can then be paid", async () => {
    const body = owed();
    const { id, transfer } = await settled(body);
    await d.find(transfer, "correct", "failed");
    await d.send(HOUR);
    expect([await d.intent(id), paidOn(body)]).toMatchObject([
      { waitingFor: "person", cause: "corrected" },
      [],
    ]);
    expect([(await d.pay(id)).status, paidOn(body)]).toEqual([201, [1250]]);
  });
});

test("an operator whose figure falls again after a cancel can still refund the sale", async () => {
  const body = owed({ amount: 1000 });
  const { id } = await waiting(body);
  await d.ask({ ...body, reference: "second", alreadyRefunded: 1000 }, "ann");
  const third = { ...body, reference: "third", alreadyRefunded: 1000 };
  expect((await d.ask(third, "ann")).body.code).toBe("sale_changed");
  await d.cancel(id);
  expect((await d.ask(third, "ann")).status).toBe(201);
});

describe("a direct request", () => {
  const turnedAway = async (body, key) => (await d.inOutage(() => d.direct(body, key))).body.refund.intent;

  test("that someone else may have paid is held, under its own key or a new one, until a person decides", async () => {
    const [body, key] = [owed(), randomUUID()];
    const id = await turnedAway(body, key);
    await d.outside({ ...body, amount: 1645, reference: "ticket" });
    for (const retryKey of [key, randomUUID()])
      expect((await d.direct(body, retryKey)).body.code).toBe("sale_on_hold");
    expect(await d.intentsOn(body.crossReference)).toMatchObject([NEEDS_A_PERSON, NEEDS_A_PERSON]);
    await d.pay(id);
    expect([(await d.direct(body, key)).status, paidOn(body)]).toEqual([201, [1250]]);
  });

  test("with no reference, that was found unpaid, is held under its new key if staff have paid since", async () => {
    const body = owed({ reference: undefined });
    const { id } = (await d.playing(RUBBISH, () => d.direct(body))).body;
    await d.find(id, "resolve", "failed");
    await d.outside({ ...body, amount: 1645 });
    expect([(await d.direct(body)).body.code, paidOn(body)]).toEqual(["sale_on_hold", []]);
    expect(await d.intentsOn(body.crossReference)).toMatchObject([NEEDS_A_PERSON, NEEDS_A_PERSON]);
  });

  test("that staff have paid elsewhere is not told to refund what remains of the sale", async () => {
    const body = owed();
    await d.outside(body);
    const { code, detail } = (await d.direct({ ...body, saleAmount: 2000 })).body;
    expect([code, detail]).toEqual(["exceeds_remaining", expect.stringContaining("Do not send it again")]);
  });

  test("is never held by its caller's own refunds, but shows them to the operator", async () => {
    const [body, key] = [owed({ reference: "8841" }), randomUUID()];
    const id = await turnedAway(body, key);
    const { id: second } = (await d.direct({ ...body, reference: "8842" })).body;
    d.advance(HOUR);
    expect(await d.intent(id)).toMatchObject({ cause: "caller_gone", alike: [second] });
    await d.direct({ ...body, amount: 5 });
    expect((await d.direct(body, key)).status).toBe(201);
  });

  test("keeps the body of its failure's event, though a cancel comes before that is delivered", async () => {
    const body = owed();
    const { id } = (await d.playing(RUBBISH, () => d.direct(body))).body;
    const { intent, failure } = (await d.find(id, "resolve", "failed")).body;
    await d.cancel(intent);
    for (const _ of [1, 2]) await d.reconcile();
    const failures = d.eventsOn(body.crossReference).flatMap(({ data }) => data.failure ?? []);
    expect(failures).toEqual(
      expect.arrayContaining([failure, expect.objectContaining({ code: "cancelled" })]),
    );
  });

  test("that was found unpaid and then cancelled is held under a new key, and stops advising one", async () => {
    const body = owed();
    const { id } = (await d.playing(RUBBISH, () => d.direct(body))).body;
    const { intent } = (await d.find(id, "resolve", "failed")).body;
    await d.cancel(intent);
    expect((await d.get(`/v1/refunds/${id}`, "shop")).failure.message).toContain("Do not send it again");

    const key = randomUUID();
    d.advance(DAY);
    for (const _ of [1, 2]) expect((await d.direct(body, key)).body.code).toBe("sale_on_hold");
    const [held] = (await d.get(`/v1/sales/${body.crossReference}`)).intents;
    expect(held).toMatchObject({ waitingFor: "person", cause: "twin_cancelled" });
    expect([(await d.intent(intent)).status, paidOn(body)]).toEqual(["cancelled", []]);

    await d.inOutage(() => d.pay(held.id));
    expect((await d.direct(body, key)).status).toBe(201);
  });
});
