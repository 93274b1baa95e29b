// The fixture is every item of a data folder that release 0.3's `serve` wrote, with the links that it
// issued and a clients secret in format 3. It is never regenerated. Each API key was its client's name.
// Each intent's reference says how it came to its state, and its amount is 1000 unless a test gives another.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseClients, serialiseClients } from "../../functions/platform/clients.ts";
import { createDesk } from "../support/desk.ts";
import { loadItems } from "../support/harness.ts";
import { HOUR, MINUTE } from "../support/owed.ts";

const folder = JSON.parse(readFileSync("test/fixtures/release-0.3.json", "utf8"));
const records = folder.items.filter(({ json }) => json).map(({ json }) => JSON.parse(json.S));
const intents = records.filter(({ kind }) => kind === "intent");
const stored = (reference) => intents.find(({ request }) => request.reference === reference);
const saleOf = (reference) => stored(reference).request.crossReference;

async function upgraded() {
  // An intent remembers its table's name, and waits for a person in any other table.
  const desk = await createDesk({ table: "netpg-refunds" }, Date.parse(folder.writtenAt) + 5 * MINUTE);
  const { webhook } = desk.clients.find(({ name }) => name === "shop");
  for (const client of parseClients(folder.clientsSecret)) {
    desk.clients.push({ ...client, webhook: client.webhook && webhook });
  }
  await loadItems(desk, folder.items);
  return desk;
}

const d = await upgraded();
const link = (name) => ({ url: `${d.url}/refund${folder.links[name]}` });
const fieldsOf = (reference) => ({ crossReference: saleOf(reference), amount: 1000, reference });

test("its clients secret keeps the guard, the limit and the webhook, and is written back unchanged", () => {
  const clients = parseClients(folder.clientsSecret);
  expect(clients[0]).toMatchObject({
    guard: "amount",
    maxRefund: 5000,
    webhook: { url: expect.any(String) },
  });
  expect(JSON.parse(serialiseClients(clients))).toEqual({ ...JSON.parse(folder.clientsSecret), format: 3 });
});

test("every record reads, and each intent keeps its status and its history", async () => {
  const old = await upgraded();
  for (const record of records) expect(await old.store.read(record.kind, record.id)).toMatchObject(record);
  expect((await old.get("/v1/refund-intents?limit=100")).data).toHaveLength(30);
  for (const { id, request, standing, history } of intents) {
    const shown = await old.intent(id);
    expect(shown).toMatchObject({ ...request, status: standing.status, paidBy: standing.paidBy });
    expect(shown.history.slice(0, history.length)).toMatchObject(history.map(({ event }) => ({ event })));
  }
  expect(old.netpg.requests).toEqual([]);
});

test("left alone for two hours, it pays what was due, once, and the rest wait for the right thing", async () => {
  const old = await upgraded();
  for (const wait of [MINUTE, MINUTE, 15 * MINUTE, MINUTE, 2 * HOUR, MINUTE]) {
    await old.send(wait);
    await old.reconcile();
  }
  const due = [
    "outage",
    "first-of-two",
    "second-of-two",
    "found-unpaid",
    "approved",
    "after-another-refund",
    "link-pressed",
  ];
  expect(old.netpg.ledger.map(({ crossReference }) => crossReference).sort()).toEqual(due.map(saleOf));
  expect(old.eventsOn(saleOf("outage")).at(-1).data).toMatchObject({ reference: "outage", status: "paid" });

  const { data } = await old.get("/v1/refund-intents?status=waiting");
  const waits = data.map(({ reference, waitingFor, cause }) => [reference, `${waitingFor} ${cause}`]);
  expect(Object.fromEntries(waits)).toEqual({
    blocked: "sale blocked",
    "behind-a-doubt": "sale other_refund",
    "in-doubt": "answer null",
    "caller-gone": "person caller_gone",
    "with-caller": "person caller_gone",
    "over-limit": "person limit_exceeded",
    corrected: "person corrected",
    "refused-later": "person invalid_amount",
    restored: "person restored",
    "paid-alike": "person paid_alike",
    // Release 0.3 would have sent this one.
    "paid-with-postage": "person paid_alike",
    "duplicate-cancelled": "person twin_cancelled",
    "click-2": "person possible_duplicate",
  });
});

test.each([
  ["paid", 201],
  ["paid-by-operator", 201],
  ["link-paid", 201],
  ["cancelled", 422],
  ["in-doubt", 202],
  ["paid-alike", 202],
  ["click-2", 202],
])("asking again for the intent %s answers %i, and sends nothing", async (reference, status) => {
  const { body, ...reply } = await d.ask(fieldsOf(reference), "storefront");
  expect([reply.status, (body.intent ?? body).id]).toEqual([status, stored(reference).id]);
  expect(d.netpg.sentFor(saleOf(reference))).toBe(0);
});

test("a turned-away direct request is paid once when its caller comes back", async () => {
  for (const _ of [1, 2]) {
    expect((await d.direct(fieldsOf("with-caller"), "with-caller", "storefront")).status).toBe(201);
  }
  expect(d.netpg.paidOn(saleOf("with-caller"))).toEqual([1000]);
  expect((await d.intent(stored("with-caller").id)).status).toBe("paid");
});

test("an intent that waits for a person can be paid or cancelled at the version that it shows", async () => {
  const [toPay, toCancel] = await Promise.all(["over-limit", "restored"].map((r) => d.intent(stored(r).id)));
  expect((await d.pay(toPay.id, { version: toPay.version })).body.status).toBe("paid");
  expect((await d.cancel(toCancel.id, { version: toCancel.version })).body.status).toBe("cancelled");
  expect([toPay, toCancel].map(({ crossReference }) => d.netpg.paidOn(crossReference))).toEqual([[6000], []]);
});

test("a live link pays once, and a used, cancelled or expired one pays nothing", async () => {
  for (const name of ["link-offered", "link-offered", "link-paid"]) {
    expect((await d.visit(link(name))).to).toContain("status=succeeded");
  }
  expect((await d.visit(link("link-cancelled"))).to).toBe("https://shop.example/no?code=cancelled");
  expect((await d.visit(link("link-expired"))).status).toBe(410);
  const names = ["link-offered", "link-paid", "link-cancelled", "link-expired"];
  expect(names.map((name) => d.netpg.sentFor(saleOf(name)))).toEqual([1, 0, 0, 0]);
});

test("its block, its hold and its cap still stop new refunds", async () => {
  const codeOn = async (reference, amount) =>
    (await d.direct({ crossReference: saleOf(reference), amount, reference: "new" }, undefined, "storefront"))
      .body.code;
  expect(await codeOn("blocked", 50)).toBe("sale_on_hold");
  expect(await codeOn("in-doubt", 50)).toBe("sale_on_hold");
  expect(await codeOn("paid", 1501)).toBe("exceeds_remaining");
});

test("its guard still holds a second click under a new reference", async () => {
  const click = (reference) => d.ask({ crossReference: "4100", amount: 1000, reference }, "storefront");
  expect((await click("A")).body.status).toBe("paid");
  expect((await click("B")).body).toMatchObject({ waitingFor: "person", cause: "possible_duplicate" });
  expect(d.netpg.paidOn("4100")).toEqual([1000]);
});
