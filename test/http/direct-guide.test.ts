// Follows docs/direct-refunds.md, forms.md and the runbook, as they are written.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { SECRET, signed } from "../client/signed.ts";
import { createDesk } from "../support/desk.ts";
import { example, importExample } from "../support/examples.ts";
import { newSale, run } from "../support/runtime.ts";

const d = await createDesk();
const env = { NETPG_REFUNDS_URL: d.url, NETPG_REFUNDS_KEY: "shop", WEBHOOK_SECRET: SECRET };
const { send, onWebhook } = importExample("direct-refunds", env);
const UNPAID_IN_DOUBT = { ...SCENARIOS.paysWithHtml, pays: false };

function newRecord(fields, scenario) {
  const request = { crossReference: newSale(scenario), amount: 4500, reference: "7", ...fields };
  return { request, key: newSale(), state: "waiting" };
}
const paidOn = ({ request }) => d.netpg.paidOn(request.crossReference);
const refundsOn = async ({ request }) =>
  (await d.get(`/v1/refunds?crossReference=${request.crossReference}`)).data;
const intentOn = async ({ request }) => (await d.intentsOn(request.crossReference))[0];
const hear = (refund, record) => onWebhook(...Object.values(signed(refund)), [record]);

async function runJob(record, times = 3) {
  for (let run = 0; run < times && record.state === "waiting"; run++) {
    d.advance(300_000);
    await send(record);
  }
  return record.state;
}

test("the curl example pays once when it is run twice", async () => {
  for (const _ of [1, 2])
    expect((await run("sh", [], { input: example("direct-refunds", "sh"), env })).stdout).toContain(
      "succeeded",
    );
  expect(d.netpg.paidOn("2001")).toEqual([1250]);
});

test("the form's example gives a link, which an intent of the same refund takes over", async () => {
  const { stdout } = await run(process.execPath, ["--input-type=module"], {
    input: example("forms", "js"),
    env,
  });
  const [url, id] = stdout.split(" ");
  expect((await d.visit({ url }, "GET")).page).toContain("Example Tickets");
  expect(d.netpg.paidOn("2004")).toEqual([]);
  expect((await d.ask({ crossReference: "2004", amount: 1250, reference: "8844" })).body.id).toBe(id);
  expect((await d.visit({ url })).to).toContain("/8844/done?");
  expect(d.netpg.paidOn("2004")).toEqual([1250]);
});

test("another refund with the same reference does not mark a record as paid", async () => {
  const record = newRecord();
  await d.inOutage(() => send(record));
  for (const other of [{ crossReference: newSale() }, { amount: 500 }]) {
    const { body } = await d.direct({ ...record.request, ...other, onBehalfOf: "shop" }, newSale(), "ann");
    await hear(body, record);
    expect([body.status, record.state]).toEqual(["succeeded", "waiting"]);
  }
  // The operator's 500 may have been this refund, so the retry waits until an operator says that it was not.
  expect(await runJob(record)).toBe("waiting");
  await d.pay((await d.intentsOn(record.request.crossReference))[0].id);
  expect(await runJob(record)).toBe("paid");
});

test("the handler ends on the truth, however late an event is", async () => {
  const record = newRecord({}, "paysWithHtml");
  await send(record);
  const [doubt] = await refundsOn(record);
  const paid = (await d.find(doubt.id, "resolve", "succeeded")).body;
  await hear(doubt, record);
  expect(record.state).toBe("paid");
  await d.find(doubt.id, "correct", "failed");
  await hear(paid, record);
  expect(record.state).toBe("waiting");
});

test("a decline is sent once, by the example and by the table", async () => {
  const record = newRecord({}, "exceedsSale");
  expect(await runJob(record)).toBe("ask_a_person");

  const rows = readFileSync("docs/direct-refunds.md", "utf8").match(/^\| `failed`.*/gm);
  const adviceOn = (code) =>
    rows.find((row) => row.includes(`\`${code}\``) || row.includes("any other code"));
  let { failure } = (await refundsOn(record))[0];
  for (let call = 0; call < 3 && /new key|again later/.test(adviceOn(failure.code)); call++)
    failure = (await d.direct(record.request)).body.refund.failure;
  expect(d.netpg.sentFor(record.request.crossReference)).toBe(1);
  expect(["resolved_as_failed", "cancelled"].map((code) => /new key/.test(adviceOn(code)))).toEqual([
    true,
    false,
  ]);
});

test("a held refund shows as waiting, and is paid when the hold lifts", async () => {
  const record = newRecord();
  const other = { ...record.request, amount: 100, reference: "6" };
  const doubt = (await d.playing(SCENARIOS.paysWithHtml, () => d.direct(other))).body;
  expect(await runJob(record, 1)).toBe("waiting");
  await d.find(doubt.id, "resolve", "succeeded");
  expect([await runJob(record), paidOn(record)]).toEqual(["paid", [100, 4500]]);
});

// A client that waited out `Retry-After` would pass the test's time limit.
test("a call does not wait while refunds are paused or stopped", async () => {
  const record = newRecord();
  d.policy.stopped = true;
  const state = await runJob(record, 2).finally(() => Object.assign(d.policy, { stopped: false }));
  expect([state, await runJob(record)]).toEqual(["waiting", "paid"]);
});

test("a cancelled refund is not sent again", async () => {
  const record = newRecord();
  await d.inOutage(() => send(record));
  await d.cancel((await intentOn(record)).id);
  expect([await runJob(record), paidOn(record)]).toEqual(["ask_a_person", []]);
});

test("a twin that an operator paid a day ago counts as paid", async () => {
  const record = newRecord();
  await d.inOutage(() => send(record));
  await d.direct({ ...record.request, onBehalfOf: "shop" }, newSale(), "ann");
  d.advance(86_400_000);
  expect([await runJob(record), paidOn(record)]).toEqual(["paid", [4500]]);
});

test("a lower amount goes under the same key", async () => {
  const record = newRecord({ amount: 800, saleAmount: 1000 });
  await d.inOutage(() => send(record));
  await d.direct({ ...record.request, amount: 500, reference: "8" });
  expect(await runJob(record)).toBe("ask_a_person");
  record.request.amount = 500;
  await send(record);
  expect([record.state, paidOn(record)]).toEqual(["paid", [500, 500]]);
});

test.each([
  ["shop", "the shop"],
  ["shop", "the operator"],
  ["ann", "the shop"],
  ["ann", "the operator"],
])("after %s's refund is found not paid, the runbook pays once if %s acts first", async (maker, first) => {
  const [, step] = /^4\. (After "not paid".*)/m.exec(readFileSync("docs/runbook.md", "utf8"));
  expect(step).toMatch(/do not make a new refund.*\*\*To do\*\*.*\*\*Pay\*\*/);

  const record = newRecord();
  const body = { ...record.request, ...(maker === "ann" && { onBehalfOf: "shop" }) };
  const doubt = (await d.playing(UNPAID_IN_DOUBT, () => d.direct(body, record.key, maker))).body;
  await d.find(doubt.id, "resolve", "failed");
  // The shop has saved its new key, so its own replay cannot save it.
  await runJob(record, 1);
  const turns = [() => runJob(record), async () => d.pay((await intentOn(record)).id, {}, "bob")];
  for (const turn of first === "the shop" ? turns : turns.reverse()) await turn();
  expect([record.state, paidOn(record)]).toEqual(["paid", [4500]]);
});
