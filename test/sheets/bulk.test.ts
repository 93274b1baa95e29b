import { readFileSync } from "node:fs";
import { beforeEach, describe, expect, test } from "vitest";
import { planBatch } from "../../tools/sheets/bulk/plan.ts";
import { resultsCsv } from "../../tools/sheets/bulk/results.ts";
import { runBatch } from "../../tools/sheets/bulk/run.ts";
import { nextStep } from "../../tools/sheets/bulk/tally.ts";
import { pacedFetch } from "../../tools/sheets/pace.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { fastClock, refusal, reply } from "../client/scripted.ts";
import { newSale } from "../support/runtime.ts";
import { sales, startBulkService } from "./bulk-service.ts";
import { bulk, fixture } from "./reading.ts";

const service = await startBulkService();
const { netpg, as } = service;
let sale: string;
let clock: ReturnType<typeof fastClock>;

beforeEach(() => {
  [sale, clock, service.intercept, netpg.script] = [newSale(), fastClock()];
});

/** A row is its amount, or the fields in which it differs from 5.00 on this test's sale. */
async function plan(given, { by = "ann", ...options } = {}) {
  const rows = given.map((row, i) => ({
    ...{ row: i + 2, crossReference: sale, amount: 500, currency: "GBP" },
    ...{ saleAmount: null, reference: null, reason: null },
    ...(typeof row === "number" ? { amount: row } : row),
  }));
  return planBatch(as(by), rows, { name: `Gig ${sale}`, identity: await as(by).me(), clock, ...options });
}

async function pay(given, options = {}) {
  const planned = Array.isArray(given) ? await plan(given, options) : given;
  const results = await runBatch(as(options.by ?? "ann"), planned, { clock, ...options });
  return { ...results, statuses: results.lines.map(({ status }) => status) };
}

const statusesOf = async (...args) => (await pay(...args)).statuses;
const byShop = (fields) => as("shop").refund({ crossReference: sale, ...fields }, { idempotencyKey: sale });
const onEach = (all) => all.map((crossReference) => ({ crossReference }));

/** If `answer` gives a reply for the nth attempt to refund, that is sent in the service's place. */
function onRefund(answer) {
  let n = 0;
  service.intercept = (request, response) => {
    const given = request.url === "/v1/refunds" && answer(++n, response);
    if (given) given(response);
    return given;
  };
}

describe("running again", () => {
  test("a row's key never changes, or an upgrade would pay unfinished batches again", async () => {
    const { lines } = await plan([{ crossReference: "1001", reference: "T-1" }], { name: "concert" });
    expect(lines[0].idempotencyKey).toBe("bulk-2b1a86431fde417db0fc7404744fe391");
  });

  test("knows a row that is spelt another way, by another operator", async () => {
    await pay([{ crossReference: `00${sale}`, reference: "007", reason: "Rain" }, 700], {
      onBehalfOf: "shop",
    });
    const again = [700, { reference: "7", reason: "Snow", saleAmount: 9000 }, 100];

    expect(await statusesOf(again, { by: "bob", name: ` GIG${sale} ` })).toEqual([
      "already_paid",
      "already_paid",
      "paid",
    ]);
    expect([netpg.paidOn(`00${sale}`), netpg.paidOn(sale)]).toEqual([[500], [700, 100]]);
  });

  test("two operators at once pay each row once, whatever reason each gives", async () => {
    const all = sales(4);
    const rows = (reason) => [...all, ...all].map((crossReference) => ({ crossReference, reason }));
    clock = undefined; // They wait for each other, in real time.
    const plans = [await plan(rows("Rain")), await plan(rows("Snow"), { by: "bob" })];
    const both = await Promise.all([pay(plans[0]), pay(plans[1], { by: "bob" })]);

    expect(all.map(netpg.paidOn)).toEqual(all.map(() => [500, 500]));
    expect(both.flatMap(({ statuses }) => statuses).filter((s) => !s.endsWith("paid"))).toEqual([]);
  });

  test("sends a row that NetPG could not take just as it was first sent", async () => {
    netpg.script = () => SCENARIOS.accountNotActive;
    expect(await statusesOf([{ reason: "Rain" }], { onBehalfOf: "shop" })).toEqual(["left"]);
    netpg.script = undefined;

    const { lines } = await pay([{ crossReference: `0${sale}`, reason: "Snow" }], { by: "bob" });
    expect(await as("shop").get(lines[0].refundId)).toMatchObject({ status: "succeeded", reason: "Rain" });
    expect(netpg.paidOn(sale)).toEqual([500]);
  });

  test.each([
    ["amount", 600],
    ["reference", { reference: "new" }],
  ])("holds a paid row whose %s was edited, until it is put back", async (_, edited) => {
    await pay([500]);
    const { lines } = await pay([edited]);
    expect(lines[0]).toMatchObject({ status: "held", message: expect.stringContaining("GBP 5.00") });
    expect(await statusesOf([edited, 500])).toEqual(["paid", "already_paid"]);
  });

  test("knows rows that were paid when a workbook's formats were not read", async () => {
    await pay([
      { crossReference: "3131", amount: 1250, reference: "77" },
      { crossReference: "132", amount: 999, reference: "a" },
    ]);
    const { rows } = await bulk(readFileSync(fixture("shown-references")));
    expect(await statusesOf(rows)).toEqual(["already_paid", "already_paid", "paid"]);
    expect(["003131", "S0132"].map(netpg.sentFor)).toEqual([0, 0]);
  });

  test.each([null, "T-1"])(
    "results that are cut to the second of two identical rows pay it: %s",
    async (reference) => {
      netpg.script = () => SCENARIOS.paysWithHtml;
      const { lines } = await pay([{ reference }, { reference }]);
      netpg.script = undefined;
      await as("ann").resolve(lines[0].refundId, { outcome: "succeeded", note: "Asked NetPG" });

      const { rows } = await bulk(resultsCsv(lines.slice(1)));
      expect(await statusesOf([{ ...rows[0], amount: 600 }])).toEqual(["held"]);
      expect(await statusesOf(rows)).toEqual(["paid"]);
      expect(await statusesOf([{ reference }, { reference }])).toEqual(["already_paid", "already_paid"]);
      expect(netpg.paidOn(sale)).toEqual([500, 500]);
    },
  );

  test("pays a declined row once it is corrected", async () => {
    expect(await statusesOf([5_000_000])).toEqual(["failed"]);
    expect(await statusesOf([500])).toEqual(["paid"]);
  });

  test.each([
    ["succeeded", "already_paid", /^$/],
    ["failed", "failed", /waiting refund ri_/],
  ])(
    "an unknown holds its sale, and is not sent again once resolved as %s",
    async (outcome, status, advice) => {
      netpg.script = () => SCENARIOS.paysWithHtml;
      const { lines, statuses } = await pay([500, 700]);
      expect(statuses).toEqual(["in_doubt", "held"]);
      expect((await plan([500, 700])).warnings).toEqual(["Sales on hold: 1."]);
      netpg.script = undefined;
      await as("ann").resolve(lines[0].refundId, { outcome, note: "Asked NetPG" });

      expect((await plan([600])).lines[0].status).toBe("held");
      expect((await pay([500, 700])).lines).toMatchObject([
        { status, message: expect.stringMatching(advice) },
        { status: "paid" },
      ]);
      expect(netpg.sentFor(sale)).toBe(2);
    },
  );
});

describe("rows that are left out", () => {
  test("change no other row's key, and are not in the total", async () => {
    await pay([500, 500, 700]);
    expect(await plan([500, 500, 700], { leftOut: [2] })).toMatchObject({
      total: 1200,
      lines: [3, 4].map((row) => ({ row, status: "already_paid" })),
    });
  });

  test("can be paid by a later run, which leaves out those that were paid", async () => {
    expect(await statusesOf([500, 700], { leftOut: [3] })).toEqual(["paid"]);
    expect(await statusesOf([500, 700], { leftOut: [2] })).toEqual(["paid"]);
    expect(netpg.paidOn(sale)).toEqual([500, 700]);
  });

  test("hold a row with the same reference as one that was sent, until both are chosen", async () => {
    const rows = [{ reference: "T-3" }, { reference: "#t-3", amount: 800 }];
    await pay(rows, { leftOut: [2] });
    expect(await statusesOf(rows, { leftOut: [3] })).toEqual(["held"]);
    expect(await statusesOf(rows)).toEqual(["paid", "already_paid"]);
  });

  test("do not let an identical row be paid again once the file is sorted", async () => {
    await pay([500, 500], { leftOut: [3] });
    expect((await pay([500, 500], { leftOut: [2] })).lines).toMatchObject([
      { status: "held", message: expect.stringContaining("already sent row 2") },
    ]);
    expect(netpg.paidOn(sale)).toEqual([500]);
  });
});

describe("duplicates", () => {
  test("rows with one sale and reference are noted, and paid", async () => {
    const planned = await plan([{ reference: "T-3" }, { reference: "t-3", amount: 400 }]);
    expect(planned.lines[1].message).toContain("same reference as row 2");
    expect(await statusesOf(planned)).toEqual(["paid", "paid"]);
  });

  test("identical rows are each paid, once", async () => {
    const row = { reference: "x".repeat(128) };
    expect((await plan([row, row])).warnings).toEqual(["Rows that repeat an earlier row: 1."]);
    expect(await statusesOf([row, row])).toEqual(["paid", "paid"]);
    expect(await statusesOf([row, row, row])).toEqual(["already_paid", "already_paid", "paid"]);
    expect(netpg.paidOn(sale)).toEqual([500, 500, 500]);
  });

  test.each([
    ["8841", "8841", true, "held"],
    ["#ord-1", "ORD - 1", true, "held"],
    ["#8841", "08841", true, "held"],
    ["8841", null, false, "held"],
    [undefined, "8841", false, "held"],
    ["8841", null, true, "to_pay"],
    ["8841", "8842", false, "to_pay"],
  ])(
    "the shop's %s and a row's %s, with allowSameAmount %s: %s",
    async (its, reference, allowSameAmount, status) => {
      await byShop({ amount: 500, reference: its });
      const { lines, warnings } = await plan([{ reference }], { allowSameAmount });
      expect([lines[0].status, warnings]).toEqual([status, ["Sales that already have refunds: 1."]]);
    },
  );

  test.each([
    [500, "10550", "amount"],
    [400, "#ord-10550", "reference"],
  ])(
    "the shop's %i as %s is named, and holds a row only until it is seen",
    async (amount, reference, same) => {
      await byShop({ amount, reference });
      const rows = [{ reference: "ORD-10550" }];
      const message = expect.stringContaining(`The sale already has a refund of the same ${same}: `);
      expect((await plan(rows)).lines).toMatchObject([{ status: "to_pay", message }]);

      const unseen = await plan(rows, { similarSeen: new Map() });
      expect(unseen).toMatchObject({ lines: [], total: 0, similar: [{ message }] });
      const similarSeen = new Map(unseen.similar.map(({ row, similar }) => [row, similar]));
      expect((await plan(rows, { similarSeen })).lines).toMatchObject([{ status: "to_pay", message }]);
    },
  );

  test("a refund that the shop will retry after an outage is a duplicate", async () => {
    netpg.script = () => SCENARIOS.accountNotActive;
    await byShop({ amount: 500, reference: "8841" });
    const { lines } = await plan([500]);
    expect(lines[0]).toMatchObject({
      status: "held",
      message: expect.stringContaining("by shop, waiting"),
    });
  });

  test("a mistyped name pays nothing again", async () => {
    await pay([500, 500]);
    expect(await statusesOf([500, 500], { name: "Gog" })).toEqual(["held", "held"]);
  });

  test("a repeat does not slip past the guard when the shop refunds after the preview", async () => {
    const planned = await plan([500, 500]);
    await byShop({ amount: 500 });
    expect(await statusesOf(planned)).toEqual(["held", "held"]);
    expect(netpg.paidOn(sale)).toEqual([500]);
  });

  test("a sale is read again before its row is sent, however new the plan", async () => {
    const planned = await plan([500]);
    await byShop({ amount: 500, reference: "8841" });
    expect(await statusesOf(planned)).toEqual(["held"]);
  });

  test("a storefront's key pays nothing beside refunds that it cannot see", async () => {
    await pay([500]);
    expect(await statusesOf([500], { by: "shop" })).toEqual(["held"]);
  });
});

describe("intents and blocks", () => {
  const urls = { retok: "https://shop.example/ok", retnotok: "https://shop.example/no" };

  test("a live link holds its duplicate, even once it is cancelled, and is noted beside another amount", async () => {
    const request = { crossReference: sale, amount: 500, reference: "T-1", ...urls };
    const link = await as("shop").createForm(request, { idempotencyKey: sale });
    expect(await plan([{ reference: "T-1" }, 700], { allowSameAmount: true })).toMatchObject({
      warnings: ["Sales with a live link or a waiting refund: 1."],
      lines: ["held", "to_pay"].map((status) => ({
        status,
        message: expect.stringContaining("a live link"),
      })),
    });
    await as("shop").cancelIntent(link.intent, { note: "Paid in bulk instead" });
    expect(await statusesOf([{ reference: "T-1" }])).toEqual(["held"]);
    expect(await statusesOf([{ reference: "T-1 bulk" }])).toEqual(["paid"]);
  });

  test("a blocked sale is held, though it has no refunds", async () => {
    await as("ann").blockSale(`0${sale}`, { note: "Chargeback" });
    expect(await plan([500])).toMatchObject({
      warnings: ["Sales that are blocked: 1."],
      lines: [{ status: "held", message: expect.stringContaining("blocked") }],
    });
  });

  async function turnedAway(row = 500) {
    expect(await statusesOf([row], { by: "trainee" })).toEqual(["left"]);
    return (await as("ann").sale(sale)).intents[0].id;
  }

  test("a row is not held by its own intent, whatever its reason is now", async () => {
    await turnedAway({ reason: "Rain" });
    expect(await statusesOf([{ reason: "Snow" }], { by: "trainee" })).toEqual(["left"]);
    expect(await statusesOf([500], { name: "other" })).toEqual(["held"]);
    expect((await plan([600])).lines).toMatchObject([
      { status: "held", message: expect.stringContaining("cancel") },
    ]);
    expect(await statusesOf([{ reason: "Snow" }])).toEqual(["paid"]);
    expect((await as("ann").sale(sale)).intents).toEqual([]);
  });

  test("a row whose intent an operator paid is not paid again", async () => {
    const id = await turnedAway();
    const planned = await plan([500]);
    await as("bob").payIntent(id);
    expect([await statusesOf(planned), await statusesOf([500])]).toEqual([
      ["already_paid"],
      ["already_paid"],
    ]);
    expect(netpg.paidOn(sale)).toEqual([500]);
  });

  test("a row that was cancelled under another name is held with the note, in the preview and the run", async () => {
    const id = await turnedAway({ reference: "T-1" });
    const early = await plan([{ reference: "#t-1" }], { name: "other" });
    await as("bob").cancelIntent(id, { note: "Took a voucher" });
    const held = { status: "held", message: expect.stringContaining('"Took a voucher"') };
    expect((await plan([{ reference: "#t-1" }], { name: "other" })).lines).toMatchObject([held]);

    // As if the cancel came between the run's reading of the sale and its request.
    const blind = { ...as("ann"), sale: async () => ({ ...(await as("ann").sale(sale)), refunds: [] }) };
    early.lines[0].status = "to_pay";
    expect((await runBatch(blind, early, { clock })).lines).toMatchObject([held]);
    expect(netpg.sentFor(sale)).toBe(0);
  });

  test("a row that an operator says another refund paid is not paid again, under any name", async () => {
    const id = await turnedAway({ reference: "T-1" });
    const { refund } = await byShop({ amount: 800, reference: "with postage" });
    await as("bob").settleIntent(id, { refund: refund.id, note: "Paid with postage" });
    expect((await pay([{ reference: "T-1" }])).lines).toMatchObject([
      { status: "already_paid", refundId: refund.id },
    ]);
    expect(await statusesOf([{ reference: "T-1" }], { name: "other" })).toEqual(["held"]);
  });

  test("a row whose intent was cancelled is never sent", async () => {
    await as("bob").cancelIntent(await turnedAway(), { note: "Not owed" });
    expect((await pay([500])).lines).toMatchObject([
      { status: "failed", message: "It was cancelled, so this batch will not pay it." },
    ]);
    expect(netpg.sentFor(sale)).toBe(0);
  });
});

test("the service knows a batch's rows from before the first is sent until none is left", async () => {
  const leftOf = async () =>
    (await as("auditor").status()).unfinishedBatches.find(({ name }) => name === `gig${sale}`)?.left;
  let atFirst: number;
  const answer = async (...reply) => {
    atFirst = await leftOf();
    SCENARIOS.paysWithHtml.answer(...reply);
  };
  netpg.script = () => ({ pays: true, answer });
  const { lines } = await pay([500, 600, 700]);
  // The row in doubt has a case. The two that its sale's hold kept back need another run.
  expect([atFirst, await leftOf()]).toEqual([3, 2]);

  netpg.script = undefined;
  await as("ann").resolve(lines[0].refundId, { outcome: "succeeded", note: "Asked NetPG" });
  await pay([500, 600, 700]);
  expect(await leftOf()).toBeUndefined();
});

describe("a list that repeats another batch", () => {
  const numbered = (all, prefix) =>
    all.map((crossReference, i) => ({ crossReference, reference: prefix && prefix + i }));

  test.each([
    ["no references", null, null, true],
    ["new references", "A", "B", false],
  ])("is held with %s, new rows and all", async (_, first, second, allowSameAmount) => {
    const all = sales(3);
    await pay(numbered(all.slice(1), first), { name: `first-${sale}` });
    const held = await plan(numbered(all, second), { allowSameAmount });
    expect(held.lines.map(({ status }) => status)).toEqual(["held", "held", "held"]);
    expect(held.warnings[0]).toContain(`--repeats-batch first-${sale}`);

    const meant = await plan(numbered(all, second), { repeatsBatch: [`FIRST-${sale}`] });
    expect(meant.lines.map(({ status }) => status)).toEqual(["to_pay", "to_pay", "to_pay"]);
  });

  test("is held even if that batch stopped early, and a few rows in common are not enough", async () => {
    const all = sales(25);
    await pay(numbered(all.slice(0, 10), "A"), { name: `first-${sale}` });
    expect((await plan(numbered(all, "B"))).repeated).toEqual([`first-${sale}`]);
    expect((await plan(numbered(all.slice(1), "B"))).repeated).toEqual([]);
  });
});

describe("limits", () => {
  test("rows past the sale's total are held, with what is left", async () => {
    const { lines } = await pay([{ amount: 600, saleAmount: 1000 }, 700]);
    expect(lines).toMatchObject([
      { status: "paid" },
      { status: "held", message: "GBP 4.00 is left of this sale." },
    ]);
  });

  test("a daily limit stops the run, and another operator finishes it", async () => {
    const rows = [1100, 900, 800, 100];
    expect((await plan(rows, { by: "junior" })).warnings[0]).toContain("GBP 15.00 a day");
    expect(await pay(rows, { by: "junior" })).toMatchObject({
      statuses: ["held", "paid", "left", "left"],
      stopped: "Your key may refund GBP 15.00 in a UTC day.",
    });
    expect(await statusesOf(rows)).toEqual(["paid", "already_paid", "paid", "paid"]);
  });

  test("a row that was turned away says so if its sale is then spelt another way", async () => {
    await pay([{ crossReference: `0${sale}` }], { by: "trainee" });
    const { lines } = await pay([500], { by: "trainee" });
    expect(lines[0]).toMatchObject({ status: "held", message: expect.stringContaining("leading zeros") });
    expect(await statusesOf([{ crossReference: `0${sale}` }])).toEqual(["paid"]);
  });

  test.each([
    [[], {}, "no refunds"],
    [[{ currency: "EUR" }], {}, "Row 2: It is in EUR"],
    [[{ reason: "x".repeat(501) }], {}, "reason is longer"],
    [[{ saleAmount: 900 }, { saleAmount: 9000 }], {}, "Row 3: Row 2 gives this sale another total"],
    [Array(20_001).fill(1), {}, "20,000"],
    [[500], { name: "  " }, "a name"],
    [[500], { onBehalfOf: "shpo" }, "on behalf of shop, and not of shpo"],
  ])("refuses a bad batch: %#", async (rows, options, why) => {
    await expect(plan(rows, options)).rejects.toThrow(why);
  });
});

describe("a bad day", () => {
  const paused = refusal(503, "gateway_paused", {}, { "retry-after": "60" });

  test("waits out a throttle and a pause", async () => {
    onRefund((n) => [paused, reply(429), paused, paused, reply(429), reply(502)][n - 1]);
    expect(await pay([500, 700])).toMatchObject({ statuses: ["paid", "paid"], stopped: null });
    expect(netpg.paidOn(sale)).toEqual([500, 700]);
  });

  test("reads through a throttle", async () => {
    let refused = 0;
    service.intercept = ({ url }, response) =>
      url.startsWith("/v1/sales/") && ++refused < 4 && reply(429)(response);
    expect(await statusesOf([500])).toEqual(["paid"]);
  });

  test.each([
    ["a pause that never ends", paused, "left", "still paused"],
    ["the stop setting", refusal(503, "refunds_stopped"), "left", "stopped in"],
    ["a revoked key", refusal(401, "unauthorized"), "left", "no longer accepted"],
    ["silence", (response) => response.destroy(), "in_doubt", "No reply"],
  ])("stops half way for %s", async (_, answer, status, why) => {
    onRefund((n) => n > 1 && answer);
    expect(await pay([500, 600, 700])).toMatchObject({
      statuses: ["paid", status, "left"],
      stopped: expect.stringContaining(why),
    });
  });

  test("a row whose reply was lost stays in doubt when the key is then revoked", async () => {
    onRefund((n, response) => {
      if (n === 1) response.end = () => response.destroy();
      return n > 1 && refusal(401, "unauthorized");
    });
    expect(await statusesOf([500])).toEqual(["in_doubt"]);
    service.intercept = undefined;
    expect(await statusesOf([500], { by: "bob" })).toEqual(["already_paid"]);
  });

  test("gives up on a file that NetPG declines row after row", async () => {
    const { statuses, stopped } = await pay(onEach(sales(40, "invalidCrossReference")));
    expect([statuses[0], statuses[39], stopped]).toEqual([
      "failed",
      "left",
      expect.stringContaining("last 20"),
    ]);
  });

  test.each([
    [false, 8],
    [true, 2],
  ])("with sandbox %s, %i sales are paid at a time", async (sandbox, most) => {
    const planned = await plan(onEach(sales(10)), { identity: { ...(await as("ann").me()), sandbox } });
    const stop = new AbortController();
    netpg.script = () => stop.abort();
    const statuses = await statusesOf(planned, { signal: stop.signal });
    expect(statuses.filter((status) => status === "paid")).toHaveLength(most);
  });

  test("a report that fails loses no refund", async () => {
    service.intercept = ({ url }, response) => url === "/v1/batches" && response.destroy();
    expect(await pay([500, 700])).toMatchObject({ statuses: ["paid", "paid"], reported: false });
    expect(netpg.paidOn(sale)).toEqual([500, 700]);
  });

  test("when told to stop, it finishes the refund under way", async () => {
    const stop = new AbortController();
    netpg.script = () => stop.abort();
    expect(await statusesOf([500, 700], { signal: stop.signal })).toEqual(["paid", "left"]);
  });
});

test("a throttle slows the calls that follow it", async () => {
  service.intercept = (_request, response) => response.writeHead(429).end();
  const paced = pacedFetch(200);
  const start = performance.now();
  for (let calls = 0; calls < 6; calls++) await paced(service.url, {});
  // 5 ms apart at first, and twice as far each time.
  expect(performance.now() - start).toBeGreaterThan(140);
});

test("running it again is advised only if that would pay something", async () => {
  await byShop({ amount: 500 });
  expect(nextStep((await pay([500])).lines)).not.toContain("again");
  expect(nextStep((await pay(await plan([500, 700]), { signal: AbortSignal.abort() })).lines)).toContain(
    "again",
  );
});
