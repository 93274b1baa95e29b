// The emails of a bad week, from the real service, as staff read them.
import { beforeAll, describe, expect, test } from "vitest";
import { warningsOf } from "../../functions/refunds/ledger/reasons.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { DAY, HOUR, MINUTE, owed, RUBBISH } from "../support/owed.ts";
import { newSale } from "../support/runtime.ts";

async function reconcileAfter(d, ms) {
  d.advance(ms);
  await d.reconcile();
}

describe("a bad week", async () => {
  const d = await createDesk();
  const about = (reference) =>
    d.alertsAbout(`for "${reference}"`).filter(({ subject }) => subject.includes(reference));
  const ids = {};

  beforeAll(async () => {
    d.clients.push({ name: "small", role: "storefront", maxRefund: 50_000 });
    const order = (reference, amount = 2500) => owed({ reference, amount });

    await d.playing(RUBBISH, () => d.ask(order("DOUBT-1")));
    await d.playing(SCENARIOS.unrecorded, () => d.ask(order("UNRECORDED-1")));
    ids.typo = (await d.ask(order("TYPO-1", 450_000), "small")).body.id;
    await reconcileAfter(d, MINUTE);

    const transfer = order("TRANSFER-1");
    ids.transfer = (await d.inOutage(() => d.ask(transfer))).body.id;
    await d.outside({ ...transfer, amount: 2895, reference: "with postage" });
    await reconcileAfter(d, MINUTE);

    const click = order("8841");
    ids.click = (await d.inOutage(() => d.direct(click, undefined, "till"))).body.refund.intent;
    await d.direct({ ...click, reference: "8842" }, undefined, "till");
    await reconcileAfter(d, HOUR + MINUTE);

    ids.lazy = (await d.inOutage(() => d.direct(order("LAZY-1"), undefined, "till"))).body.refund.intent;
    await reconcileAfter(d, HOUR + MINUTE);

    for (const n of [1, 2, 3]) await d.inOutage(() => d.ask(order(`SLOW-${n}`)));
    await reconcileAfter(d, 2 * HOUR);
    d.receiverStatus = 500;
    await d.send();

    const bounced = (await d.direct(order("BOUNCED-1"), undefined, "till")).body;
    await d.find(bounced.id, "correct", "failed");
    await d.ask(owed({ crossReference: newSale("invalidAmount"), reference: "DECLINED-1" }));
    const disputed = `/v1/sales/${newSale()}`;
    await d.post(`${disputed}/block`, "ann", { note: "Chargeback", amount: 4000 });
    for (const minutes of [1, 1, 5, 30]) await reconcileAfter(d, minutes * MINUTE);
    await d.post(`${disputed}/unblock`, "bob", { note: "Lost", outcome: "lost" });
    for (const ms of [DAY, 0]) await reconcileAfter(d, ms);
  });

  test("no prose uses a developer's word, and commands come last", () => {
    const alerts = d.alertsAbout("");
    expect(alerts.length).toBeGreaterThan(15);
    for (const { subject, message } of alerts) {
      const [forStaff, commands = ""] = message.split(
        /^(?:Or at a terminal|For whoever runs the service).*\n/m,
      );
      const prose = `${subject}\n${forStaff.replace(/https:\S+/g, "")}`;
      expect(prose).not.toMatch(/intent|attempt|caller|client|sender|HTTP|netpg-refunds|undefined/i);
      expect(commands).toMatch(/^( {2}netpg-refunds .*\n?)*$/);
      expect(forStaff).toContain("/console#/");
    }
  });

  test.each(["DOUBT-1", "UNRECORDED-1", "TRANSFER-1", "8841", "LAZY-1", "BOUNCED-1"])(
    "the alert for %s opens with the amount and order, then what to do, then the link",
    (reference) => {
      const [opening] = about(reference)[0].message.split("\n\n");
      expect(opening).toMatch(new RegExp(`^£25.00 for "${reference}" .*What to do: .*\\nhttps:\\S+$`, "s"));
    },
  );

  test.each([
    ["typo", "TYPO-1", "The limit is £500.00."],
    ["transfer", "TRANSFER-1", 'The other refund: £28.95 for "with postage"'],
    ["click", "8841", 'The other refund: £25.00 for "8842"'],
  ])("the alert for the %s repeats its page's warnings", async (name, reference, detail) => {
    const warnings = warningsOf(await d.intent(ids[name]));
    expect(warnings).not.toEqual([]);
    const [{ message }] = about(reference);
    for (const text of [detail, ...warnings.map(({ text }) => text)]) expect(message).toContain(text);
  });

  test("the alert about a limit names the refund that met it", () => {
    expect(d.alertsAbout("limit reached: small")[0].message).toMatch(/^£4,500.00 for "TYPO-1" on sale \d+/);
  });

  test("no command pays a refund that may have been paid", () => {
    for (const reference of ["TRANSFER-1", "8841"]) {
      expect(about(reference)[0].message).not.toContain("intents pay");
      expect(about(reference)[0].message).toContain("intents settle");
    }
  });

  test("an old alert's command does not pay after a colleague has", async () => {
    const [, id, version] = /intents pay (\S+) --version (\d+)/.exec(about("LAZY-1")[0].message);
    const { crossReference } = await d.intent(id);
    await d.outside({ crossReference, amount: 2500, reference: "by phone" });
    expect((await d.pay(id, { version: Number(version) })).body.code).toBe("intent_changed");
    expect(d.netpg.paidOn(crossReference)).toEqual([]);
  });

  test("the summary lists who still waits, with the same warnings", () => {
    const [{ message }] = d.alertsAbout("Daily summary for 2030-01-01");
    expect(message).toMatch(/"TYPO-1".*The limit is £500.00/);
    expect(message).toMatch(/"8841".*may have paid this customer/);
    expect(message.match(/"DOUBT-1"/g)).toHaveLength(1);
  });
});

describe("the daily summary", () => {
  const summaryOf = (d, day) => d.alertsAbout(`Daily summary for 2030-01-0${day}`)[0].message;
  async function untilSummariesAreSent(d, days) {
    d.advance(days * DAY);
    for (let run = 0; run < 6; run++) await d.reconcile();
  }

  test("names equal refunds within an hour, once, unless the second knew of the first", async () => {
    const d = await createDesk({}, Date.UTC(2030, 0, 1, 20));
    await d.reconcile();
    const twice = async (name, gapMs, second = {}, first = {}) => {
      const body = owed({ reference: `${name}-1`, ...first });
      expect((await d.ask(body)).body.status).toBe("paid");
      d.advance(gapMs);
      const again = {
        ...body,
        crossReference: `00${body.crossReference}`,
        reference: `${name}-2`,
        ...second,
      };
      expect((await d.ask(again)).body.status).toBe("paid");
    };
    await twice("click", MINUTE);
    await twice("knew", MINUTE, { alreadyRefunded: 1250 }, { alreadyRefunded: 0 });
    await twice("other", MINUTE, { amount: 1251 });
    await twice("later", 3.5 * HOUR);
    await twice("midnight", 50 * MINUTE);
    await untilSummariesAreSent(d, 2);

    const named = (day) => summaryOf(d, day).match(/(?<=")\w+-\d(?=")/g);
    expect([named(1), named(2)]).toEqual([
      ["click-2", "click-1"],
      ["midnight-2", "midnight-1"],
    ]);
  });

  test("still goes out, and says so, when a sale with equal refunds cannot be read", async () => {
    const d = await createDesk();
    const body = owed();
    for (const reference of ["A", "B"]) await d.ask({ ...body, reference });
    d.advance(DAY);
    const store = { ...d.store, readBeside: () => Promise.reject(new Error("Damaged")) };
    for (const _ of [1, 2]) await d.reconcile({ store });
    expect(summaryOf(d, 1)).toContain("could not be checked: 1.");
  });

  test("counts as not paid only the customers who are still unpaid, as the Overview does", async () => {
    const d = await createDesk();
    await d.reconcile();
    const [paidSince, cancelled, unpaid] = [100, 200, 400].map((amount) => owed({ amount }));
    await d.inOutage(() => d.direct(paidSince));
    await d.outside(paidSince);
    await d.cancel((await d.link(cancelled)).body.intent);
    await d.inOutage(() => d.direct(unpaid));
    expect((await d.get("/v1/totals?perCustomer=true")).data[0].failed).toEqual({ count: 1, amount: 400 });
    await untilSummariesAreSent(d, 1);
    expect(summaryOf(d, 1)).toContain("  paid: 1, £1.00\n  not paid: 1, £4.00\n");
  });

  test("still goes out when the sale of a failed refund cannot be read, and counts it as not paid", async () => {
    const d = await createDesk();
    await d.ask(owed({ crossReference: newSale("invalidAmount"), amount: 400 }));
    d.advance(DAY);
    const store = { ...d.store, readBeside: () => Promise.reject(new Error("Damaged")) };
    for (const _ of [1, 2]) await d.reconcile({ store });
    expect(summaryOf(d, 1)).toContain("not paid: 1, £4.00\n");
  });

  test("still goes out, counting every failure, when there is no time to count by customer", async () => {
    const d = await createDesk();
    await d.reconcile();
    await d.cancel((await d.link(owed({ amount: 200 }))).body.intent);
    d.advance(DAY);
    const queryIndex = async (indexKey, range) => {
      const page = await d.store.queryIndex(indexKey, range);
      // Only the count by customer asks for pages of this size.
      if (range.limit === 1000) d.advance(21_000);
      return page;
    };
    await d.reconcile({ store: { ...d.store, queryIndex } });
    await d.reconcile();
    expect(summaryOf(d, 1)).toContain("not paid: 1, £2.00\n");
  });

  test("names a declined refund, and a link on the day that it was declined", async () => {
    const d = await createDesk();
    await d.reconcile();
    const refused = (reference) => owed({ crossReference: newSale("invalidAmount"), reference });
    await d.ask(refused("ASKED"));
    const link = (await d.link({ ...refused("LINK"), expiresInSeconds: 7 * 86_400 })).body;
    d.advance(2 * DAY);
    await d.visit(link);
    await untilSummariesAreSent(d, 2);

    const named = (day) => summaryOf(d, day).match(/(?<=")\w+(?=".*NetPG refused the amount)/g);
    expect([1, 2, 3, 4].map(named)).toEqual([["ASKED"], null, ["LINK"], null]);
  });
});

test.each([true, false])("an intent's event says that sandbox is %s", async (sandbox) => {
  const d = await createDesk({ sandbox });
  const body = owed();
  await d.inOutage(() => d.ask(body));
  await d.send();
  // As in a deployment, reconciling is not told what the gateway is.
  await d.reconcile({ policy: { ...d.policy, sandbox: undefined } });
  expect(d.eventsOn(body.crossReference)).toMatchObject([
    { type: "refund_intent.waiting", data: { sandbox } },
    { type: "refund_intent.paid", data: { sandbox } },
  ]);
});

test("a long subject is not cut in the middle of a sale's number", async () => {
  const d = await createDesk();
  await d.playing(RUBBISH, () => d.ask(owed({ reference: `Łukasz-${"x".repeat(44)}` })));
  await d.reconcile();
  expect(d.alertsAbout("In doubt:")[0].subject).toMatch(/for "\?ukasz-x+" on sale\.\.\.$/);
});

test("a backlog with the longest references is listed whole, in messages that SNS accepts", async () => {
  const d = await createDesk();
  await d.reconcile();
  d.clients.push({ name: "s".repeat(64), role: "storefront", maxRefund: 0 });
  const { body } = await d.ask(owed({ reference: "語".repeat(128) }), "s".repeat(64));
  const stored = await d.store.read("intent", body.id);
  const copies = Array.from({ length: 160 }, (_, n) => {
    const crossReference = String(n).padStart(64, "1");
    const id = body.id.replace(body.crossReference, crossReference);
    return { ...stored, id, revision: 1, request: { ...stored.request, crossReference } };
  });
  await Promise.all(copies.map((copy) => d.store.write(copy)));
  for (const ms of [0, DAY, 0]) await reconcileAfter(d, ms);

  expect(copies.map(({ id }) => d.alertsAbout(id).length)).toEqual(Array(160).fill(2));
  for (const { subject, message } of d.alertsAbout("")) {
    expect(subject).toMatch(/^[ -~]{1,99}$/);
    expect(Buffer.byteLength(message)).toBeLessThan(256 * 1024);
  }
});

test("after a key leaks, a limit of 0 holds its waiting refunds until they are cancelled or paid", async () => {
  const d = await createDesk();
  const bodies = [owed(), owed()];
  const [stolen, genuine] = await d.inOutage(() => Promise.all(bodies.map((body) => d.ask(body))));
  const shop = d.clients.find(({ name }) => name === "shop");
  shop.maxRefund = 0;
  await d.send();
  await d.cancel(stolen.body.id);
  shop.maxRefund = undefined;
  await d.pay(genuine.body.id);
  await d.send();
  expect(bodies.map(({ crossReference }) => d.netpg.paidOn(crossReference))).toEqual([[], [1250]]);
});
