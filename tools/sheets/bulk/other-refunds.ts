// A sale's other refunds, any of which may be the one that a row asks for: made, waiting or offered as a link.
import { saleKey } from "../../../functions/common/spelling.ts";
import { plainReference } from "../../../functions/refunds/ledger/duplicates.ts";
import type { Intent, Refund, Sale } from "../../client/index.ts";
import { statusInWords, type Words } from "../words.ts";
import { type BatchLine, referenceForKey } from "./lines.ts";

export type OtherRefund = Refund | Intent;

export interface Allowances {
  /** Pay a row even if its sale has a refund of that amount, and no reference tells the two apart. */
  allowSameAmount?: boolean;
  /** The batches whose sales and amounts this one is meant to pay again. */
  repeats: string[];
  /** By row number, the similar refunds that a person has seen. If this is given, any other holds its row. */
  similarSeen?: Map<number, string[]>;
}

/** A list repeats a batch if most of its rows do, or this many: that batch may have stopped half way. */
const MANY_ROWS = 10;
const MOST_NAMED = 3;

export function notFailed({ refunds }: Sale): Refund[] {
  return refunds.filter(({ status }) => status !== "failed");
}

/** What has been paid, or may yet be. A retryable failure counts, since its asker was told to send it again. */
export function paidOrPromised(sale: Sale, batch?: string): OtherRefund[] {
  const latestByKey = new Map(sale.refunds.map((refund) => [refund.idempotencyKey, refund]));
  const awaitsRetry = (refund: Refund): unknown => refund.failure?.retryable && refund.batch !== batch;
  return [
    ...notFailed(sale),
    ...sale.intents,
    ...[...latestByKey.values()].filter((one) => one.settledBy || awaitsRetry(one)),
  ];
}

export function isUnsent({ status }: BatchLine): boolean {
  return status === "to_pay" || status === "held";
}

/** References are compared as the service compares them, and without the zeros that a spreadsheet drops. */
export function comparableReference(reference: string | null): string {
  return saleKey(plainReference(referenceForKey(reference)));
}

export function hasSameReference(line: BatchLine, other: BatchLine | OtherRefund): boolean {
  return comparableReference(line.reference) === comparableReference(other.reference);
}

/** Unlike the service's own check, this has no time limit, and a missing reference may be any reference. */
export function mayBeDuplicate(line: BatchLine, other: OtherRefund, allowed: Allowances): boolean {
  const isAllowed = allowed.allowSameAmount || allowed.repeats.includes(other.batch ?? "");
  if (other.amount !== line.amount) return false;
  if (!line.reference || !other.reference) return !isAllowed;
  return hasSameReference(line, other);
}

/** Less sure than a duplicate: one refund can go by two references, or be asked for with two amounts. */
export function isSimilar(line: BatchLine, other: OtherRefund, { repeats }: Allowances): boolean {
  if (other.amount === line.amount) return !repeats.includes(other.batch ?? "");
  return Boolean(line.reference) && hasSameReference(line, other);
}

/** The service would hold this row, because an operator cancelled the same refund under another key. */
export function isCancellationOf(line: BatchLine, refund: Refund): boolean {
  const isSame = refund.amount === line.amount && hasSameReference(line, refund);
  return refund.failure?.code === "cancelled" && !refund.settledBy && isSame;
}

/** The batches whose sales and amounts the unsent rows repeat, whatever their references. */
export function repeatedBatches(lines: BatchLine[], sales: Map<string, Sale>, allowed: string[]): string[] {
  const unsent = lines.filter(isUnsent);
  const counts = new Map<string, number>();
  for (const line of unsent) {
    const sale = sales.get(saleKey(line.crossReference));
    const same = sale
      ? paidOrPromised(sale).filter(({ amount, origin }) => amount === line.amount && origin !== "outside")
      : [];
    for (const name of new Set(same.map(({ batch }) => batch))) {
      if (name && !allowed.includes(name)) counts.set(name, (counts.get(name) ?? 0) + 1);
    }
  }
  return [...counts]
    .filter(([, rows]) => rows > unsent.length / 2 || rows >= MANY_ROWS)
    .map(([name]) => name);
}

export function duplicateMessage(other: OtherRefund | undefined, words: Words): string {
  const message = `It looks like a refund that this sale already has${other ? `: ${describe(other, words)}` : ""}.`;
  return other && "waitingFor" in other ? `${message} Let that one be paid, or cancel it first.` : message;
}

export function similarMessage(line: BatchLine, similar: OtherRefund[], words: Words): string {
  const named = similar.slice(0, MOST_NAMED).map((other) => {
    const shared = other.amount === line.amount ? "amount" : "reference";
    return `The sale already has a refund of the same ${shared}: ${describe(other, words)}.`;
  });
  if (similar.length > MOST_NAMED) named.push(`It has ${similar.length - MOST_NAMED} more like that.`);
  return named.join(" ");
}

export function cancelledMessage({ id, history }: Refund): string {
  const cancel = history.find(({ event }) => event === "cancelled");
  const why = cancel?.note ? `, with the note "${cancel.note}"` : "";
  return `A refund of this sale, amount and reference was cancelled${why} (${id}). Only if it is owed after all, give the row a reference of its own.`;
}

export function describe(other: OtherRefund, { money }: Words): string {
  const { id, amount, currency, reference, client, batch, status } = other;
  const details = [reference && `reference ${reference}`, batch ? `batch ${batch}` : `by ${client}`];
  const settledBy = "settledBy" in other && other.settledBy;
  const state = settledBy
    ? `paid by ${settledBy}`
    : status === "failed"
      ? "waiting for a retry"
      : statusInWords(status);
  return `${[money(amount, currency), ...details.filter(Boolean), state].join(", ")} (${id})`;
}
