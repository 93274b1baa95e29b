// npm run simulate -- [schedules] [first seed]
import { audit } from "./auditor.ts";
import { playSchedule } from "./schedule.ts";

const [count = 100_000, firstSeed = 1] = process.argv.slice(2).map(Number);
if (!(count >= 1 && firstSeed >= 0)) throw new Error("Usage: npm run simulate -- [schedules] [first seed]");
const seen = {};
const tally = (name) => {
  seen[name] = (seen[name] ?? 0) + 1;
};

for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  const trace = await playSchedule(seed);
  const faults = audit(trace);
  if (faults.length > 0) {
    console.error(`${faults.join("\n")}\nReplay it with: npm run simulate -- 1 ${seed}`);
    process.exit(1);
  }
  for (const { result } of trace.requests) tally(result?.code ?? result?.kind ?? "crashed");
  for (const row of trace.rows.values())
    tally(row.withdrawn ? "withdrawn" : `case ${row.case?.kind ?? "none"}`);
  for (const { paid } of trace.ledger) tally(paid ? "paid" : "not paid");
  for (const _ of trace.queued) tally("queued");
}
console.log(JSON.stringify({ schedules: count, seen }, null, 2));
