import type { Refusal } from "../refunds/create/submission.ts";
import { refundForCaller } from "../refunds/intents/callers.ts";
import { maySee } from "../refunds/ledger/client.ts";
import { FAILURES } from "../refunds/ledger/outcome.ts";
import type { Refund } from "../refunds/ledger/refund.ts";
import { viewOf } from "../refunds/ledger/view.ts";
import { asTheyStand } from "../refunds/records/lapse.ts";
import { type Call, json, type Reply } from "./call.ts";
import { readBody } from "./fields.ts";
import { readIdempotencyKey, refundInput, submissionOf } from "./inputs.ts";
import { problem } from "./problems.ts";

const DETAILS: Record<NonNullable<Refusal["detail"]>, string> = {
  blocked:
    "An operator has blocked this sale, as for a chargeback, which has paid the customer already. Do not refund it another way. If it is unblocked, send this request again with the same key and reference.",
  same_amount:
    "This sale already has a refund of this amount, which was or may be paid, and this client's duplicates are judged by amount alone. Do not send this one again. If the customer is owed both, ask an operator.",
  paid_alike:
    "While this refund waited, someone else refunded the same sale, which may have paid this customer. An operator will decide whether it is still owed. Do not refund it another way: send the same request again later.",
  paid_elsewhere:
    "The amount is more than is left of the sale, and this refund seems to have been paid another way already. Do not send it again, even for a lower amount, unless an operator confirms that the customer is still owed.",
  cancelled:
    "A refund of this sale with the same amount and reference was cancelled, so an operator must decide whether this one is owed. Do not refund it another way: send the same request again later.",
  handed_over:
    "The service has taken on another refund under this key, and may yet pay it. Read the sale's intents, and cancel that one first. Only once that is answered 200, ask for the different amount under a new key and reference.",
};

export async function postRefund(call: Call): Promise<Reply> {
  const { deps, event, client } = call;
  const submission = await submissionOf(call, readIdempotencyKey(event), readBody(call, refundInput));
  const result = await refundForCaller(deps, submission);
  if (result.kind === "refused") return showRefusal(call, result);

  const { refund } = result;
  const headers = { ...locate(refund, result.kind === "replayed"), ...retryAfter(result) };
  if (refund.status === "succeeded") return show(call, refund, 201, headers);
  if (refund.status === "unknown") return show(call, refund, 202, headers);
  const view = viewOf(refund, client.role);
  const code = view.failure?.code ?? "request_in_progress";
  // Some failures have advice of their own, because the code's usual advice could pay twice.
  const isUsual = !view.failure || view.failure.message === FAILURES[view.failure.code].message;
  return problem(code, { refund: view, ...(!isUsual && { detail: view.failure?.message }) }, headers);
}

export async function getRefund(call: Call): Promise<Reply> {
  const { deps, client, parameter } = call;
  const stored = await deps.store.read("refund", parameter);
  const [refund] = stored && maySee(client, stored) ? await asTheyStand(deps, [stored]) : [];
  return refund ? show(call, refund) : problem("not_found");
}

export function show({ client }: Call, refund: Refund, status = 200, headers?: Reply["headers"]): Reply {
  return { ...json(status, viewOf(refund, client.role), headers), facts: { refundId: refund.id } };
}

export function showRefusal({ client, deps }: Call, refusal: Refusal): Reply {
  const { code, detail, remaining, limit } = refusal;
  const existing =
    refusal.existing && maySee(client, refusal.existing) ? viewOf(refusal.existing, client.role) : undefined;
  const currency = remaining !== undefined || limit ? deps.policy.currency : undefined;
  return problem(
    code,
    { ...(detail && { detail: DETAILS[detail] }), existing, remaining, limit, currency },
    retryAfter(refusal),
  );
}

export function locate({ id }: Refund, replayed: boolean): Reply["headers"] {
  return { location: `/v1/refunds/${id}`, ...(replayed && { "idempotent-replayed": "true" }) };
}

function retryAfter({ retryAfterMs }: { retryAfterMs?: number }): Reply["headers"] {
  return retryAfterMs ? { "retry-after": String(Math.ceil(retryAfterMs / 1000)) } : {};
}
