// npm run simulate -- [schedules] [first seed] [the one check to make]
import { availableParallelism } from "node:os";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { audit } from "./auditor/audit.ts";
import { playSchedule } from "./schedule.ts";

/** Fewer than this are not worth starting threads for. */
const MIN_FOR_THREADS = 5000;

async function play({ count, firstSeed, only }) {
  const seen = {};
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const trace = await playSchedule(seed);
    const { faults, excuses } = audit(trace, only);
    if (faults.length > 0)
      return { failure: `${faults.join("\n")}\nReplay it with: npm run simulate -- 1 ${seed}` };
    const kindOf = (row) =>
      row.holdsTurn ? "turn" : row.outside ? "outside" : `case ${row.case?.kind ?? "none"}`;
    const rows = [...trace.rows.values()];
    const names = [
      ...trace.requests.filter(({ route }) => route === "refunds").map(({ ending }) => ending ?? "crashed"),
      ...[...trace.intents.values()].map(
        ({ standing: { status, waitingFor, cause } }) => `intent ${waitingFor === "person" ? cause : status}`,
      ),
      ...trace.ledger.filter(({ paid }) => paid).map(({ request }) => `paid by ${request.route}`),
      ...rows.map(kindOf),
      ...rows
        .filter(({ history }) => history.some(({ event }) => event === "corrected"))
        .map(() => "corrected"),
      ...rows.filter(({ probed }) => probed).map(() => "probed"),
      ...trace.ledger.map(({ paid }) => (paid ? "paid" : "not paid")),
      ...trace.requests
        .filter(
          ({ route, statusCode }) =>
            statusCode && ["refund-intents", "pay", "settle", "cancel"].includes(route),
        )
        .map(({ route, code }) => `${route} ${code ?? "accepted"}`),
      ...excuses.map((excuse) => `paid again: ${excuse}`),
      ...trace.queued.map(() => "queued"),
    ];
    for (const name of names) seen[name] = (seen[name] ?? 0) + 1;
  }
  return { seen };
}

function exitOnFailure({ failure, seen }) {
  if (!failure) return seen;
  console.error(failure);
  process.exit(1);
}

async function main() {
  const [count = 100_000, firstSeed = 1] = process.argv.slice(2, 4).map(Number);
  if (!(count >= 1 && firstSeed >= 0)) throw new Error("Usage: npm run simulate -- [schedules] [first seed]");
  const threads = count < MIN_FOR_THREADS ? 1 : availableParallelism();
  const shares = Array.from({ length: threads }, (_, n) => {
    const [from, to] = [n, n + 1].map((part) => Math.floor((count * part) / threads));
    const share = { count: to - from, firstSeed: firstSeed + from, only: process.argv[4] };
    if (threads === 1) return play(share).then(exitOnFailure);
    const worker = new Worker(new URL(import.meta.url), { workerData: share });
    return new Promise((resolve) => worker.once("message", resolve)).then(exitOnFailure);
  });
  const seen = {};
  for (const [name, times] of (await Promise.all(shares)).flatMap(Object.entries))
    seen[name] = (seen[name] ?? 0) + times;
  const sorted = Object.fromEntries(Object.entries(seen).sort());
  console.log(JSON.stringify({ schedules: count, seen: sorted }, null, 2));
}

if (isMainThread) await main();
else parentPort.postMessage(await play(workerData));
