// Decides what a batch will do. It only reads, and the run does no more than it says.
import pLimit from "p-limit";
import type { Client, Identity, Sale } from "../../client/index.ts";
import { sumOf } from "../groups.ts";
import type { BulkRow } from "../read/bulk-rows.ts";
import { API_WORDS, flagHint, type Words } from "../words.ts";
import { checkRows } from "./check.ts";
import { judgeSale, type Rules } from "./judge.ts";
import { type BatchLine, batchOf, bySale, toLines } from "./lines.ts";
import { isUnsent, notFailed, repeatedBatches } from "./other-refunds.ts";
import { atOnce, type Pacing, readSale } from "./pacing.ts";
import { findRepeats } from "./repeats.ts";

export interface BatchOptions extends Pacing {
  name: string;
  identity: Identity;
  onBehalfOf?: string;
  allowSameAmount?: boolean;
  repeatsBatch?: string[];
  similarSeen?: Rules["similarSeen"];
  /** The numbers of rows not to pay. Leaving a row out does not change the key of any other. */
  leftOut?: number[];
  words?: Words;
}

export interface Plan extends Rules {
  /** The chosen rows, in the file's order. */
  lines: BatchLine[];
  /** Of the chosen rows, whatever has been paid already. */
  total: number;
  /** What to know before paying, besides each line's message. */
  warnings: string[];
  /** Other batches that this list repeats without permission. If there is one, every unsent row is held. */
  repeated: string[];
  /** Rows that were chosen, and are now left out because of a similar refund that is not in `similarSeen`. */
  similar: BatchLine[];
}

export async function planBatch(client: Client, rows: BulkRow[], options: BatchOptions): Promise<Plan> {
  const { identity, onBehalfOf, allowSameAmount, similarSeen, words = API_WORDS } = options;
  const repeats = (options.repeatsBatch ?? []).map(batchOf);
  const batch = batchOf(options.name);
  const leftOutRows = new Set(options.leftOut);
  const isChosen = ({ row }: BulkRow): boolean => !leftOutRows.has(row);
  const chosen = rows.filter(isChosen);
  const [bad] = checkRows(chosen, identity.currency, words);
  if (bad) throw new Error(`Row ${bad.row}: ${bad.message}`);
  if (chosen.length === 0)
    throw new Error(rows.length > 0 ? "No row is chosen." : "The file has no refunds in it.");
  if (onBehalfOf && !identity.storefronts.includes(onBehalfOf)) {
    const names = identity.storefronts.join(", ") || "nobody";
    throw new Error(`Your key can refund on behalf of ${names}, and not of ${onBehalfOf}.`);
  }

  const limit = pLimit(atOnce(identity));
  const shown = await toLines(rows, batch, onBehalfOf);
  const unformatted = rows.map((row) => ({ ...row, ...row.stored }));
  const stored = await toLines(unformatted, batch, onBehalfOf);
  const keying = limit.map(shown, (line, i) => asFirstSent(client, line, stored[i] ?? line, options));
  const keyed = await keying.finally(limit.clearQueue);
  const groups = bySale(keyed.filter(isChosen));
  const leftOut = new Map(keyed.filter((line) => !isChosen(line)).map((line) => [line.idempotencyKey, line]));
  const rules = { batch, identity, allowSameAmount, similarSeen, repeats, words, leftOut };

  const sales = new Map<string, Sale>();
  const judging = limit.map(groups, async ([key, ofSale]) => {
    const sale = await readSale(client, ofSale[0]?.crossReference ?? key, options);
    sales.set(key, sale);
    options.onProgress?.("Checking sales", sales.size, groups.size);
    return judgeSale(ofSale, sale, rules);
  });
  const judged = (await judging.finally(limit.clearQueue)).flat().sort((a, b) => a.row - b.row);

  const repeated = repeatedBatches(judged, sales, [rules.batch, ...repeats]);
  const message = `This list repeats the sales and amounts of batch ${repeated.join(" and ")}.`;
  const held = { status: "held", message, awaitsRun: undefined, similar: undefined } as const;
  const all = judged.map((line) => (repeated.length > 0 && isUnsent(line) ? { ...line, ...held } : line));
  const lines = all.filter((line) => !line.similar);
  const similar = all.filter((line) => line.similar);
  for (const line of similar) leftOut.set(line.idempotencyKey, line);
  const warnings = [
    ...repeated.map((name) => repeatWarning(name, words)),
    ...warningsOf(lines, [...sales.values()], rules),
  ];
  return { ...rules, lines, total: sumOf(lines), warnings, repeated, similar };
}

/** 0.2 read workbooks without their number formats. A row that it sent keeps the key that it had then. */
async function asFirstSent(
  client: Client,
  shown: BatchLine,
  stored: BatchLine,
  pacing: Pacing,
): Promise<BatchLine> {
  if (stored.idempotencyKey === shown.idempotencyKey) return shown;
  const { refunds } = await readSale(client, stored.crossReference, pacing);
  const sent = refunds.filter(({ idempotencyKey }) => idempotencyKey === stored.idempotencyKey);
  return sent.some(({ failure }) => failure?.code !== "invalid_cross_reference") ? stored : shown;
}

function repeatWarning(name: string, words: Words): string {
  return `This list repeats batch ${name}, so it is held. If it is that list, run its file under that name. Only if these customers are owed the same again, say so${flagHint(`--repeats-batch ${name}`, words)}.`;
}

function warningsOf(lines: BatchLine[], sales: Sale[], rules: Rules): string[] {
  const { batch, identity, words, leftOut } = rules;
  const sameReference = [...findRepeats(lines).values()].filter(({ isIdentical }) => !isIdentical);
  const keys = new Set([...lines.map((line) => line.idempotencyKey), ...leftOut.keys()]);
  const counted = {
    "Rows that repeat an earlier row": lines.filter(({ occurrence }) => occurrence > 1),
    "Rows with the same sale and reference as an earlier row": sameReference,
    "Sales that already have refunds": sales.filter((sale) => notFailed(sale).some((r) => r.batch !== batch)),
    "Sales with a live link or a waiting refund": sales.filter(({ intents }) =>
      intents.some((one) => one.batch !== batch),
    ),
    "Sales on hold": sales.filter(({ onHold, blocked }) => onHold && !blocked),
    "Sales that are blocked": sales.filter(({ blocked }) => blocked),
    "Refunds of this batch whose row was edited or removed": sales
      .flatMap(notFailed)
      .filter((refund) => refund.batch === batch && !keys.has(refund.idempotencyKey)),
  };
  const warnings = Object.entries(counted).flatMap(([what, { length }]) =>
    length ? `${what}: ${length}.` : [],
  );

  const { dailyLimit, currency } = identity;
  if (dailyLimit && sumOf(lines.filter(({ status }) => status === "to_pay")) > dailyLimit) {
    warnings.push(
      `Your key may refund ${words.money(dailyLimit, currency)} a day, so the run will stop early.`,
    );
  }
  return warnings;
}
