// What a sale's refunds and intents add up to.
import type { Intent } from "./intent.ts";
import type { Block } from "./records.ts";
import {
  type Asking,
  hasUnclosedCase,
  isPaid,
  isRetryable,
  keyHoldersOf,
  type Refund,
  type RefundRequest,
} from "./refund.ts";
import { supersede } from "./transitions.ts";

const MAX_REFUNDS_PER_SALE = 1000;

/** Everything that is stored about a sale, however its reference was spelt. */
export interface Sale {
  /** Oldest first, and up to date. */
  refunds: Refund[];
  intents: Intent[];
  block?: Block;
}

/** Our copy of an intent or the sale's copy, whichever is newer. */
export function latestOf(intent: Intent, { intents }: Sale): Intent {
  return intents.find(({ id, revision }) => id === intent.id && revision > intent.revision) ?? intent;
}

/** Grows with each change to the sale that could matter to an intent. */
export function versionOfSale({ refunds, block }: Sale): number {
  return refunds.reduce((sum, { history }) => sum + history.length, block?.revision ?? 0);
}

/** Points each retryable failure at the next attempt under its key. It needs the whole sale, oldest first. */
export function linkAttempts(refunds: Refund[]): Refund[] {
  return refunds.map((refund, index) => {
    if (!isRetryable(refund) || refund.supersededBy) return refund;
    const next = refunds.find((later, laterIndex) => laterIndex > index && sharesKey(later, refund));
    return next ? supersede(refund, next.id) : refund;
  });
}

export function sharesKey(one: Asking, other: Asking): boolean {
  return (
    one.idempotencyKey === other.idempotencyKey &&
    keyHoldersOf(one).some((holder) => keyHoldersOf(other).includes(holder))
  );
}

/** The refunds that were made under a key, oldest first. */
export function attemptsOf(refunds: Refund[], asking: Asking): Refund[] {
  return refunds.filter((refund) => sharesKey(refund, asking));
}

/** The intent under a key, if the service has permission to send it. */
export function permittedIntentUnder({ intents }: Sale, asking: Asking): Intent | undefined {
  return intents.find((intent) => sharesKey(intent, asking) && intent.handOver && !intent.declined);
}

/** The attempt that gives a key's result. It is the last, unless an earlier one was corrected to paid. */
export function decisiveAttempt<Attempt extends Pick<Refund, "status">>(
  attempts: Attempt[],
): Attempt | undefined {
  return attempts.findLast(({ status }) => status !== "failed") ?? attempts.at(-1);
}

/** The refunds that are paid, pending or in doubt, and the waiting intents that have no such attempt. */
export function commitmentsOf({ refunds, intents }: Sale): (Refund | Intent)[] {
  const sent = refunds.filter(({ status }) => status !== "failed");
  const unsent = intents.filter(
    (intent) => intent.standing.status === "waiting" && attemptsOf(sent, intent).length === 0,
  );
  return [...sent, ...unsent];
}

/** All that has gone back to the sale's customer, or is on its way. */
export function committedOn(sale: Sale): number {
  return totalAmountOf(commitmentsOf(sale));
}

/** What on the sale itself stands in a refund's way, whether it is asked for directly or as an intent. */
export interface Obstacles {
  isBlocked: boolean;
  /** A refund whose doubt or conflict holds the sale. */
  hold?: Refund;
  remaining: number | null;
  exceedsRemaining: boolean;
  /** It would exceed the sale even if every pending and unknown refund failed. */
  exceedsForCertain: boolean;
  isFull: boolean;
}

export function obstaclesTo(request: RefundRequest, sale: Sale): Obstacles {
  const { refunds, block } = sale;
  const { saleAmount, refunded, remaining } = balanceOf(refunds, request.saleAmount ?? saleTotalOf(sale));
  return {
    isBlocked: block?.blocked ?? false,
    hold: refunds.find(holdsSale),
    remaining,
    exceedsRemaining: remaining !== null && request.amount > remaining,
    exceedsForCertain: saleAmount !== null && refunded + request.amount > saleAmount,
    // Retries in an outage do not count, or they would lock the sale for good.
    isFull: refunds.filter((refund) => !isRetryable(refund)).length >= MAX_REFUNDS_PER_SALE,
  };
}

export interface Balance {
  saleAmount: number | null;
  refunded: number;
  reserved: number;
  remaining: number | null;
  onHold: boolean;
}

export function balanceOf(refunds: Refund[], givenSaleAmount: number | null = null): Balance {
  const saleAmount = givenSaleAmount ?? refunds.reduce(lastSaleAmount, null);
  const refunded = totalAmountOf(refunds.filter(isPaid));
  const reserved = totalAmountOf(
    refunds.filter(({ status }) => status === "pending" || status === "unknown"),
  );
  return {
    saleAmount,
    refunded,
    reserved,
    remaining: saleAmount === null ? null : Math.max(0, saleAmount - refunded - reserved),
    onHold: refunds.some(holdsSale),
  };
}

/** The last total that was given. One that came with an intent that is still unpaid counts only if it is lower. */
export function saleTotalOf({ refunds, intents }: Sale): number | null {
  const lastSent = refunds.findLast(
    ({ status, request }) => request.saleAmount !== null && (status === "succeeded" || status === "unknown"),
  );
  const askedSince = intents.filter(
    ({ hand, standing, known, handOver }) =>
      hand === "intent" &&
      (standing.status === "waiting" || standing.status === "declined") &&
      (!lastSent || known.includes(lastSent.id) || (handOver?.at ?? 0) > lastSent.createdAt),
  );
  const totals = [balanceOf(refunds).saleAmount, ...askedSince.map(({ request }) => request.saleAmount)];
  const given = totals.filter((total) => total !== null);
  return given.length > 0 ? Math.min(...given) : null;
}

export function holdsSale(refund: Refund): boolean {
  return hasUnclosedCase(refund) && refund.case.kind !== "unrecorded";
}

/** A refund that has failed, or still may, never raises the total, since a wrong total may be why it failed. */
function lastSaleAmount(total: number | null, { status, cancelled, request }: Refund): number | null {
  const { saleAmount } = request;
  if (saleAmount === null || cancelled) return total;
  return status === "failed" || status === "pending" ? Math.min(total ?? saleAmount, saleAmount) : saleAmount;
}

export function totalAmountOf(records: Asking[]): number {
  return records.reduce((total, { request }) => total + request.amount, 0);
}
