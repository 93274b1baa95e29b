// Runs the storefront's whole integration, as docs/integration.md writes it, against real databases.
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { beforeAll, describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { OTHER_SECRET, signed } from "../client/signed.ts";
import { codeBlocks } from "../support/examples.ts";
import { newSale, run, scratch } from "../support/runtime.ts";
import { DATABASES } from "./databases.ts";
import { NODE_EXAMPLE, SHOPS } from "./guide-shops.ts";
import { startRefundService } from "./service.ts";

const [CREATE_TABLE, READ_FIGURES] = codeBlocks("integration", "sql");
const phpModules = (await run("php", ["-m"])).stdout.split("\n");

/** Gives what a shop needs to connect, and `query`, which gives a statement's rows. */
async function startDatabase(name) {
  if (name === "SQLite") {
    const file = join(scratch(), "shop.sqlite");
    const sqlite = new DatabaseSync(file, { timeout: 5000 });
    return { dsn: `sqlite:${file}`, query: async (sql, ...values) => sqlite.prepare(sql).all(...values) };
  }
  const server = await DATABASES[name]();
  const query = (sql, ...values) => server.db.raw(sql, values).then((result) => result.rows ?? result[0]);
  return { ...server, query };
}

test("the Node integration is at most 25 lines", () => {
  expect(NODE_EXAMPLE.trimEnd().split("\n").length).toBeLessThanOrEqual(25);
});

describe.for([
  ["Node", "PostgreSQL", []],
  ["Node", "MariaDB", []],
  ["PHP", "PostgreSQL", ["curl", "pdo_pgsql"]],
  ["PHP", "MariaDB", ["curl", "pdo_mysql"]],
  ["PHP", "SQLite", ["curl", "pdo_sqlite"]],
])("%s on %s", ([language, databaseName, neededModules]) => {
  const lacking = neededModules.filter((name) => !phpModules.includes(name));
  if (lacking.length > 0) return void test.skip(`needs PHP with ${lacking.join(" and ")}`);

  let [service, desk, query, url] = [];
  beforeAll(async () => {
    service = await startRefundService();
    desk = service.desk;
    const database = await startDatabase(databaseName);
    query = database.query;
    await query(CREATE_TABLE);
    url = await SHOPS[language](database, service.env);
    service.webhook.url = `${url}/refund-events`;
  });

  async function post(path, body) {
    const headers = { "content-type": "application/json" };
    return (await fetch(url + path, { method: "POST", headers, body })).text();
  }

  /** The refund form as it is drawn now. Its `click` gives a status, or the error that staff are shown. */
  async function openForm(sale) {
    const [figures] = await query(READ_FIGURES, sale);
    const fields = JSON.stringify({
      orderNumber: "A1042",
      crossReference: sale,
      saleAmount: 5000,
      alreadyRefunded: Number(figures.already_refunded),
      failedRefunds: Number(figures.failed_refunds),
    });
    // The amount goes in as written, so that "12.00" reaches PHP as a float.
    return { click: (amount = 1250) => post("/refund", fields.replace("{", `{"amount":${amount},`)) };
  }
  const refund = async (sale, amount) => (await openForm(sale)).click(amount);
  const statuses = async (sale) =>
    (await query("SELECT status FROM refund_intents WHERE sale = ? ORDER BY 1", sale)).map(
      (row) => row.status,
    );
  const books = async (sale) => [await statuses(sale), desk.netpg.paidOn(sale)];

  test("asks once in an outage, and hears that the customer was paid", async () => {
    const sale = newSale();
    expect(await desk.inOutage(() => refund(sale))).toBe("waiting");
    await desk.send(20_000);
    await desk.reconcile();
    expect(await books(sale)).toEqual([["paid"], [1250]]);
  });

  test("catches up with no webhook", async () => {
    const sale = newSale();
    await desk.inOutage(() => refund(sale));
    await desk.send(20_000);
    expect(await statuses(sale)).toEqual(["waiting"]);
    await post("/catch-up");
    expect(await books(sale)).toEqual([["paid"], [1250]]);
  });

  test("gives the later status when the webhook beats the reply", async () => {
    const sale = newSale();
    async function payAndDeliver() {
      desk.isDown = false;
      await desk.send(20_000);
      await desk.reconcile();
    }
    expect(await service.intercepting(payAndDeliver, () => desk.inOutage(() => refund(sale)))).toBe("paid");
  });

  test("pays once when a reply is lost, the webhook comes, and staff click again", async () => {
    const sale = newSale();
    const form = await openForm(sale);
    expect(await service.losingReplies(form.click)).toMatch(/again .*is safe/);
    await desk.reconcile();
    expect(await statuses(sale)).toEqual(["paid"]);
    expect(await form.click(1645)).toMatch(/another amount/);
    expect(await form.click()).toBe("paid");
    expect(await books(sale)).toEqual([["paid"], [1250]]);
  });

  test("pays a double click once, and a second equal refund too", async () => {
    const sale = newSale();
    const form = await openForm(sale);
    for (const status of await Promise.all([form.click(), form.click()]))
      expect(status).toMatch(/^(paid|waiting)$/);
    expect(await form.click()).toBe("paid");
    expect(await books(sale)).toEqual([["paid"], [1250]]);
    expect(await refund(sale)).toBe("paid");
    expect(await books(sale)).toEqual([
      ["paid", "paid"],
      [1250, 1250],
    ]);
  });

  test("can ask again after a decline", async () => {
    const sale = newSale();
    expect(await desk.playing(SCENARIOS.invalidCrossReference, () => refund(sale))).toBe("declined");
    expect(await refund(sale)).toBe("paid");
    expect(await books(sale)).toEqual([["declined", "paid"], [1250]]);
  });

  test("stops at a colleague's refund until that has been recorded", async () => {
    const sale = newSale();
    const { body } = await desk.ask({ crossReference: sale, amount: 1250, reference: "phoned in" }, "ann");
    expect(await refund(sale)).toContain("12.50");
    expect(await books(sale)).toEqual([[], [1250]]);
    await query("INSERT INTO refund_intents VALUES (?, ?, 1250, 'paid', '', 1)", body.id, sale);
    expect(await refund(sale, 395)).toBe("paid");
    expect(desk.netpg.paidOn(sale)).toEqual([1250, 395]);
  });

  test("sends nothing for an amount in pounds", async () => {
    const sale = newSale();
    // JavaScript has no way to tell 12.00 from 12.
    expect(await refund(sale, language === "PHP" ? "12.00" : "12.50")).toMatch(/amount/);
    expect(await books(sale)).toEqual([[], []]);
  });

  test("ends on the truth however events repeat, cross or are forged", async () => {
    const sale = newSale();
    const event = (version, status, options) =>
      signed(
        { id: sale, crossReference: sale, amount: 1250, message: "", version, status },
        { secrets: [OTHER_SECRET, service.webhook.secret], subject: "refund_intent", ...options },
      );
    const steps = [
      [event(2, "waiting"), true, "waiting"],
      [event(10, "paid"), true, "paid"],
      [event(3, "waiting"), true, "paid"],
      [event(11, "waiting"), true, "waiting"],
      [event(10, "paid"), true, "waiting"],
      [event(12, "succeeded", { subject: "refund" }), true, "waiting"],
      [event(12, "paid", { secrets: [OTHER_SECRET] }), false, "waiting"],
      [event(12, "paid", { at: new Date(0) }), false, "waiting"],
    ];
    for (const [request, ...expected] of steps) {
      const { ok } = await fetch(service.webhook.url, { method: "POST", ...request });
      expect([ok, ...(await statuses(sale))]).toEqual(expected);
    }
  });
});
