// What a sale's rows add up to.
import { hasUnclosedCase, isRetryable, keyHoldersOf, type Refund, type Status } from "./refund.ts";
import { supersede, upToDate } from "./transitions.ts";

export interface Balance {
  saleAmount: number | null;
  refunded: number;
  reserved: number;
  remaining: number | null;
  onHold: boolean;
}

/** Stored rows as they stand now, without those that are not refunds. */
export function asOf(rows: Refund[], now: number): Refund[] {
  return rows.filter((row) => !row.withdrawn).map((row) => upToDate(row, now));
}

/** Given a whole sale, oldest first, gives each retryable failure the next attempt under its key. */
export function linkAttempts(refunds: Refund[]): Refund[] {
  return refunds.map((refund, index) => {
    if (!isRetryable(refund) || refund.supersededBy) return refund;
    const next = refunds.find((later, laterIndex) => laterIndex > index && sharesKey(later, refund));
    return next ? supersede(refund, next.id) : refund;
  });
}

export function sharesKey(one: Refund, other: Refund): boolean {
  return (
    one.idempotencyKey === other.idempotencyKey &&
    keyHoldersOf(one).some((holder) => keyHoldersOf(other).includes(holder))
  );
}

export function balanceOf(refunds: Refund[], givenSaleAmount: number | null = null): Balance {
  const saleAmount = givenSaleAmount ?? refunds.reduce(lastSaleAmount, null);
  const refunded = sum(refunds, ["succeeded"]);
  const reserved = sum(refunds, ["pending", "unknown"]);
  return {
    saleAmount,
    refunded,
    reserved,
    remaining: saleAmount === null ? null : Math.max(0, saleAmount - refunded - reserved),
    onHold: refunds.some(holdsSale),
  };
}

export function holdsSale(refund: Refund): boolean {
  return hasUnclosedCase(refund) && refund.case.kind !== "unrecorded";
}

/** A refund that has failed, or yet may, never raises the cap: its total may be the very mistake. */
function lastSaleAmount(cap: number | null, { status, request: { saleAmount } }: Refund): number | null {
  if (saleAmount === null) return cap;
  return status === "failed" || status === "pending" ? Math.min(cap ?? saleAmount, saleAmount) : saleAmount;
}

function sum(refunds: Refund[], statuses: Status[]): number {
  return refunds
    .filter(({ status }) => statuses.includes(status))
    .reduce((total, { request }) => total + request.amount, 0);
}
