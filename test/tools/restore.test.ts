// Follows docs/restore.md: the built command, a real copy of the table, and the real sender.
import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { PutItemCommand, paginateScan } from "@aws-sdk/client-dynamodb";
import { expect, test } from "vitest";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";
import { ensureTable, tableDefinition } from "../../tools/local/dynamo.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { cli, newSale, scratch } from "../support/runtime.ts";

const commandOn =
  (d) =>
  (key, ...args) =>
    cli(args, { env: { NETPG_REFUNDS_URL: d.url, NETPG_REFUNDS_KEY: key } });

/** Copies the table as it is now, and gives a function that switches to the copy. */
async function backUp(d) {
  const table = `restored-${randomUUID()}`;
  const { hostname, port } = await d.dynamo.config.endpoint();
  await ensureTable(`http://${hostname}:${port}`, tableDefinition(table));
  for await (const { Items } of paginateScan({ client: d.dynamo }, { TableName: d.table })) {
    await Promise.all(Items.map((Item) => d.dynamo.send(new PutItemCommand({ TableName: table, Item }))));
  }
  return () => {
    d.store = dynamoStore(d.dynamo, table, d.log);
    d.policy.table = table;
  };
}

const REPLIES = {
  wait: SCENARIOS.accountNotActive,
  declined: SCENARIOS.invalidAmount,
  paidInDoubt: SCENARIOS.paysWithHtml,
  unpaidInDoubt: { ...SCENARIOS.paysWithHtml, pays: false },
  bounces: { ...SCENARIOS.success, pays: false },
};

/**
 * Each story is cut by the restore point at every step. A quarter of them run by default, and the
 * rest too with RESTORE_STORIES=all.
 */
const STORIES = [
  ["paid"],
  ["declined"],
  ["wait"],
  ["wait", "pay"],
  ["wait", "cancel"],
  ["wait", "payElsewhere"],
  ["paidInDoubt"],
  ["paidInDoubt", "findPaid"],
  ["unpaidInDoubt", "findUnpaid"],
  ["unpaidInDoubt", "findUnpaid", "pay"],
  ["unpaidInDoubt", "findUnpaid", "payInDoubt"],
  ["unpaidInDoubt", "findUnpaid", "cancel"],
  ["bounces", "correct"],
];
const WAYS = {
  intent: [...STORIES, ["declined", "askForLess"]],
  direct: STORIES,
  link: [["offer"], ["offer", "cancel"], ...STORIES.map((steps) => ["offer", ...steps])],
};

test("whatever the gap held, nobody is paid twice and nobody is forgotten", async () => {
  const d = await createDesk();
  const command = commandOn(d);
  const replies = new Map();
  d.netpg.script = (form) => REPLIES[replies.get(form.get("crossreference"))];
  const everyone = Object.entries(WAYS).flatMap(([way, stories]) =>
    stories.flatMap((steps) =>
      // A story that is over by the restore point has nothing in the gap, so one step of those is enough.
      Array.from({ length: steps.length === 1 ? 2 : steps.length }, (_, cut) => {
        const sale = newSale();
        const name = `${way}: ${steps.toSpliced(cut, 0, "|").join(" ")}`;
        return { name, way, steps, cut, sale, body: { crossReference: sale, amount: 500, reference: "R-1" } };
      }),
    ),
  );
  const customers = everyone.filter((_, index) => process.env.RESTORE_STORIES === "all" || index % 4 === 1);
  const each = async (work) => {
    const results = [];
    for (let at = 0; at < customers.length; at += 10)
      results.push(...(await Promise.all(customers.slice(at, at + 10).map(work))));
    return results;
  };
  const ask = ({ way, body, sale, link }) =>
    way === "link" ? d.visit(link) : way === "direct" ? d.direct(body, sale) : d.ask(body);
  const intentOf = async ({ sale }) => (await d.intentsOn(sale))[0];
  const refundsOf = async ({ sale }) => (await d.get(`/v1/refunds?crossReference=${sale}`)).data;
  const find = (action, outcome) => async (c) => d.find((await refundsOf(c))[0].id, action, outcome, "bob");
  const pay = async (c) => d.pay((await intentOf(c)).id, {}, "bob");
  const ACTS = {
    offer: async (c) => {
      c.link = (await d.link({ ...c.body, expiresInSeconds: 86_400 }, c.sale)).body;
    },
    pay,
    payInDoubt: pay,
    cancel: async (c) => d.cancel((await intentOf(c)).id),
    payElsewhere: (c) => d.direct({ ...c.body, onBehalfOf: "shop" }, `other-${c.sale}`, "bob"),
    findPaid: find("resolve", "succeeded"),
    findUnpaid: find("resolve", "failed"),
    correct: find("correct", "failed"),
    askForLess: (c) => d.ask(Object.assign(c.body, { amount: 400 })),
  };
  async function play(stepsOf) {
    for (let round = 0; round < 4; round++) {
      d.advance(120_000);
      await each((c) => {
        const step = stepsOf(c)[round];
        replies.set(c.sale, step === "payInDoubt" ? "paidInDoubt" : step);
        return step && (ACTS[step] ?? ask)(c);
      });
    }
    replies.clear();
  }

  await play(({ steps, cut }) => steps.slice(0, cut));
  const switchTable = await backUp(d);
  await play(({ steps, cut }) => steps.slice(cut));
  d.policy.stopped = true;
  const file = join(scratch(), "before.json");
  expect(await command("eve", "restore", "export", file)).toMatchObject({ code: 0 });
  const before = await each(intentOf);
  const sent = d.netpg.requests.length;

  switchTable();
  const refill = async (key) =>
    JSON.parse((await command(key, "restore", "refill", file, "--json")).stdout).data;
  const customerOf = ({ id }) => customers.find(({ sale }) => id.includes(sale));
  const kindsOf = (left) => [...new Set(left.map(({ problem }) => problem.split(":")[0]))].sort();
  const left = await refill("ann");
  expect(kindsOf(left)).toContain("differs");

  // As the page says.
  for (const line of left) {
    const c = customerOf(line);
    const action = c.steps.includes("correct") ? "correct" : "resolve";
    if (line.problem.startsWith("differs")) await find(action, "failed")(c);
    if (line.problem.startsWith("still waiting")) await ACTS.cancel(c);
  }
  expect(["link lost", "not recorded"]).toEqual(expect.arrayContaining(kindsOf(await refill("bob"))));

  d.policy.stopped = false;
  await d.send(3_600_000);
  await d.send();
  expect(d.netpg.requests.slice(sent).filter(({ amount }) => amount)).toEqual([]);

  await d.reconcile({ store: d.store });
  const after = await each(intentOf);
  for (const [index, { name, sale }] of customers.entries()) {
    const [old, now] = [before[index], after[index]];
    if (!["paid", "cancelled", "waiting"].includes(old?.status)) continue;
    expect([name, now?.id, now?.status]).toEqual([name, old.id, old.status]);
    expect(now.version, name).toBeGreaterThanOrEqual(old.version);
    if (old.status === "waiting") expect(d.alertsAbout(sale), name).not.toEqual([]);
  }

  // Everyone asks again, and an operator pays all that waits, before the doubts are settled and after.
  const payWaiting = async (c) => (await intentOf(c))?.status === "waiting" && pay(c);
  await each(ask);
  await each(payWaiting);
  await each(async (c) => {
    const doubt = (await refundsOf(c)).find(({ status }) => status === "unknown");
    const outcome = d.netpg.paidOn(c.sale).length > 0 ? "succeeded" : "failed";
    return doubt && d.find(doubt.id, "resolve", outcome);
  });
  await d.send(3_600_000);
  await each(payWaiting);
  const wrong = customers.filter(({ sale, steps }) => {
    const end = steps.at(-1);
    const allowed = end === "cancel" ? [0] : end === "declined" || end === "offer" ? [0, 1] : [1];
    return !allowed.includes(d.netpg.paidOn(sale).length);
  });
  expect(wrong.map(({ name, sale }) => [name, d.netpg.paidOn(sale)])).toEqual([]);
});

test("with no refill at all, the sender does not pay again what it paid in the gap", async () => {
  const d = await createDesk();
  const body = { crossReference: newSale(), amount: 500, reference: "R-1" };
  const { id } = (await d.inOutage(() => d.ask(body))).body;
  const switchTable = await backUp(d);
  await d.send();
  expect(d.netpg.paidOn(body.crossReference)).toEqual([500]);

  switchTable();
  await d.send();
  expect(await d.intent(id)).toMatchObject({ waitingFor: "person", cause: "restored" });
  expect(d.netpg.paidOn(body.crossReference)).toEqual([500]);
});

test("an export of refunds alone is enough to keep every key from paying again", async () => {
  const d = await createDesk({ duplicateWindowMs: 0 });
  const command = commandOn(d);
  const order = (more, scenario) => ({ crossReference: newSale(scenario), amount: 500, ...more });
  const calls = [
    [order(), "refund-undefined"],
    [order({}, "paysWithHtml"), "in-doubt"],
    [order({}, "unrecorded"), "unrecorded"],
    [order(), "by-hand", "bob"],
    [order({ batch: "recall", onBehalfOf: "shop" }), "row", "bob"],
  ];
  const switchTable = await backUp(d);
  const made = [];
  for (const call of calls) {
    d.advance(1000);
    made.push((await d.direct(...call)).body);
  }
  const file = join(scratch(), "before.json");
  await command("ann", "refunds", "export", "--json", "--output", file);
  expect(await command("ann", "restore", "refill", file)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not stopped"),
  });
  d.policy.stopped = true;
  switchTable();

  const caseLost = `${made[2].id} case lost: unrecorded, on sale ${made[2].crossReference}\n`;
  expect(await command("ann", "restore", "refill", file)).toEqual({
    code: 3,
    stdout: `${caseLost}${made[3].id} belongs to bob\n`,
    stderr: expect.stringContaining("no intents"),
  });
  // A finding between two runs stands.
  const [doubt] = (await d.get("/v1/refunds?case=unclosed")).data;
  await d.find(doubt.id, "resolve", "succeeded");
  expect((await command("bob", "restore", "refill", file)).stdout).toBe(caseLost);
  expect((await command("ann", "restore", "export", file)).stderr).toContain("already exists");

  d.policy.stopped = false;
  for (const call of calls) {
    const { body } = await d.direct(...call);
    expect(body).toMatchObject({ code: "idempotency_key_reused", existing: { status: "succeeded" } });
  }
  expect(d.netpg.ledger).toHaveLength(calls.length);

  writeFileSync(file, JSON.stringify({ data: made, nextCursor: "more" }));
  expect((await command("ann", "restore", "refill", file)).stderr).toContain("not a whole file");
});

test("a block that was holding an intent comes back with it", async () => {
  const d = await createDesk();
  const command = commandOn(d);
  const body = { crossReference: newSale(), amount: 500, reference: "R-1" };
  const switchTable = await backUp(d);
  await d.post(`/v1/sales/${body.crossReference}/block`, "ann", { note: "Chargeback" });
  const { id } = (await d.ask(body)).body;
  d.policy.stopped = true;
  const file = join(scratch(), "before.json");
  await command("ann", "restore", "export", file);
  switchTable();
  expect(await command("ann", "restore", "refill", file)).toEqual({ code: 0, stdout: "", stderr: "" });

  d.policy.stopped = false;
  expect((await d.pay(id)).body).toMatchObject({ status: "waiting", cause: "blocked" });
});

test.each(["intent", "direct"])("a waiting %s that was settled in the gap is settled again", async (way) => {
  const d = await createDesk();
  const command = commandOn(d);
  const body = { crossReference: newSale(), amount: 500, reference: "R-1" };
  const ask = () => (way === "direct" ? d.direct(body, "return-1") : d.ask(body));
  await d.inOutage(ask);
  const [{ id }] = await d.intentsOn(body.crossReference);
  const switchTable = await backUp(d);
  const transfer = (await d.outside({ crossReference: body.crossReference, amount: 750 })).body;
  await d.post(`/v1/refund-intents/${id}/settle`, "ann", { refund: transfer.id, note: "With postage" });
  d.policy.stopped = true;
  const file = join(scratch(), "before.json");
  await command("ann", "restore", "export", file);
  switchTable();
  for (const _ of ["once", "again"])
    expect(await command("ann", "restore", "refill", file)).toEqual({ code: 0, stdout: "", stderr: "" });

  d.policy.stopped = false;
  await ask();
  await d.send(3_600_000);
  expect([(await d.intent(id)).status, d.netpg.paidOn(body.crossReference)]).toEqual(["paid", []]);
});
