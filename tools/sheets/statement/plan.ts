// Reads as much of the ledger as a statement needs, and works out what applying it would change.
import { saleKey } from "../../../functions/common/spelling.ts";
import type { Client } from "../../client/client.ts";
import type { Filters, Refund, Sale } from "../../client/types.ts";
import { isNetpgReference } from "../read/references.ts";
import type { Statement, StatementLine } from "../read/statement-lines.ts";
import { API_WORDS, type Words } from "../words.ts";
import { type DisputePlan, planDisputes } from "./disputes.ts";
import { type Entry, entryOf, referenceKey } from "./entry.ts";
import { isChange, LAG_MS, type LineClass, type Match } from "./evidence.ts";
import { type Matching, matchStatement } from "./match.ts";

export interface Work {
  /** Stops the work before its next call of the API. */
  signal?: AbortSignal;
  onProgress?(step: string, done: number, total?: number): void;
  words?: Words;
}

export interface StatementPlan extends Matching, DisputePlan {
  /** The deployment's. */
  currency: string;
  /** The matches that `applyStatement` acts on. */
  changes: Match[];
  /** The idempotency keys under which statements have recorded refunds of these sales. */
  keys: string[];
}

/** Past this many sales, listing the whole ledger may take fewer calls than reading each. */
const MANY_SALES = 100;

/** It changes nothing, so a viewer's key will do. `currency` is the deployment's. */
export async function planStatement(
  client: Client,
  statement: Statement,
  currency: string,
  { signal, onProgress, words = API_WORDS }: Work = {},
): Promise<StatementPlan> {
  const { lines, failures, disputes, reversals, period } = statement;
  const known = new Map<string, Entry>();
  let matching: Matching | undefined;
  function match(): Matching {
    matching ??= matchStatement(statement, {
      currency,
      refunds: [...known.values()],
      now: Date.now(),
      words,
    });
    return matching;
  }
  function remember(refunds: Refund[]): void {
    for (const entry of refunds.map(entryOf)) {
      const old = known.get(entry.id);
      if (old?.version === entry.version && old.status === entry.status) continue;
      known.set(entry.id, entry);
      matching = undefined;
    }
  }

  /** True if it reached the end. */
  async function list(filters: Filters, maxPages = Infinity): Promise<boolean> {
    let cursor: string | null = null;
    for (let pages = 0; pages < maxPages; pages++) {
      signal?.throwIfAborted();
      const page = await client.page({ ...filters, limit: 100, cursor });
      remember(page.data);
      onProgress?.("Listing refunds", known.size);
      cursor = page.nextCursor;
      if (!cursor) return true;
    }
    return false;
  }

  const iso = (time: number): string => new Date(time).toISOString();
  // A refund can fail long after it was paid. With no sale to read, only the whole ledger is sure to have it.
  const needsWholeLedger = failures.some(
    (line) => referenceKey(line) && !isNetpgReference(line.crossReference),
  );
  if (needsWholeLedger || (!period && lines.some(({ crossReference }) => !crossReference))) await list({});
  else if (period) await list({ from: iso(period.from - LAG_MS), to: iso(period.to) });

  // A line that matched needs no more. Any other may belong to a refund from outside those dates.
  const linesBut = (...classes: LineClass[]): StatementLine[] =>
    match()
      .matches.filter((found) => !classes.includes(found.class))
      .map(({ line }) => line);
  let unsettled = [...linesBut("matched"), ...failures];
  const count = salesOf(unsettled).length;
  // A list can lag a moment behind the ledger, so a sale whose status may change is still read.
  if (count > MANY_SALES && (await list({}, count / 2))) unsettled = linesBut("matched", "outside");

  const ended = salesOf([...reversals, ...disputes.filter(({ isLost }) => isLost)]);
  const disputedSales = new Map<string, Sale>();
  for (const crossReference of ended) {
    signal?.throwIfAborted();
    disputedSales.set(saleKey(crossReference), await client.sale(crossReference));
  }
  const sales = salesOf(unsettled);
  for (const [done, crossReference] of sales.entries()) {
    signal?.throwIfAborted();
    const sale = await client.sale(crossReference);
    if (sale.truncated) throw new Error(`Sale ${crossReference} has too many refunds to be matched.`);
    remember(sale.refunds);
    onProgress?.("Reading sales", done + 1, sales.length);
  }

  const keys = [...known.values()].flatMap(({ key }) => key ?? []);
  const changes = match().matches.filter(isChange);
  return { ...match(), ...planDisputes(statement, disputedSales), changes, keys, currency };
}

function salesOf(lines: StatementLine[]): string[] {
  const spellings = lines.map((line) => line.crossReference ?? "").filter(isNetpgReference);
  return [...new Map(spellings.map((sale) => [saleKey(sale), sale])).values()];
}
