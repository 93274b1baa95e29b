// Works out what the replies to a direct refund prove: paid, not paid, or in doubt.
import { type Attempt, isReplayed, REQUEST_LIFE_MS } from "./transport.ts";
import type { Problem, Refund } from "./types.ts";

/** Why an outcome is in doubt. Whichever it is, keep the idempotency key: a new one could pay twice. */
export type Doubt =
  /** NetPG's answer was lost, and an operator has the case. Wait for the webhook, or poll. */
  | "unknown"
  /** The service has not said how this key stands. Send the same request again later. */
  | "no_answer"
  /** This key has paid nothing so far, and NetPG cannot take it now. Send the same request again later. */
  | "try_later"
  /** This call was turned away, which says nothing of earlier calls under its key. See `problem`. */
  | "rejected";

export interface RefundResult {
  outcome: "paid" | "not_paid" | "in_doubt";
  doubt?: Doubt;
  refund?: Refund;
  problem?: Problem;
  /** The refund was made by an earlier request under this key. */
  replayed?: boolean;
  retryAfterMs?: number;
  /** What happened, for a person. */
  message: string;
}

/** Refusals that the service gives only after it has found no payment under the key. */
const REFUSED_AFTER_LOOKING = [
  "sale_on_hold",
  "possible_duplicate",
  "exceeds_remaining",
  "too_many_refunds",
  "limit_exceeded",
];

/** The service found no payment under the key, and takes no new refund for now. */
const NOT_NOW = ["gateway_paused", "refunds_stopped"];

/** A request that is refused for its form could never have been paid. */
const MALFORMED = ["invalid_request", "payload_too_large", "unsupported_media_type"];

export function outcomeOf(refund: Refund): RefundResult {
  const { status, failure } = refund;
  if (status === "succeeded") return { outcome: "paid", refund, message: "It was paid." };
  // A superseded failure says nothing of the attempt that came after it.
  if (status === "failed" && failure && !refund.supersededBy) {
    const { retryable, message } = failure;
    return retryable
      ? { outcome: "in_doubt", doubt: "try_later", refund, message }
      : { outcome: "not_paid", refund, message };
  }
  const doubt = status === "unknown" ? "unknown" : "no_answer";
  return { outcome: "in_doubt", doubt, refund, message: "It may have been paid. Do not refund again." };
}

export function resultOf(last: Attempt, earlier: Attempt[]): RefundResult {
  const { problem, retryAfterMs, summary: message } = last;
  const unanswered = earlier.findLast(leavesDoubt);
  const refund = last.status === 201 || last.status === 202 ? (last.json as Refund) : problem?.refund;
  if (typeof refund?.id === "string" && problem?.code !== "limit_exceeded") {
    const result = { ...outcomeOf(refund), problem, replayed: isReplayed(last), retryAfterMs };
    if (result.doubt !== "try_later" || !unanswered) return result;
    // A request whose reply was lost may still make the next attempt.
    return { ...result, doubt: "no_answer", message: unanswered.summary };
  }

  const inDoubt = (doubt: Doubt, waitMs = retryAfterMs): RefundResult => {
    // The refund that an earlier reply showed is still the best that is known.
    const shown = earlier.findLast((attempt) => attempt.problem?.refund)?.problem?.refund;
    return { outcome: "in_doubt", doubt, refund: shown, problem, retryAfterMs: waitMs, message };
  };
  const notPaid: RefundResult = { outcome: "not_paid", refund: problem?.refund, problem, message };

  if (!problem || leavesDoubt(last)) return inDoubt("no_answer");
  if (NOT_NOW.includes(problem.code)) return inDoubt(unanswered ? "no_answer" : "try_later");
  if (REFUSED_AFTER_LOOKING.includes(problem.code)) {
    // A request whose reply was lost may still be running, and may be paid even though this one was refused.
    const runningForMs = unanswered ? unanswered.sentAt + REQUEST_LIFE_MS - last.sentAt : 0;
    return runningForMs > 0 ? inDoubt("no_answer", runningForMs) : notPaid;
  }
  if (unanswered) return inDoubt("no_answer");
  // The storefront may have been removed since this same request was paid.
  return MALFORMED.includes(problem.code) && !problem.errors?.onBehalfOf ? notPaid : inDoubt("rejected");
}

function leavesDoubt({ status, problem }: Attempt): boolean {
  if (!problem) return status !== 429;
  if (problem.refund?.status === "failed" || NOT_NOW.includes(problem.code)) return false;
  return status >= 500 || problem.code === "request_in_progress";
}
