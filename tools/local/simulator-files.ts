import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { SimulatorOptions } from "../simulator/simulator.ts";
import { type Payout, renderStatement, statementLine } from "../simulator/statement.ts";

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
