// What a caller asks for, and the ways in which it can end without a new refund.

import { LEASE_MARGIN_MS } from "../../common/timing.ts";
import type { Client } from "../ledger/client.ts";
import type { Intent } from "../ledger/intent.ts";
import type { Limit } from "../ledger/records.ts";
import { type Asking, askingOf, type Refund, type RefundRequest, refundId } from "../ledger/refund.ts";
import type { PayingPorts } from "../ports.ts";

export interface Submission {
  client: Client;
  idempotencyKey: string;
  request: RefundRequest;
  onBehalfOf?: Client;
  batch?: string;
  /** Set when this is an attempt to pay an intent. `client` then says only whose limits apply. */
  intent?: Intent;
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
    | "cancelled"
    | "limit_exceeded"
    | "request_in_progress"
    | "gateway_paused"
    | "refunds_stopped"
    | "not_configured"
    | "store_unavailable";
  /** The refund that is in the way. */
  existing?: Refund;
  /** Chooses other advice, where the code's usual advice does not fit. */
  detail?: "blocked" | "same_amount" | "handed_over" | "paid_alike" | "paid_elsewhere" | "cancelled";
  remaining?: number;
  limit?: Limit;
  retryAfterMs?: number;
}

export interface Replay {
  kind: "replayed";
  refund: Refund;
  retryAfterMs?: number;
}

export function refuse(code: Refusal["code"], details?: Omit<Refusal, "kind" | "code">): Refusal {
  return { kind: "refused", code, ...details };
}

/**
 * The names under which a submission's key counts as used. The caller's is always one, so adding or
 * dropping `onBehalfOf` or `batch` on a retry cannot pay again. No client's name has a colon.
 */
export function keyHoldersFor({ client, onBehalfOf, batch }: Submission): string[] {
  const shared =
    batch !== undefined && client.role === "operator" ? [`batch:${encodeURIComponent(batch)}`] : [];
  return [client.name, ...(onBehalfOf ? [onBehalfOf.name] : []), ...shared];
}

/** Who is asking for what, as a refund or an intent keeps it. */
export type Asker = Asking & Pick<Refund, "wantsWebhooks">;

export function askerOf(submission: Submission): Asker {
  const { client, idempotencyKey, request, onBehalfOf, batch } = submission;
  const keyHolders = keyHoldersFor(submission);
  const { name, guard, webhook } = onBehalfOf ?? client;
  return {
    client: name,
    idempotencyKey,
    request,
    hand: "direct",
    wantsWebhooks: webhook !== undefined,
    ...(guard && { guard }),
    ...(onBehalfOf && { madeBy: client.name }),
    ...(batch !== undefined && { batch }),
    ...(keyHolders.length > 1 && { keyHolders }),
  };
}

/** An intent's attempts belong to whoever asked for it, even when the sender or an operator makes them. */
function askerOfAttempt(intent: Intent): Asker & Pick<Refund, "intent" | "heardByIntent" | "approvedBy"> {
  const { wantsWebhooks, ownEvents, handOver } = intent;
  return {
    ...askingOf(intent),
    hand: intent.hand === "link" && handOver?.how === "pressed" ? "link" : "intent",
    intent: intent.id,
    wantsWebhooks: wantsWebhooks && !ownEvents,
    ...(wantsWebhooks && ownEvents && { heardByIntent: true }),
    ...(handOver?.how === "approved" && { approvedBy: handOver.by }),
  };
}

/** The pending row that a submission would become. */
export function draftRefund(deps: PayingPorts, submission: Submission, owner: string, row: number): Refund {
  const { client, request, onBehalfOf, intent } = submission;
  const now = deps.clock.now();
  const note = onBehalfOf ? `On behalf of ${onBehalfOf.name}.` : null;
  return {
    kind: "refund",
    id: refundId({ crossReference: request.crossReference, row }, owner),
    revision: 1,
    row,
    owner,
    ...(intent ? askerOfAttempt(intent) : askerOf(submission)),
    currency: deps.policy.currency,
    status: "pending",
    gatewayReference: null,
    failure: null,
    case: null,
    reported: null,
    withdrawn: false,
    leaseUntil: deps.deadline + LEASE_MARGIN_MS,
    createdAt: now,
    updatedAt: now,
    statusChangedAt: now,
    history: [{ at: now, actor: client.name, event: "created", status: "pending", note }],
    webhooks: [],
  };
}
