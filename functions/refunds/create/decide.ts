import { isDeepStrictEqual } from "node:util";
import type { Client } from "../client.ts";
import { FAILURES } from "../ledger/outcome.ts";
import type { Refund, RefundRequest } from "../ledger/refund.ts";
import { asOf, balanceOf } from "../ledger/sale.ts";

const MAX_ROWS_PER_SALE = 1000;

export interface Order {
  client: Client;
  idempotencyKey: string;
  request: RefundRequest;
}

/** Why a request was turned away. Nothing was sent, and no refund came of it. */
export interface Refusal {
  kind: "refused";
  code:
    | "idempotency_key_reused"
    | "sale_on_hold"
    | "possible_duplicate"
    | "exceeds_remaining"
    | "too_many_refunds"
    | "request_in_progress"
    | "gateway_paused"
    | "not_configured"
    | "store_unavailable";
  remaining?: number;
  retryAfterMs?: number;
}

export interface Replay {
  kind: "replayed";
  refund: Refund;
}

export function refuse(code: Refusal["code"], details?: Omit<Refusal, "kind" | "code">): Refusal {
  return { kind: "refused", code, ...details };
}

/** Replays or refuses an order, given all of its sale's rows. Undefined admits it. */
export function decide(
  rows: Refund[],
  { client, idempotencyKey, request }: Order,
  now: number,
  duplicateWindowMs: number,
): Replay | Refusal | undefined {
  const refunds = asOf(rows, now);

  const earlier = refunds.findLast(
    (refund) => refund.client === client.name && refund.idempotencyKey === idempotencyKey,
  );
  if (earlier) {
    if (!isDeepStrictEqual(earlier.request, request)) return refuse("idempotency_key_reused");
    const mayTryAgain = earlier.failure !== null && FAILURES[earlier.failure].retryable;
    if (!mayTryAgain) return { kind: "replayed", refund: earlier };
  }

  const { onHold, remaining } = balanceOf(refunds, request.saleAmount);
  if (onHold) return refuse("sale_on_hold");

  const isTwin = (refund: Refund): boolean =>
    refund.status !== "failed" &&
    refund.request.amount === request.amount &&
    refund.request.reference === request.reference &&
    now - refund.statusChangedAt < duplicateWindowMs;
  if (duplicateWindowMs > 0 && refunds.some(isTwin)) return refuse("possible_duplicate");

  if (remaining !== null && request.amount > remaining) {
    return refuse("exceeds_remaining", { remaining });
  }
  return rows.length >= MAX_ROWS_PER_SALE ? refuse("too_many_refunds") : undefined;
}
