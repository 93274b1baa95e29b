// What else may be the refund that a row asks for: one that was made, one that waits, or a link that is out.
import { saleKey } from "../../../functions/common/spelling.ts";
import type { Intent, Refund, Sale } from "../../client/index.ts";
import type { Words } from "../words.ts";
import { type BatchLine, ownReferenceKey } from "./lines.ts";

export type Claim = Refund | Intent;

export interface Allowances {
  /** Pay a row even if its sale has a refund of that amount, and no reference tells the two apart. */
  allowSameAmount?: boolean;
  /** The batches whose sales and amounts this one is meant to pay again. */
  repeats: string[];
}

/** A list repeats a batch if most of its rows do, or this many: that batch may have stopped half way. */
const MANY_ROWS = 10;

export function standing({ refunds }: Sale): Refund[] {
  return refunds.filter(({ status }) => status !== "failed");
}

/** What has paid or may yet pay. Whoever asked for a refund that failed retryably was told to send it again. */
export function claimsOn(sale: Sale, batch?: string): Claim[] {
  const last = [...new Map(sale.refunds.map((refund) => [refund.idempotencyKey, refund])).values()];
  return [
    ...standing(sale),
    ...sale.intents,
    ...last.filter((one) => one.failure?.retryable && one.batch !== batch),
  ];
}

export function isUnsent({ status }: BatchLine): boolean {
  return status === "to_pay" || status === "held";
}

/** At any age, and wider than the service's guard: a list is often older than two minutes. */
export function isTwin(line: BatchLine, claim: Claim, { allowSameAmount, repeats }: Allowances): boolean {
  if (claim.amount !== line.amount) return false;
  if (!line.reference || !claim.reference) return !allowSameAmount && !repeats.includes(claim.batch ?? "");
  return ownReferenceKey(line.reference) === ownReferenceKey(claim.reference);
}

/** The batches, `meant` aside, whose sales and amounts the unsent rows repeat, whatever their references. */
export function repeatedBatches(lines: BatchLine[], sales: Map<string, Sale>, meant: string[]): string[] {
  const unsent = lines.filter(isUnsent);
  const counts = new Map<string, number>();
  for (const line of unsent) {
    const sale = sales.get(saleKey(line.crossReference));
    const same = sale
      ? claimsOn(sale).filter(({ amount, origin }) => amount === line.amount && origin !== "outside")
      : [];
    for (const name of new Set(same.map(({ batch }) => batch))) {
      if (name && !meant.includes(name)) counts.set(name, (counts.get(name) ?? 0) + 1);
    }
  }
  return [...counts]
    .filter(([, rows]) => rows > unsent.length / 2 || rows >= MANY_ROWS)
    .map(([name]) => name);
}

export function twinMessage(twin: Claim | undefined, words: Words): string {
  const message = `It looks like a refund that this sale already has${twin ? `: ${describe(twin, words)}` : ""}.`;
  return twin && "waitingFor" in twin ? `${message} Let that one be paid, or cancel it first.` : message;
}

export function describe(claim: Claim, { money }: Words): string {
  const { id, amount, currency, reference, client, batch, status } = claim;
  const details = [reference && `reference ${reference}`, batch ? `batch ${batch}` : `by ${client}`];
  const state = status === "offered" ? "a live link" : status === "failed" ? "waiting for a retry" : status;
  return `${[money(amount, currency), ...details.filter(Boolean), state].join(", ")} (${id})`;
}
