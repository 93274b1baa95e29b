import { basename } from "node:path";
import { Command, Option } from "commander";
import { formatMoney } from "../../functions/common/money.ts";
import { CALLS_PER_SECOND, pacedFetch } from "../sheets/pace.ts";
import {
  type Dispute,
  readStatement,
  type Statement,
  type StatementLine,
} from "../sheets/read/statement-lines.ts";
import { type Applied, applyStatement, disputeNote } from "../sheets/statement/apply.ts";
import { reversalNote } from "../sheets/statement/disputes.ts";
import type { Entry } from "../sheets/statement/entry.ts";
import { type Match, totalsOf } from "../sheets/statement/evidence.ts";
import { planStatement, type StatementPlan } from "../sheets/statement/plan.ts";
import { type Connection, connect, EXIT_NEEDS_PERSON, withConnection } from "./api-client.ts";
import { count } from "./numbers.ts";
import { printColumns, printJson, printTable } from "./print.ts";
import { withProgress } from "./progress.ts";
import {
  printReading,
  readSheet,
  refuseBadRows,
  type SheetOptions,
  withSheetOptions,
} from "./sheet-options.ts";

interface Options extends Connection, SheetOptions {
  apply?: boolean;
  read?: boolean;
  rate: number;
}

/** With `--read` there is no deployment to ask for its currency. */
const READ_CURRENCY = "GBP";
const CHARGEBACKS = "Chargebacks. A refund of these sales would pay the customer twice:";
const WON_DISPUTES = "Disputes that were won:";

const addWord = (word: string, words?: string): string => (words ? `${words},${word}` : word);

export const statementCommand = new Command("statement")
  .description("compare a transaction file with the ledger, and settle what is certain")
  .argument("<file>", "CSV, TSV or XLSX")
  .option("--apply", "make the changes; without it, only show them")
  .addOption(new Option("--read", "only show how the file is read; needs no service").conflicts("apply"));
withSheetOptions(statementCommand, [
  "sale",
  "amount",
  "reference",
  "currency",
  "date",
  "time",
  "type",
  "status",
])
  .option("--refund-type <word>", "what the type column calls a refund; repeatable", addWord)
  .option("--paid-status <word>", "another word of the status column that means paid; repeatable", addWord)
  .addOption(new Option("--date-order <order>", "of dates like 01/02/2026").choices(["dmy", "mdy"]))
  .option("--time-zone <zone>", "of dates that name none, such as Europe/London (default UTC)")
  .option("--rate <calls>", "most calls of the API in a second", count, CALLS_PER_SECOND);
withConnection(statementCommand).action((path: string, options: Options) =>
  options.read ? showLines(path, options) : compare(path, options),
);

async function read(path: string, options: Options, currency: string): Promise<Statement> {
  const statement = await readSheet(path, options, (file, choices) => readStatement(file, choices, currency));
  if (!options.json) printReading(statement.reading);
  refuseBadRows(statement.badRows);
  const { lines, failures, disputes, reversals } = statement;
  if ([lines, failures, disputes, reversals].every(({ length }) => length === 0)) {
    console.error(
      "No row is a paid refund. If the file has another word for one, give it with --refund-type.",
    );
  }
  return statement;
}

async function showLines(path: string, options: Options): Promise<void> {
  const { lines, failures, disputes, reversals, reading } = await read(path, options, READ_CURRENCY);
  if (options.json) {
    const lists = Object.entries({ lines, failures, disputes, reversals }).map(([name, rows]) => [
      name,
      rows.map(jsonOf),
    ]);
    return printJson({ ...Object.fromEntries(lists), missing: [], reading });
  }
  printDisputes(CHARGEBACKS, disputes, (line) => disputeNote(line));
  printDisputes(WON_DISPUTES, reversals, reversalNote);
  printTable(lines.map((line) => ({ ...cellsOf(line), note: line.doubt ?? "" })));
}

async function compare(path: string, options: Options): Promise<void> {
  // Long work waits out a throttle, as the client does by default.
  const client = await connect(options, { fetch: pacedFetch(options.rate) });
  const { role, currency } = await client.me();
  // A storefront sees only its own refunds, so the others' would all look like outside ones.
  if (role === "storefront" || (options.apply && role !== "operator")) {
    throw new Error(`This needs an operator's key${options.apply ? "" : " or a viewer's"}.`);
  }
  const statement = await read(path, options, currency);
  const [plan, applied] = await withProgress(async (onProgress) => {
    const work = { onProgress };
    const planned = await planStatement(client, statement, currency, work);
    return [planned, options.apply ? await applyStatement(client, planned, basename(path), work) : undefined];
  });

  if (options.json) {
    const lines = plan.matches.map(({ line, class: kind, refund, warning }) => ({
      ...jsonOf(line),
      class: kind,
      refundId: refund?.id ?? applied?.done.get(line.row) ?? null,
      warning,
      applied: applied?.done.has(line.row),
      error: applied?.notDone.get(line.row),
    }));
    const disputes = statement.disputes.map((line) => ({
      ...jsonOf(line),
      warning: disputeNote(line, applied),
      blocked: applied?.blocked.get(line.row),
      error: applied?.notDone.get(line.row),
    }));
    printJson({
      lines,
      totals: totalsOf(plan.matches, currency),
      missing: plan.missing.map(({ id }) => id),
      missingInDoubt: plan.missingInDoubt.map(({ id }) => id),
      disputes,
      reversals: plan.reversals.map((line) => ({ ...jsonOf(line), warning: reversalNote(line) })),
      reading: statement.reading,
    });
  } else {
    printDisputes(CHARGEBACKS, statement.disputes, (line) => disputeNote(line, applied));
    printDisputes(WON_DISPUTES, plan.reversals, reversalNote);
    const settled = statement.reversals.length - plan.reversals.length;
    if (settled > 0) console.log(`Won disputes whose sales are not blocked, and need nothing: ${settled}.`);
    printPlan(plan, applied);
  }

  const left = applied ? applied.notDone.size : plan.changes.length;
  if (
    left + plan.missing.length + statement.disputes.length + plan.reversals.length > 0 ||
    plan.matches.some(({ warning }) => warning)
  ) {
    process.exitCode = EXIT_NEEDS_PERSON;
  }
}

function jsonOf({ when, doubt, ...line }: StatementLine): object {
  return { ...line, warning: doubt, date: when && new Date(when.from).toISOString() };
}

function cellsOf({ row, crossReference, gatewayReference, amount, currency, when }: StatementLine) {
  const date = when && new Date(when.from).toISOString().replace(/:\d\d\..*/, "Z");
  return {
    row,
    date,
    sale: crossReference,
    reference: gatewayReference,
    amount: formatMoney(amount, currency),
  };
}

function printDisputes(title: string, lines: Dispute[], noteOf: (line: Dispute) => string): void {
  if (lines.length === 0) return;
  console.log(title);
  printTable(lines.map((line) => ({ ...cellsOf(line), note: noteOf(line) })));
  console.log();
}

function printRefunds(title: string, refunds: Entry[]): void {
  if (refunds.length > 0) console.log(`\n${title}`);
  printColumns(
    refunds.map(({ id, createdAt, amount, currency }) => [id, createdAt, formatMoney(amount, currency)]),
  );
}

function printPlan(plan: StatementPlan, applied?: Applied): void {
  const { matches, missing, missingInDoubt, changes, currency } = plan;
  const noteOf = ({ line, warning }: Match): string => {
    const error = applied?.notDone.get(line.row);
    return [applied?.done.has(line.row) && "Applied.", error && `Not applied: ${error}`, warning]
      .filter(Boolean)
      .join(" ");
  };
  const notable = matches.filter((match) => match.class !== "matched" || match.warning);
  const rows = notable.map((match) => ({
    ...cellsOf(match.line),
    class: match.class,
    refund: match.refund?.id ?? applied?.done.get(match.line.row),
    note: noteOf(match),
  }));
  printTable(rows, "No line disagrees with the ledger.");
  printRefunds("Paid within the file's dates, but not in it:", missing);
  printRefunds(
    "Still in doubt, and not in the file. That does not show that they were not paid:",
    missingInDoubt,
  );

  const counts = totalsOf(matches, currency).map(
    ({ class: kind, count, amount }) =>
      `${count} ${kind}${amount ? ` (${formatMoney(amount, currency)})` : ""}`,
  );
  console.log(`\n${counts.join(", ")}, ${missing.length} missing.`);
  if (changes.length === 0) return;
  if (!applied)
    console.log(`Nothing was changed. With --apply, ${changes.length} of these lines would be applied.`);
  else {
    const again = applied.notDone.size > 0 ? " Run it again for the rest: nothing is applied twice." : "";
    console.log(`Applied ${applied.done.size} of ${changes.length}.${again}`);
  }
}
