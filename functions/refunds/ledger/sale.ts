import { movedMoney } from "./outcome.ts";
import { hasUnclosedCase, type Refund } from "./refund.ts";
import { expire } from "./transitions.ts";

export interface Balance {
  saleAmount: number | null;
  refunded: number;
  reserved: number;
  remaining: number | null;
  onHold: boolean;
}

/** Stored rows as they stand now: withdrawn ones gone, lapsed leases applied. */
export function asOf(rows: Refund[], now: number): Refund[] {
  return rows.filter((row) => !row.withdrawn).map((row) => expire(row, now));
}

export function balanceOf(refunds: Refund[], givenSaleAmount: number | null = null): Balance {
  const lastGiven = refunds.findLast(({ request }) => request.saleAmount !== null);
  const saleAmount = givenSaleAmount ?? lastGiven?.request.saleAmount ?? null;
  // NetPG's word that it paid counts even where an operator said that it had not.
  const refunded = sum(refunds, (r) => r.status === "succeeded" || movedMoney(r.reported));
  const reserved = sum(refunds, (r) => r.status === "pending" || r.status === "unknown");
  return {
    saleAmount,
    refunded,
    reserved,
    remaining: saleAmount === null ? null : Math.max(0, saleAmount - refunded - reserved),
    onHold: refunds.some(isInDoubt),
  };
}

function isInDoubt(refund: Refund): boolean {
  return hasUnclosedCase(refund) && refund.case.kind !== "unrecorded";
}

function sum(refunds: Refund[], counts: (refund: Refund) => boolean): number {
  return refunds.filter(counts).reduce((total, { request }) => total + request.amount, 0);
}
