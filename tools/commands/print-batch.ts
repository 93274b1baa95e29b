import { formatMoney, toMajorUnits } from "../../functions/common/money.ts";
import type { BatchLine } from "../sheets/bulk/lines.ts";
import type { Plan } from "../sheets/bulk/plan.ts";
import type { Results } from "../sheets/bulk/run.ts";
import { needsPerson, nextStep, tally } from "../sheets/bulk/tally.ts";
import type { Reading } from "../sheets/read/sheet.ts";
import { plain, printColumns, printJson, printTable } from "./print.ts";

const MAX_LINES_SHOWN = 50;

export function printPreview(plan: Plan): void {
  const noted = plan.lines.filter(({ message }) => message);
  printLines([...noted.filter(needsPerson), ...noted.filter((line) => !needsPerson(line))], MAX_LINES_SHOWN);
  printSummary(plan, plan.lines);
  for (const warning of plan.warnings) console.log(plain(warning));
  const total = toMajorUnits(plan.total, plan.identity.currency);
  const next = plan.lines.some(({ status }) => status === "to_pay")
    ? `If the total is what you expect, add --confirm-total ${total} to pay.`
    : "There is nothing to pay now.";
  console.log(`\nThis is a preview, and nothing was sent. ${next}`);
}

export function printResults(plan: Plan, { lines, stopped }: Results, output: string | undefined): void {
  const isNotable = (line: BatchLine): boolean => needsPerson(line) && (line.status !== "left" || !stopped);
  if (output) printLines(lines.filter(isNotable), MAX_LINES_SHOWN);
  else printLines(lines, Infinity);
  printSummary(plan, lines);
  if (plan.repeated.length > 0) console.log(`\n${plain(plan.warnings.join(" "))}`);
  if (stopped) console.log(`\nThe run stopped early. ${plain(stopped)}`);
  if (lines.some(needsPerson)) console.log(`\nSome rows are not settled. ${nextStep(lines)}`);
}

export function printBatchJson(plan: Plan, reading: Reading, results: Results | undefined): void {
  const { batch, total, warnings, identity } = plan;
  const { lines } = results ?? plan;
  printJson({
    batch,
    preview: !results,
    count: lines.length,
    total,
    currency: identity.currency,
    tally: tally(lines),
    warnings: [...reading.warnings, ...warnings],
    stopped: results?.stopped ?? null,
    reading,
    lines: lines.map(({ request: _, awaitsRun, rowOccurrence, ...line }) => line),
  });
}

function printLines(lines: BatchLine[], most: number): void {
  if (lines.length === 0) return;
  const rows = lines
    .slice(0, most)
    .map(({ row, crossReference, amount, currency, status, message, refundId }) => ({
      row,
      sale: crossReference,
      amount: formatMoney(amount, currency),
      status,
      note: [message, refundId].filter(Boolean).join(" "),
    }));
  printTable(rows);
  console.log(
    lines.length > most ? `And ${lines.length - most} more. The file from --output has them all.\n` : "",
  );
}

function printSummary({ batch, total, identity }: Plan, lines: BatchLine[]): void {
  const money = (amount: number): string => formatMoney(amount, identity.currency);
  const rows = (count: number): string => (count === 1 ? "1 row" : `${count} rows`);
  const sandbox = identity.sandbox ? " This is a sandbox, so no money moves." : "";
  console.log(`Batch ${plain(batch)}: ${rows(lines.length)}, ${money(total)} in all.${sandbox}`);
  printColumns(tally(lines).map(({ status, count, amount }) => [`  ${status}`, rows(count), money(amount)]));
}
