import { STATUS_CODES } from "node:http";
import type * as z from "zod/mini";
import { FAILURES } from "../refunds/ledger/outcome.ts";
import { json, type Reply } from "./call.ts";
import type { REPLY_SCHEMAS } from "./reply-schemas.ts";

const NOT_SENT = "This request sent nothing. Retry later with the same idempotency key.";

/** The errors that a direct refund can give, each with its HTTP status and what the caller should do next. */
const REFUND_PROBLEMS = {
  invalid_request: [400, "Correct the request and send it again."],
  missing_idempotency_key: [
    400,
    "Send an Idempotency-Key header that is unique to this refund, and reuse it on every retry.",
  ],
  unauthorized: [401, "Send a current API key as `Authorization: Bearer <key>`."],
  forbidden: [403, "This key's role does not allow that. A viewer only reads, and cases need an operator."],
  limit_exceeded: [
    403,
    "This refund would pass a limit of this client's, and was not sent. Send it again under the same key when the limit allows.",
  ],
  request_in_progress: [
    409,
    "This refund, or another on its sale, is under way. Send the same request again after Retry-After.",
  ],
  sale_on_hold: [
    409,
    "An earlier refund of this sale may have been paid. Once an operator has resolved it, send this request again with the same key and reference.",
  ],
  possible_duplicate: [
    409,
    "This sale already has a refund with the same amount and reference, which was or may be paid. Do not send this one again. Only if the customer is owed both, give it a different reference.",
  ],
  payload_too_large: [413, "Keep the body within 16 KB."],
  unsupported_media_type: [415, "Send the body as application/json or application/x-www-form-urlencoded."],
  idempotency_key_reused: [
    422,
    "This key was used for a different request. If `existing` is the refund that you mean, its status stands: do not use a new key for it. If it failed and is retryable, send its original request again under this key. Otherwise a new key is only for a refund that failed for good, or for another refund.",
  ],
  exceeds_remaining: [422, "The amount is more than is left of the sale. Refund at most `remaining`."],
  too_many_refunds: [
    422,
    "This sale has reached its limit of 1,000 refunds. Ask NetPG's support to make any more.",
  ],
  invalid_cross_reference: [422, FAILURES.invalid_cross_reference.message],
  invalid_amount: [422, FAILURES.invalid_amount.message],
  missing_amount: [422, FAILURES.missing_amount.message],
  exceeds_sale_amount: [422, FAILURES.exceeds_sale_amount.message],
  resolved_as_failed: [422, FAILURES.resolved_as_failed.message],
  cancelled: [422, FAILURES.cancelled.message],
  internal_error: [
    500,
    "The service failed, and a refund may have been sent. Retry only with the same idempotency key.",
  ],
  missing_merchant_id: [502, FAILURES.missing_merchant_id.message],
  invalid_merchant_id: [502, FAILURES.invalid_merchant_id.message],
  account_not_active: [502, FAILURES.account_not_active.message],
  gateway_unreachable: [503, FAILURES.gateway_unreachable.message],
  gateway_paused: [503, `Refunds are paused because NetPG is not answering clearly. ${NOT_SENT}`],
  refunds_stopped: [503, `Refunds have been stopped by the service's operator. ${NOT_SENT}`],
  store_unavailable: [503, `The refund records cannot be reached. ${NOT_SENT}`],
  not_configured: [503, `The service's secrets are unset or unreadable: tell its operator. ${NOT_SENT}`],
} as const;

/** Those, and the errors that only other routes give. */
export const PROBLEMS = {
  ...REFUND_PROBLEMS,
  not_found: [404, "There is nothing here for this key. Check the path and the ID."],
  method_not_allowed: [405, "Use a method from the Allow header."],
  no_case: [409, "This refund has no case, so there is nothing to acknowledge."],
  status_is_final: [
    409,
    "This refund's status is final, and differs from that outcome. Read it again. Correct it only on proof of where the money is.",
  ],
  status_not_final: [
    409,
    "This refund is still unknown, so there is nothing to correct. Resolve it instead.",
  ],
  refund_changed: [409, "This refund has changed since that version. Look at it again before you decide."],
  too_many_changes: [409, "This refund's history is full, so it takes no more notes or corrections."],
  reference_in_use: [
    409,
    "This sale already has this reference, with another amount or for another storefront. Nothing was stored. Only if the customer is owed both, give this one a reference of its own.",
  ],
  sale_changed: [409, "This sale has changed since you looked at it. Look at it again before you decide."],
  intent_changed: [409, "This intent has changed since that version. Look at it again before you decide."],
  not_cancellable: [409, "This intent has been paid, or may have been, so it cannot be cancelled."],
  not_settleable: [
    409,
    "Only a succeeded refund of the same sale can settle an intent, and not one that is paid, cancelled or awaiting NetPG's answer.",
  ],
  refunds_not_stopped: [409, "Intents are put back only while refunds are stopped for a restore."],
} as const satisfies Record<string, readonly [number, string]>;

export type ProblemCode = keyof typeof PROBLEMS;

export const PROBLEM_CODES = Object.keys(PROBLEMS) as ProblemCode[];
export const REFUND_CODES = Object.keys(REFUND_PROBLEMS) as ProblemCode[];

const RETRY_AFTER: Partial<Record<ProblemCode, string>> = { request_in_progress: "1", refunds_stopped: "60" };

type ProblemBody = z.output<typeof REPLY_SCHEMAS.IntentProblem>;
type ProblemDetails = Partial<Omit<ProblemBody, "type" | "title" | "status" | "code">>;

export class Problem extends Error {
  readonly reply: Reply;

  constructor(code: ProblemCode, details?: ProblemDetails, headers?: Reply["headers"]) {
    super(code);
    this.reply = problem(code, details, headers);
  }
}

/** An RFC 9457 reply. */
export function problem(code: ProblemCode, details?: ProblemDetails, headers?: Reply["headers"]): Reply {
  const [status, detail] = PROBLEMS[code];
  const body = { type: "about:blank", title: STATUS_CODES[status], status, code, detail, ...details };
  const retryAfter = RETRY_AFTER[code] ?? (status > 500 && "5");
  const all = {
    "content-type": "application/problem+json",
    ...(retryAfter && { "retry-after": retryAfter }),
    ...headers,
  };
  return {
    ...json(status, body, all),
    facts: { code, refundId: details?.refund?.id, intentId: details?.intent?.id },
  };
}

/** A 400, from pairs of a field and what is wrong with it. */
export function invalid(...errors: [field: string, message: string][]): Problem {
  const shown = errors.slice(0, 20).map(([field, message]) => [field.slice(0, 60), message] as const);
  const detail = shown.map(([field, message]) => `${field}: ${message}`).join(" ");
  return new Problem("invalid_request", { detail, errors: Object.fromEntries(shown) });
}
