// The simulator's record of what it has paid: a ledger, and a statement that is made from it.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { toMajorUnits } from "../../functions/common/money.ts";
import type { Payout, SimulatorOptions } from "./simulator.ts";

const HEADER = "Date,Type,Sale,Reference,Amount,Currency\n";

/** No cell needs quoting, since the simulator pays only sales that are all digits. */
function statementLine({ at, crossReference, reference, amount }: Payout, currency: string): string {
  return `${at},Refund,${crossReference},${reference},${toMajorUnits(amount, currency)},${currency}\n`;
}

/** What was paid, as a CSV for `netpg-refunds statement`. The layout is ours: NetPG publishes none. */
export function renderStatement(payouts: readonly Payout[], currency: string): string {
  return HEADER + payouts.map((payout) => statementLine(payout, currency)).join("");
}

export const statementPath = (dataDir: string): string => join(dataDir, "netpg-statement.csv");

/** Keeps the simulator's ledger in the data folder, and a statement that is made from it at each start. */
export function simulatorFiles(dataDir: string, currency: string): SimulatorOptions {
  const ledgerFile = join(dataDir, "netpg-ledger.jsonl");
  const saved = existsSync(ledgerFile) ? readFileSync(ledgerFile, "utf8") : "";
  const ledger: Payout[] = saved.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
  writeFileSync(statementPath(dataDir), renderStatement(ledger, currency));
  return {
    ledger,
    onPayout(payout) {
      appendFileSync(ledgerFile, `${JSON.stringify(payout)}\n`);
      appendFileSync(statementPath(dataDir), statementLine(payout, currency));
    },
  };
}
