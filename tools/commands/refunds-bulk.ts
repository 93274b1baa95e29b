import { stat, writeFile } from "node:fs/promises";
import { Command, InvalidArgumentError } from "commander";
import { formatMoney, toMajorUnits } from "../../functions/common/money.ts";
import type { Client } from "../client/index.ts";
import { readBatch, type Selection } from "../sheets/bulk/check.ts";
import type { BatchLine } from "../sheets/bulk/lines.ts";
import type { Objection } from "../sheets/bulk/objections.ts";
import { type Plan, planBatch } from "../sheets/bulk/plan.ts";
import { UNREPORTED } from "../sheets/bulk/report.ts";
import { type Results, runBatch } from "../sheets/bulk/run.ts";
import { isOpen, needsPerson } from "../sheets/bulk/tally.ts";
import { sumOf } from "../sheets/groups.ts";
import { pacedFetch } from "../sheets/pace.ts";
import { API_WORDS } from "../sheets/words.ts";
import { BRIEF, type Connection, connect, EXIT_NEEDS_PERSON, withConnection } from "./api-client.ts";
import { count } from "./numbers.ts";
import { plain } from "./print.ts";
import { printBatchJson, printPreview, printResults } from "./print-batch.ts";
import { withProgress } from "./progress.ts";
import {
  printReading,
  readSheet,
  refuseBadRows,
  type SheetOptions,
  skipOption,
  withSheetOptions,
} from "./sheet-options.ts";

interface Options extends Connection, SheetOptions, Selection {
  batch: string;
  confirmTotal?: string;
  onBehalfOf?: string;
  allowSameAmount?: boolean;
  repeatsBatch?: string[];
  output?: string;
  rate: number;
}

const MAX_OBJECTIONS_SHOWN = 20;
const REFERENCE_HINT =
  " If one holds your order numbers, give --column reference=<header> on a batch's first run and every later one, so that search finds them.";

/** What the results say of an open row until the run ends, in case it never does. */
const UNFINISHED = {
  status: "in_doubt",
  message: "The run has not ended. If it was cut off, run it again.",
} as const;

const addName = (name: string, names: string[] = []): string[] => [...names, name];

export const bulkCommand = new Command("bulk")
  .description(
    "preview a file of refunds, or pay it (exits 3 if a row needs a person, 1 if nothing was done)",
  )
  .argument("<file>", "CSV, TSV or XLSX")
  .requiredOption("--batch <name>", "names this list; run it again under the same name to pay what is left")
  .option(
    "--confirm-total <major units>",
    "pay, if this is the total of the file or its chosen rows, such as 1234.50",
  )
  .option("--only <column=value>", "pay only the rows with this value; repeatable", addCondition)
  .option("--ignore-column <column>", "this column does not bear on what is paid; repeatable", addName)
  .option(
    "--ignore-note <row>",
    "this row's heading or comment does not bear on what is paid; repeatable",
    addRow,
  )
  .addOption(skipOption("--total-rows", "rows that look like totals"))
  .option("--on-behalf-of <storefront>", "the storefront that will see the refunds and hear of them")
  .option("--allow-same-amount", "pay a row even if its sale has had a refund of that amount")
  .option(
    "--repeats-batch <name>",
    "pay the same sales and amounts again as that batch did; repeatable",
    addName,
  )
  .option("--output <file>", "where to write each row's result, as CSV")
  .option(
    "--rate <calls a second>",
    "keep this below the stage's throttle, which storefronts share",
    count,
    40,
  );
withSheetOptions(bulkCommand, ["sale", "amount", "reference", "currency", "saleAmount", "reason"]);
withConnection(bulkCommand).action(bulk);

function addCondition(text: string, conditions: Selection["only"] = []): Selection["only"] {
  const [, column, value = ""] = /^(.+?)=(.*)$/s.exec(text) ?? [];
  if (!column) throw new InvalidArgumentError('Give column=value, such as "Status=To refund".');
  return [...conditions, { column, value }];
}

function addRow(text: string, rows: number[] = []): number[] {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a row's number.");
  return [...rows, Number(text)];
}

async function bulk(path: string, options: Options): Promise<void> {
  const { batch: name, confirmTotal, output, json } = options;
  const client = await connect(options, { ...BRIEF, fetch: pacedFetch(options.rate) });
  const identity = await client.me();
  const { currency } = identity;
  const { rows, leftOut, badRows, objections, reading } = await readSheet(path, options, (file, choices) =>
    readBatch(file, choices, currency, API_WORDS, options),
  );
  const hasReference = reading.columns.some(({ role }) => role === "reference");
  if (!json) printReading(reading, hasReference ? "" : REFERENCE_HINT);
  refuseObjections(objections);
  refuseBadRows(badRows);
  if (output && (await isSameFile(path, output)))
    throw new Error("--output would overwrite the file of refunds.");
  if (confirmTotal !== undefined) {
    if (identity.role === "viewer") throw new Error("A viewer's key can preview a batch, and cannot pay it.");
    const unchosen = new Set(leftOut);
    const total = sumOf(rows.filter(({ row }) => !unchosen.has(row)));
    checkTotal(confirmTotal, total, currency, leftOut.length > 0);
  }

  const plan = await withProgress((onProgress) =>
    planBatch(client, rows, { ...options, name, identity, leftOut, onProgress }),
  );
  const results = confirmTotal === undefined ? undefined : await pay(client, plan, output);
  if (!results) await save(output, plan.lines);

  if (json) printBatchJson(plan, reading, results);
  else if (results) printResults(plan, results, output);
  else printPreview(plan);
  if ((results ?? plan).lines.some(needsPerson)) process.exitCode = EXIT_NEEDS_PERSON;
}

async function pay(client: Client, plan: Plan, output: string | undefined): Promise<Results> {
  // Also finds out, before any money moves, whether the results can be written.
  const unfinished = plan.lines.map((line) => (isOpen(line) ? { ...line, ...UNFINISHED } : line));
  await save(output, unfinished);

  const interrupt = new AbortController();
  // Not `once`: npx passes Ctrl-C on as well, so the signal comes twice.
  const stop = (): void => interrupt.abort();
  interrupt.signal.onabort = () => console.error("\nStopping, once the refunds under way have ended.");
  process.on("SIGINT", stop).on("SIGTERM", stop);
  const results = await withProgress((onProgress) =>
    runBatch(client, plan, { onProgress, signal: interrupt.signal }),
  );

  if (!results.reported && plan.identity.role === "operator") console.error(UNREPORTED);
  // Money has moved by now, so this must not end as "nothing was done".
  await save(output, results.lines).catch((error: Error) => {
    console.error(`${error.message} Run the batch again for its results.`);
    process.exitCode = EXIT_NEEDS_PERSON;
  });
  return results;
}

function refuseObjections(objections: Objection[]): void {
  if (objections.length === 0) return;
  const lines = objections
    .slice(0, MAX_OBJECTIONS_SHOWN)
    .flatMap((objection) => [`  ${objection.message}`, `    ${answersTo(objection)}`]);
  throw new Error(["Nothing was paid, because of what the file says:", ...lines].map(plain).join("\n"));
}

function answersTo({ kind, column, noteRow }: Objection): string {
  const edit =
    kind === "row"
      ? "Take out the rows that are not owed"
      : "Put each row's whole refund in the amount's column";
  if (!column) return `${edit}. Then, or if the note does not matter, give --ignore-note ${noteRow}.`;
  // A header that a shell would not leave alone is given by its number.
  const name = /^\p{L}[\p{L}\d _?%()-]*$/u.test(column.header ?? "") ? column.header : column.number;
  const ignore = `--ignore-column "${name}"`;
  if (kind === "amount") return `${edit}. If it is there already, give ${ignore}.`;
  return `Choose the rows to pay with --only "${name}=<value>". If every row is owed, give ${ignore}.`;
}

function checkTotal(given: string, total: number, currency: string, isPart: boolean): void {
  const bare = (text: string): string => text.replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");
  const digits = given.trim().replace(/^\p{Sc}|,(?=\d{3}(?!\d))/gu, "");
  if (bare(digits) === bare(toMajorUnits(total, currency))) return;
  throw new Error(
    `Nothing was paid: ${isPart ? "the chosen rows come" : "the file comes"} to ${formatMoney(total, currency)}, and --confirm-total says ${plain(given)}. Check how the file was read.`,
  );
}

/** Writes each row's result to the file of `--output`, if one was given. */
async function save(path: string | undefined, lines: BatchLine[]): Promise<void> {
  if (!path) return;
  const { resultsCsv } = await import("../sheets/bulk/results.ts");
  await writeFile(path, resultsCsv(lines)).catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(`Cannot write ${plain(path)} (${code}).`);
  });
}

async function isSameFile(path: string, other: string): Promise<boolean> {
  const [a, b] = await Promise.all([stat(path), stat(other).catch(() => undefined)]);
  return a.dev === b?.dev && a.ino === b.ino;
}
