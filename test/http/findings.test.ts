// What an operator finds out about a refund, and who then hears of it.
import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { DAY, HOUR, MINUTE, owed, RUBBISH } from "../support/owed.ts";

const d = await createDesk();
const paidOn = ({ crossReference }) => d.netpg.paidOn(crossReference);
const saleOf = ({ crossReference }) => d.get(`/v1/sales/${crossReference}`);
const CONFLICT = { kind: "conflict", state: "open" };
const inDoubt = async (body, client, scenario = RUBBISH) =>
  (await d.playing(scenario, () => d.direct(body, undefined, client))).body.id;
async function alertsOn(text) {
  await d.reconcile();
  return d
    .alertsAbout(text)
    .map(({ message }) => message)
    .join("\n");
}

test("a paid refund that bounces is corrected, alerted and paid again", async () => {
  const request = owed({ saleAmount: 1250 });
  const { id, version } = (await d.direct(request)).body;
  const correct = (fields) =>
    d.post(`/v1/refunds/${id}/correct`, "ann", { outcome: "failed", note: "Bounced", ...fields });
  expect(await correct({ version: 1 })).toMatchObject({
    status: 409,
    body: { code: "refund_changed", refund: { version } },
  });
  for (const _ of [1, 2]) {
    expect(await correct({ version })).toMatchObject({
      status: 200,
      body: { status: "failed", version: version + 1 },
    });
  }
  await d.reconcile();
  expect(d.alertsAbout(`refunds/${id}`)).toHaveLength(1);
  expect(d.netpg.sentFor(request.crossReference)).toBe(1);
  expect((await d.direct(request)).status).toBe(201);
});

describe("an unrecorded refund that support denies", () => {
  test("cannot be resolved as failed, and the reply does not send the operator to correct it", async () => {
    const id = await inDoubt(owed(), "shop", SCENARIOS.unrecorded);
    const { status, body } = await d.find(id, "resolve", "failed");
    expect(status).toBe(409);
    expect(body.detail).toContain("Do not mark it as failed or refund again");
    expect(body.detail).not.toMatch(/correct/i);
  });

  test.each([
    ["a direct refund", (body) => d.direct(body)],
    ["an intent", (body) => d.ask(body)],
    ["a link", async (body) => d.visit((await d.link(body)).body)],
  ])("and is corrected anyway opens a conflict, and nobody pays it again: %s", async (_, make) => {
    const body = owed({ saleAmount: 1250 });
    await d.playing(SCENARIOS.unrecorded, () => make(body));
    const [{ id }] = (await saleOf(body)).refunds;
    expect((await d.find(id, "correct", "failed")).body.case).toMatchObject(CONFLICT);

    expect((await d.direct(body)).body.code).toBe("sale_on_hold");
    await make(body);
    for (const intent of (await saleOf(body)).intents) await d.pay(intent.id);
    await d.send(DAY);
    expect(paidOn(body)).toEqual([1250]);
    expect(await alertsOn(`refunds/${id}`)).toContain("Correct it back to paid");
  });

  test("is not paid again when its conflict is settled by believing NetPG", async () => {
    const body = owed({ saleAmount: 1250 });
    const id = await inDoubt(body, "shop", SCENARIOS.unrecorded);
    await d.find(id, "correct", "failed");
    await d.direct(body, body.crossReference);
    await d.find(id, "correct", "succeeded");
    await d.find(id, "resolve", "succeeded");
    await d.send(DAY);
    expect((await d.direct(body, body.crossReference)).body.code).toBe("possible_duplicate");
    expect(await saleOf(body)).toMatchObject({ refunded: 1250, onHold: false, intents: [] });
    expect(paidOn(body)).toEqual([1250]);
  });

  test("opens a conflict even when its case had been closed", async () => {
    const id = await inDoubt(owed(), "shop", SCENARIOS.unrecorded);
    await d.find(id, "resolve", "succeeded");
    expect((await d.find(id, "correct", "failed")).body.case).toMatchObject(CONFLICT);
  });
});

describe("a change that leaves a sale overpaid opens a conflict", () => {
  test.each([
    ["two paid twins", {}, {}],
    ["two paid twins with no reference", { reference: undefined }, {}],
    ["a sale past its total", { saleAmount: 2000 }, { reference: "R-2", amount: 751 }],
  ])("by a correction: %s", async (_, first, second) => {
    const body = owed(first);
    const id = await inDoubt(body, "shop", SCENARIOS.paysWithHtml);
    await d.find(id, "resolve", "failed");
    d.advance(MINUTE);
    expect((await d.direct({ ...body, ...second })).status).toBe(201);
    expect((await d.find(id, "correct", "succeeded")).body.case).toMatchObject(CONFLICT);
    expect((await saleOf(body)).onHold).toBe(true);
  });

  test("by a correction of an attempt that the service has sent again", async () => {
    const body = owed();
    const [id] = (await d.playing(SCENARIOS.paysWithHtml, () => d.ask(body))).body.refunds;
    await d.find(id, "resolve", "failed");
    await d.send(HOUR);
    expect((await d.find(id, "correct", "succeeded")).body.case).toMatchObject(CONFLICT);
  });

  test("by a resolution, after an outside refund of the same", async () => {
    const body = owed();
    const id = await inDoubt(body, "shop", SCENARIOS.paysWithHtml);
    await d.outside(body);
    expect((await d.find(id, "resolve", "succeeded")).body.case).toMatchObject(CONFLICT);
  });

  test("by an outside refund of what the shop has paid", async () => {
    const body = owed();
    await d.direct(body);
    expect((await d.outside(body)).body.case).toMatchObject(CONFLICT);
  });

  test("by NetPG's late answer, after the refund was made again", async () => {
    const body = owed();
    const { id } = await d.abandon(body);
    d.advance(MINUTE);
    await d.find(id, "resolve", "failed");
    await d.direct(body);
    d.queue.push({ refundId: id, outcome: { kind: "paid", reference: "7", reply: "SUCCESS:7" } });
    await d.reconcile();
    expect(await d.get(`/v1/refunds/${id}`)).toMatchObject({ status: "succeeded", case: CONFLICT });
  });

  test("by NetPG's late answer, after a twin was recorded under another spelling", async () => {
    const body = owed();
    const { id } = await d.abandon(body);
    d.advance(MINUTE);
    await d.outside({ ...body, crossReference: `0${body.crossReference}` });
    d.queue.push({ refundId: id, outcome: { kind: "paid", reference: "7", reply: "SUCCESS:7" } });
    await d.reconcile();
    expect(await d.get(`/v1/refunds/${id}`)).toMatchObject({ status: "succeeded", case: CONFLICT });
  });

  test("but not one that takes the sale exactly to its total", async () => {
    const body = owed({ saleAmount: 2000 });
    const id = await inDoubt(body, "shop", SCENARIOS.paysWithHtml);
    await d.find(id, "resolve", "failed");
    await d.direct({ ...body, reference: "R-2", amount: 750 });
    expect((await d.find(id, "correct", "succeeded")).body.case.state).toBe("closed");
  });
});

describe("a lapse that a reply has shown is stored, so no late write erases the doubt", () => {
  const read = (path) => (refund) => d.get(path(refund));
  test.each([
    ["its own page", read(({ id }) => `/v1/refunds/${id}`)],
    ["its sale", read(({ request }) => `/v1/sales/${request.crossReference}`)],
    ["the list", read(() => "/v1/refunds?limit=1")],
    ["its sale's list", read(({ request }) => `/v1/refunds?crossReference=${request.crossReference}`)],
    ["a search", read(({ request }) => `/v1/refunds?q=${request.crossReference}`)],
    ["the export", ({ request }) => d.exported(`crossReference=${request.crossReference}`)],
    ["a replay", ({ request, idempotencyKey }) => d.direct(owed(sent(request)), idempotencyKey)],
    ["a refusal", ({ request }) => d.direct(owed({ ...sent(request), amount: 5 }))],
  ])("by %s", async (_, show) => {
    d.advance(MINUTE);
    const pending = await d.abandon(owed());
    d.advance(MINUTE);
    expect(JSON.stringify(await show(pending))).toMatch(/[",]unknown[",]/);
    // The write of a function that stalled, made from the row as it last saw it.
    expect(await d.store.write({ ...pending, status: "succeeded", revision: pending.revision + 1 })).toBe(
      false,
    );
    expect((await d.read(pending.id)).status).toBe("unknown");
  });
  const sent = ({ crossReference }) => ({ crossReference });
});

describe("when a shop cannot hear of a finding, a person is told to tell it", () => {
  test.each(["succeeded", "failed"])("with no webhook: resolved as %s", async (outcome) => {
    const id = await inDoubt(owed(), "till");
    expect((await d.find(id, "resolve", outcome)).body.webhook).toBe("none");
    expect(await alertsOn(`refunds/${id}`)).toContain("could not tell till");
  });

  test("with no webhook: corrected", async () => {
    const { id } = (await d.direct(owed(), undefined, "till")).body;
    await d.find(id, "correct", "failed");
    expect(await alertsOn(`refunds/${id}`)).toContain("could not tell till");
  });

  test("with a stopped webhook", async () => {
    const gone = await createDesk();
    gone.receiverStatus = 410;
    const { id } = (await gone.playing(RUBBISH, () => gone.direct(owed()))).body;
    await gone.reconcile();
    await gone.find(id, "resolve", "succeeded");
    for (const _ of [1, 2]) await gone.reconcile();
    expect((await gone.get(`/v1/refunds/${id}`)).webhook).toBe("dropped");
    expect(gone.alertsAbout("could not tell shop")).toMatchObject([{ message: expect.stringContaining(id) }]);
  });

  test("but not when its webhook takes the news", async () => {
    const body = owed();
    const id = await inDoubt(body, "shop");
    await d.find(id, "resolve", "succeeded");
    expect(await alertsOn(`refunds/${id}`)).not.toContain("Tell its owner");
    expect(d.eventsOn(body.crossReference).at(-1).type).toBe("refund.succeeded");
    expect((await d.get(`/v1/refunds/${id}`)).webhook).toBe("delivered");
  });
});

describe("a note", () => {
  const notesOf = ({ history }) => history.filter(({ actor }) => actor === "ann").map(({ note }) => note);

  test.each([
    ["note", {}],
    ["resolve", { outcome: "succeeded" }],
    ["correct", { outcome: "succeeded" }],
  ])("sent by %s is kept on a paid refund, and only an exact repeat adds nothing", async (action, fields) => {
    const { id } = (await d.direct(owed())).body;
    for (const note of ["Trace 81", "Trace 81", "Trace 82"]) {
      expect((await d.post(`/v1/refunds/${id}/${action}`, "ann", { ...fields, note })).status).toBe(200);
    }
    const refund = await d.get(`/v1/refunds/${id}`);
    expect([refund.status, refund.case, notesOf(refund)]).toEqual([
      "succeeded",
      null,
      ["Trace 81", "Trace 82"],
    ]);
  });

  test("leaves a case open, and is refused if it is missing, too long or on no refund", async () => {
    const id = await inDoubt(owed(), "shop");
    const note = (body, on = id) => d.post(`/v1/refunds/${on}/note`, "ann", body);
    expect((await note({ note: "Chased" })).body).toMatchObject({
      status: "unknown",
      case: { state: "open" },
    });
    for (const body of [{}, { note: "x".repeat(1001) }]) {
      expect((await note(body)).body.errors).toHaveProperty("note");
    }
    expect((await note({ note: "Chased" }, randomUUID())).status).toBe(404);
  });
});
