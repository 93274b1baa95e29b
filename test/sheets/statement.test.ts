import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { createClient } from "../../tools/client/index.ts";
import { pacedFetch } from "../../tools/sheets/pace.ts";
import { openFile } from "../../tools/sheets/read/file.ts";
import { readStatement } from "../../tools/sheets/read/statement-lines.ts";
import { applyStatement } from "../../tools/sheets/statement/apply.ts";
import { planStatement } from "../../tools/sheets/statement/plan.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { renderStatement } from "../../tools/simulator/statement.ts";
import { cli, newSale, OPERATOR, STOREFRONT, scratch, startService } from "../support/runtime.ts";

const { url, netpg, refund } = await startService({ DUPLICATE_WINDOW_SECONDS: "0" });
const client = createClient({ url, key: OPERATOR });
const FAULTS = { ...SCENARIOS, resetsUnpaid: { ...SCENARIOS.paysAndResets, pays: false } };

/** The refund, and the payout that it caused. Both can be missing. */
async function makeRefund(crossReference, amount, fault) {
  const before = netpg.ledger.length;
  netpg.script = () => FAULTS[fault];
  const { body } = await refund({ crossReference, amount, reference: newSale() });
  return { made: body.id ? body : body.refund, payout: netpg.ledger[before] };
}

function payElsewhere(crossReference, amount, at = new Date().toISOString()) {
  return { crossReference, amount, at, reference: newSale() };
}

async function plan(payouts, choices = {}) {
  const file = await openFile(Buffer.from(renderStatement(payouts, "GBP")));
  return planStatement(client, readStatement(file, choices, "GBP"), "GBP");
}
const apply = (planned, work) => applyStatement(client, planned, "march.csv", work);
const refundsOf = async (sale) => (await client.sale(sale)).refunds;
const NO_REFERENCES = { reference: "none" };

test("the command previews, applies, and then has nothing to do", async () => {
  const [doubted, slipped, theirs] = [newSale(), newSale(), newSale()];
  const first = await makeRefund(doubted, 1250, "paysAndResets");
  const second = await makeRefund(slipped, 300, "paysWithHtml");
  await client.resolve(second.made.id, { outcome: "failed", note: "A slip." });
  const path = join(scratch(), "march.csv");
  writeFileSync(path, renderStatement([first.payout, second.payout, payElsewhere(theirs, 99)], "GBP"));
  const run = (key, ...args) =>
    cli(["statement", path, "--url", url, ...args], { env: { NETPG_REFUNDS_KEY: key } });

  const [preview, refused] = await Promise.all([run(OPERATOR, "--json"), run(STOREFRONT)]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("operator's key") });
  expect(preview.code).toBe(3);
  expect(JSON.parse(preview.stdout)).toMatchObject({
    missing: [],
    lines: [
      {
        row: 2,
        crossReference: doubted,
        amount: 1250,
        currency: "GBP",
        class: "settles",
        refundId: first.made.id,
      },
      { row: 3, gatewayReference: second.payout.reference, class: "contradicts" },
      { row: 4, class: "outside", refundId: null },
    ],
  });
  expect((await client.get(first.made.id)).status).toBe("unknown");

  expect(await run(OPERATOR, "--apply")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Applied 3 of 3."),
  });
  const settled = await client.get(first.made.id);
  expect(settled).toMatchObject({ status: "succeeded", gatewayReference: first.payout.reference });
  expect(settled.history.at(-1).note).toBe("Statement march.csv, row 2.");
  expect(await refundsOf(theirs)).toMatchObject([{ origin: "outside", amount: 99 }]);
  expect(await run(OPERATOR, "--apply")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("3 matched"),
  });
  expect(netpg.requests).toHaveLength(2);
});

test("a chargeback exits 3 and blocks its sale, once", async () => {
  const sale = newSale();
  const path = join(scratch(), "april.csv");
  writeFileSync(
    path,
    `Date,Type,Sale,Amount\n2020-04-13,Chargeback,${sale},-50.00\n2020-04-13,Dispute,ch_1,-5.00`,
  );
  const run = async (...args) => {
    const { code, stdout } = await cli(["statement", path, "--url", url, "--json", ...args], {
      env: { NETPG_REFUNDS_KEY: OPERATOR },
    });
    return { code, disputes: JSON.parse(stdout).disputes, isBlocked: (await client.sale(sale)).blocked };
  };
  const unnamed = { warning: expect.stringContaining("no sale") };

  expect(await run()).toMatchObject({
    code: 3,
    disputes: [{ row: 2, amount: 5000 }, unnamed],
    isBlocked: false,
  });
  expect(await run("--apply")).toMatchObject({
    code: 3,
    disputes: [{ blocked: true }, unnamed],
    isBlocked: true,
  });
  await client.unblockSale(sale, { note: "We won." });
  expect(await run("--apply")).toMatchObject({ disputes: [{ blocked: false }, unnamed], isBlocked: false });
});

const planOf = async (...rows) => {
  const file = await openFile(Buffer.from(["Date,Type,Status,Sale,Reference,Amount", ...rows].join("\n")));
  return planStatement(client, readStatement(file, {}, "GBP"), "GBP");
};

test("a later row that says that a paid refund failed needs a person", async () => {
  const sale = newSale();
  const { made, payout } = await makeRefund(sale, 500, "success");
  const flagged = async (cells) =>
    (await planOf(`2099-01-13,${cells},5.00`)).matches.map((match) => [match.class, match.refund.id]);

  for (const cells of [
    `RefundFailed,,${sale},${payout.reference}`,
    `Refund,Failed,,${payout.reference}`,
    `Refund,Failed,${sale},`,
    `RefundedReversed,,${sale},77`,
  ]) {
    expect(await flagged(cells)).toEqual([["ambiguous", made.id]]);
  }
  expect(await flagged(`Refund,Failed,${sale},77`)).toEqual([]);
  await client.correct(made.id, { outcome: "failed", note: "The bank sent it back." });
  expect(await flagged(`RefundFailed,,${sale},${payout.reference}`)).toEqual([]);
});

test("a block keeps a dispute's amount, once, and a won dispute is reported while it stands", async () => {
  const sale = newSale();
  await apply(await planOf(`2020-04-13,Chargeback,,${sale},,-30.00`));
  await apply(await planOf(`2020-05-13,Chargeback,Lost,${sale},,-30.00`));
  expect(await client.sale(sale)).toMatchObject({ blocked: true, disputedAmount: 3000 });

  const won = () => planOf(`2020-05-14,ChargebackReversed,,${sale},,30.00`);
  expect(await won()).toMatchObject({ blocks: [], reversals: [{ row: 2 }] });
  await client.unblockSale(sale, { note: "We won.", outcome: "won" });
  expect((await won()).reversals).toEqual([]);
});

test("a refund in doubt that the file lacks is listed", async () => {
  const { made } = await makeRefund(newSale(), 500, "resetsUnpaid");
  const { missingInDoubt } = await planOf(`${made.createdAt},Sale,,1,,9.00`);
  expect(missingInDoubt.map(({ id }) => id)).toContain(made.id);
});

test("the command names the flag for a question, and needs no service to read", async () => {
  const path = join(scratch(), "pence.csv");
  writeFileSync(path, "7,1250\n");
  const read = (...args) =>
    cli(["statement", path, "--read", "--column", "sale=1", "--column", "amount=2", ...args]);
  const [asked, answered] = await Promise.all([read(), read("--unit", "minor", "--json")]);
  expect(asked).toMatchObject({ code: 1, stderr: expect.stringContaining("--unit major or --unit minor") });
  expect(JSON.parse(answered.stdout).lines).toMatchObject([{ row: 1, crossReference: "7", amount: 1250 }]);
});

test("a plan that has gone stale changes nothing", async () => {
  const [doubted, theirs] = [newSale(), newSale()];
  const { made, payout } = await makeRefund(doubted, 500, "paysAndResets");
  const [march, april] = ["2020-03-01T10:01:00Z", "2020-04-01T10:01:00Z"].map((at) =>
    payElsewhere(theirs, 500, at),
  );
  const stale = await plan([payout, march, april], NO_REFERENCES);

  await client.resolve(made.id, { outcome: "failed", note: "Support says so." });
  await apply(await plan([april]));
  expect((await apply(stale)).done.size).toBe(0);
  expect((await client.get(made.id)).status).toBe("failed");

  await apply(await plan([march, april], NO_REFERENCES));
  expect((await refundsOf(theirs)).map(({ createdAt }) => createdAt.slice(0, 7)).sort()).toEqual([
    "2020-03",
    "2020-04",
  ]);
});

test("identical lines are each recorded once, by two runs at a time", async () => {
  const sale = newSale();
  const lines = Array(3).fill(payElsewhere(sale, 500, "2021-03-01"));
  const planned = await plan(lines, NO_REFERENCES);
  await Promise.all([apply(planned), apply(planned)]);
  expect(await refundsOf(sale)).toHaveLength(3);
});

test("a refund that bounced is not flipped back by its line", async () => {
  const { made, payout } = await makeRefund(newSale(), 500, "paysAndResets");
  await apply(await plan([payout]));
  await client.correct(made.id, { outcome: "failed", note: "The bank sent it back." });
  for (const choices of [{}, NO_REFERENCES]) expect((await plan([payout], choices)).changes).toEqual([]);
});

test("with no dates to list by, a sale's paid refund still keeps its line from an unknown", async () => {
  const sale = newSale();
  await makeRefund(sale, 500, "success");
  await makeRefund(sale, 500, "resetsUnpaid");
  const content = `sale,amount\n${sale},5.00`;
  const statement = readStatement(await openFile(Buffer.from(content)), {}, "GBP");
  expect((await planStatement(client, statement, "GBP")).matches).toMatchObject([{ class: "matched" }]);
});

test("a history of many sales is planned in a few calls", async () => {
  let calls = 0;
  const lines = Array.from({ length: 300 }, () => payElsewhere(newSale(), 500, "2019-03-01"));
  const statement = readStatement(await openFile(Buffer.from(renderStatement(lines, "GBP"))), {}, "GBP");
  const counting = (...request) => {
    calls++;
    return fetch(...request);
  };
  const { changes } = await planStatement(
    createClient({ url, key: OPERATOR, fetch: counting }),
    statement,
    "GBP",
  );
  expect([changes.length, calls]).toEqual([300, 2]);
});

test("calls are spaced out, even when they start together", async () => {
  const paced = pacedFetch(20);
  const start = performance.now();
  await Promise.all(Array.from({ length: 6 }, () => paced(`${url}/health`, {})));
  expect(performance.now() - start).toBeGreaterThan(240);
});

const step = fc.record({
  amount: fc.constantFrom(500, 500, 700),
  what: fc.constantFrom(
    "success",
    "elsewhere",
    "paysAndResets",
    "paysWithHtml",
    "resetsUnpaid",
    "unrecorded",
    "invalidAmount",
  ),
  // What an operator then does about an unknown. "failed" is a slip if it was paid.
  verdict: fc.constantFrom("nothing", "nothing", "truth", "failed"),
});
const story = fc.record({
  sales: fc.array(fc.array(step, { minLength: 1, maxLength: 4 }), { minLength: 5, maxLength: 5 }),
  files: fc.array(
    fc.record({
      picks: fc.shuffledSubarray([...Array(20).keys()], { minLength: 5 }),
      hasReferences: fc.boolean(),
      killedAfter: fc.option(fc.nat(2), { freq: 3 }),
    }),
    { minLength: 3, maxLength: 3 },
  ),
});

/** Each unpaid unknown here has a twin's line beside it, which must not settle it. */
const TRAPS = {
  sales: ["elsewhere", "success", "paysAndResets"].map((first) =>
    [first, "resetsUnpaid"].map((what) => ({
      what,
      amount: 500,
      verdict: what === first ? "truth" : "nothing",
    })),
  ),
  files: [false, true].map((hasReferences) => ({ picks: [2, 1, 0], hasReferences, killedAfter: null })),
};

/** Plays the sales' steps. `truth` says, by refund ID, whether NetPG paid it. */
async function play(sales) {
  const [payouts, truth, spellings] = [[], new Map(), sales.map(() => newSale())];
  for (const [i, steps] of sales.entries()) {
    const unpaid = new Set();
    for (const { amount, what, verdict } of steps) {
      if (what === "elsewhere") {
        // No file can tell this payout from that of an unpaid twin made just before it.
        if (!unpaid.has(amount)) payouts.push(payElsewhere(`0${spellings[i]}`, amount));
        await new Promise((resolve) => setTimeout(resolve, 2));
        continue;
      }
      const { made, payout } = await makeRefund(spellings[i], amount, what);
      if (!made) continue;
      truth.set(made.id, Boolean(payout));
      if (payout) payouts.push(payout);
      if (made.status !== "unknown") continue;
      if (!payout) unpaid.add(amount);
      const outcome = verdict === "truth" && payout ? "succeeded" : "failed";
      if (verdict !== "nothing") await client.resolve(made.id, { outcome, note: "By hand." });
    }
  }
  return { payouts, truth, ledger: () => Promise.all(spellings.map(refundsOf)) };
}

// STATEMENT_RUNS=100 runs it for longer.
test("overlapping, shuffled and interrupted files never make a status wrong", { timeout: 3_600_000 }, () =>
  fc.assert(
    fc.asyncProperty(story, async ({ sales, files }) => {
      const { payouts, truth, ledger } = await play(sales);
      const before = new Map((await ledger()).flat().map((one) => [one.id, one]));
      const twinsOf = (items) => Map.groupBy(items, (one) => `${Number(one.crossReference)} ${one.amount}`);

      async function audit() {
        const refunds = (await ledger()).flat();
        for (const { id, status } of refunds.filter((one) => one.origin === "service")) {
          if (status !== before.get(id).status) expect([status, truth.get(id)]).toEqual(["succeeded", true]);
        }
        const real = twinsOf(payouts);
        for (const [key, { length }] of twinsOf(refunds.filter(({ status }) => status === "succeeded"))) {
          expect(length).toBeLessThanOrEqual(real.get(key).length);
        }
        return refunds;
      }

      for (const { picks, hasReferences, killedAfter } of files) {
        const lines = picks.flatMap((i) => payouts[i] ?? []);
        const planAgain = () => plan(lines, hasReferences ? {} : NO_REFERENCES);
        const kill = new AbortController();
        const onProgress = (_step, done) => done === killedAfter && kill.abort("killed");
        onProgress("Starting", 0);
        const applied = await apply(await planAgain(), { signal: kill.signal, onProgress }).catch((error) => {
          if (error !== "killed") throw error;
        });
        if (applied) expect([[...applied.notDone], (await planAgain()).changes]).toEqual([[], []]);
        await audit();
      }

      await apply(await plan(payouts));
      const refunds = await audit();
      for (const open of refunds.filter(
        (one) => truth.get(one.id) && one.case && one.case.state !== "closed",
      )) {
        // Only an unpaid twin that was in doubt leaves a real choice.
        const twins = twinsOf(refunds).get(`${Number(open.crossReference)} ${open.amount}`);
        expect(twins.some(({ id, case: found }) => found && !truth.get(id))).toBe(true);
      }
      for (const choices of [{}, NO_REFERENCES]) expect((await plan(payouts, choices)).changes).toEqual([]);
    }),
    { seed: 11, numRuns: Number(process.env.STATEMENT_RUNS ?? 4), examples: [[TRAPS]], endOnFailure: true },
  ),
);
