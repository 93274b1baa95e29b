import { STATUS_CODES } from "node:http";
import { FAILURES } from "../refunds/ledger/outcome.ts";
import type { RefundView } from "../refunds/ledger/view.ts";
import { json, type Reply } from "./call.ts";

const NOT_SENT = "This request sent nothing. Retry later with the same idempotency key.";

/** Every error code, with its HTTP status and what the caller should do next. */
export const PROBLEMS = {
  invalid_request: [400, "Correct the request and send it again."],
  missing_idempotency_key: [
    400,
    "Send an Idempotency-Key header that is unique to this refund, and reuse it on every retry.",
  ],
  unauthorized: [401, "Send a current API key as `Authorization: Bearer <key>`."],
  forbidden: [403, "This needs an operator's key."],
  not_found: [404, "There is nothing here for this key. Check the path and the ID."],
  method_not_allowed: [405, "Use a method from the Allow header."],
  request_in_progress: [
    409,
    "This refund, or another on its sale, is under way. Send the same request again after Retry-After.",
  ],
  sale_on_hold: [
    409,
    "An earlier refund of this sale may have been paid. Wait until an operator resolves it.",
  ],
  possible_duplicate: [
    409,
    "This sale has just had a refund with the same amount and reference. If a second is meant, give it a different reference.",
  ],
  no_case: [409, "This refund has no case, so there is nothing to acknowledge."],
  status_is_final: [409, "This refund's status is final, and differs from that outcome. Read it again."],
  payload_too_large: [413, "Keep the body within 16 KB."],
  unsupported_media_type: [415, "Send the body as application/json or application/x-www-form-urlencoded."],
  idempotency_key_reused: [
    422,
    "This key was used for a different request. Repeat that one exactly, or use a new key for a new refund.",
  ],
  exceeds_remaining: [422, "The amount is more than is left of the sale. Refund at most `remaining`."],
  too_many_refunds: [
    422,
    "This sale has reached its limit of 1,000 refund attempts. Ask NetPG's support to make any more.",
  ],
  invalid_cross_reference: [422, FAILURES.invalid_cross_reference.message],
  invalid_amount: [422, FAILURES.invalid_amount.message],
  missing_amount: [422, FAILURES.missing_amount.message],
  exceeds_sale_amount: [422, FAILURES.exceeds_sale_amount.message],
  resolved_as_failed: [422, FAILURES.resolved_as_failed.message],
  internal_error: [
    500,
    "The service failed, and a refund may have been sent. Retry only with the same idempotency key.",
  ],
  missing_merchant_id: [502, FAILURES.missing_merchant_id.message],
  invalid_merchant_id: [502, FAILURES.invalid_merchant_id.message],
  account_not_active: [502, FAILURES.account_not_active.message],
  gateway_unreachable: [503, FAILURES.gateway_unreachable.message],
  gateway_paused: [503, `Refunds are paused because NetPG is not answering clearly. ${NOT_SENT}`],
  store_unavailable: [503, `The refund records cannot be reached. ${NOT_SENT}`],
  not_configured: [503, `The service's secrets are unset or unreadable: tell its operator. ${NOT_SENT}`],
} as const satisfies Record<string, [number, string]>;

export type ProblemCode = keyof typeof PROBLEMS;

export const PROBLEM_CODES = Object.keys(PROBLEMS) as ProblemCode[];

export interface ProblemDetails {
  detail?: string;
  errors?: Record<string, string>;
  refund?: RefundView;
  remaining?: number;
}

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
  const retryAfter = code === "request_in_progress" ? "1" : status > 500 && "5";
  const all = {
    "content-type": "application/problem+json",
    ...(retryAfter && { "retry-after": retryAfter }),
    ...headers,
  };
  return { ...json(status, body, all), facts: { code, refundId: details?.refund?.id } };
}

/** A 400, from pairs of a field and what is wrong with it. */
export function invalid(...errors: [field: string, message: string][]): Problem {
  const shown = errors.slice(0, 20).map(([field, message]) => [field.slice(0, 60), message] as const);
  const detail = shown.map(([field, message]) => `${field}: ${message}`).join(" ");
  return new Problem("invalid_request", { detail, errors: Object.fromEntries(shown) });
}
