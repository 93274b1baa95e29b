// The API's codes, in finance's words. Its own `detail` is written for a storefront's developer.
import { REASONS } from "../../../functions/refunds/ledger/reasons.ts";
import { ApiError } from "../../client/client.ts";
import type { Problem } from "../../client/types.ts";
import type { Words } from "../../sheets/words.ts";
import { money } from "./figures.ts";

const NO_ANSWER = "The service did not answer. Check your connection, and try again.";

const PROBLEMS: Record<string, string> = {
  ...REASONS,
  unauthorized: "That key is not known. It may have been revoked or replaced.",
  forbidden: "Your key is not allowed to do this.",
  not_found: "Nothing was found at this address. Check the link.",
  request_in_progress: "A refund of this sale is being sent just now. Look again in a minute.",
  sale_on_hold: "An earlier refund of this sale may have been paid. Its case must be resolved first.",
  possible_duplicate:
    "This sale already has a refund with the same amount and reference. Only if the customer is owed both, give this one a reference of its own.",
  idempotency_key_reused: "This was sent before with other details. Look at its sale before doing more.",
  reference_in_use: "This sale already has that reference, with another amount or for another shop.",
  intent_changed: "This changed after you looked, so it was left alone. Look at it again.",
  not_cancellable: "This has been paid, or may have been, so it cannot be cancelled.",
  not_settleable:
    "This has been sent or cancelled, or the other refund is no longer shown as paid. Look at it again.",
  sale_changed: "This sale has had another refund since you looked, so nothing was sent.",
  no_case: "This refund has no case.",
  status_is_final: "This refund already has another outcome or NetPG reference. Look at it again.",
  status_not_final: "This refund is still in doubt. Resolve its case instead.",
  refund_changed: "This refund changed after you looked, so nothing was done. Look at it again.",
  gateway_paused: "Refunds are paused, because NetPG is not answering clearly.",
  refunds_stopped: "Refunds have been switched off by whoever runs the service.",
  not_configured: "The service is not fully set up. Tell whoever runs it.",
  internal_error: "The service had a fault.",
};

const FIELDS: Record<string, string> = {
  crossReference: "A sale's reference is 1 to 64 letters and digits.",
  gatewayReference: "NetPG's reference is 1 to 64 letters and digits.",
  onBehalfOf: "That shop is no longer known.",
  paidAt: "The day on which it was paid must be from 2000 until today.",
  q: "That search is too long.",
  status: "That is not a status. Choose it again.",
  case: "That is not a kind of case. Choose it again.",
  timeZone: "The service does not know this browser's time zone.",
};

export function reasonFor(code = ""): string | undefined {
  return PROBLEMS[code];
}

export const WORDS: Words = { money, reasonFor, flag: () => "" };

function explainProblem(problem: Problem | undefined): string {
  if (!problem) return NO_ANSWER;
  const { code, detail, errors = {}, remaining, limit, currency } = problem;
  if (remaining !== undefined) return `Only ${money(remaining, currency)} is left of this sale.`;
  if (limit) {
    const scope = limit.kind === "maxRefund" ? "for one refund" : "a day (UTC)";
    return `This would pass your limit of ${money(limit.amount, currency)} ${scope}.`;
  }
  const faults = Object.entries(errors).map(([field, rule]) => FIELDS[field] ?? rule);
  return PROBLEMS[code] ?? (faults.join(" ") || detail);
}

export function explain(error: unknown): string {
  if (error instanceof ApiError) return explainProblem(error.problem);
  return error instanceof Error ? error.message : String(error);
}
