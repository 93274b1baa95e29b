// Whether a sale's own records allow another refund. These are pure functions.
import { isDeepStrictEqual } from "node:util";
import {
  isDuplicate,
  isSameAmountAndReference,
  isSameAsker,
  refundsThatMayHavePaid,
  repeatsWaitingIntent,
} from "../ledger/duplicates.ts";
import type { Intent } from "../ledger/intent.ts";
import { standingOf } from "../ledger/next-step.ts";
import { isCancellation, isPaid, isRetryable, isSameRefund, type Refund } from "../ledger/refund.ts";
import {
  attemptsOf,
  decisiveAttempt,
  holdsSale,
  latestOf,
  obstaclesTo,
  permittedIntentUnder,
  type Sale,
  sharesKey,
} from "../ledger/sale.ts";
import type { Policy } from "../ports.ts";
import { type Refusal, type Replay, refuse } from "./submission.ts";

type Answer = Replay | Refusal | undefined;

/** Gives an earlier result or a refusal for a draft refund. Undefined means that it may be sent. */
export function decide(sale: Sale, draft: Refund, policy: Policy, intent?: Intent): Answer {
  const underKey = intent ? checkIntentsKey(sale, draft, policy, intent) : checkCallersKey(sale, draft);
  if (underKey) return underKey;
  // A restored table may have forgotten refunds, so no other answer can be trusted.
  if (policy.stopped) return refuse("refunds_stopped");
  // An intent that is due has already passed every check below, in next-step.ts.
  return intent ? undefined : checkDirectRequest(sale, draft, policy);
}

/** An intent makes another attempt only if all so far have failed, and it is still due. */
function checkIntentsKey(sale: Sale, draft: Refund, policy: Policy, lastRead: Intent): Answer {
  const earlier = decisiveAttempt(attemptsOf(sale.refunds, draft));
  if (earlier && earlier.status !== "failed") return { kind: "replayed", refund: earlier };
  const intent = latestOf(lastRead, sale);
  const isDue = standingOf(intent, sale, policy, draft.createdAt).waitingFor === "gateway";
  return isDue && isDeepStrictEqual(intent.request, draft.request)
    ? undefined
    : refuse("request_in_progress");
}

/** A caller's key makes another attempt only after a retryable failure, and only for the same refund. */
function checkCallersKey(sale: Sale, draft: Refund): Answer {
  const attempts = attemptsOf(sale.refunds, draft);
  const earlier = decisiveAttempt(attempts);
  if (earlier) {
    const isSame = !earlier.outside && isSameSubmission(earlier, draft);
    if (!isSame && !(attempts.every(isRetryable) && isLoweredAmount(earlier, draft)))
      return refuse("idempotency_key_reused", { existing: earlier });
    const payment = paymentThatSettled(sale, earlier);
    if (payment) return refuse("possible_duplicate", { existing: payment });
    if (!isRetryable(earlier)) return { kind: "replayed", refund: earlier };
  }
  // Once the service has promised a refund under a key, its caller cannot spend that key on another.
  const promised = permittedIntentUnder(sale, draft);
  return promised && !isSameRefund(promised.request, draft.request)
    ? refuse("idempotency_key_reused", { detail: "handed_over" })
    : undefined;
}

function checkDirectRequest(sale: Sale, draft: Refund, policy: Policy): Refusal | undefined {
  const { isBlocked, hold, remaining, exceedsRemaining, isFull } = obstaclesTo(draft.request, sale);

  // A duplicate is named first. Told only "on hold", its caller would retry once the window had passed.
  // The exceptions are one that itself holds the sale, and an outside refund that has used up the total.
  const duplicate = findDuplicate(sale, draft, policy.duplicateWindowMs);
  if (duplicate && !holdsSale(duplicate) && !(duplicate.outside && exceedsRemaining))
    return refuse("possible_duplicate", { existing: duplicate, detail: draft.guard && "same_amount" });
  if (isBlocked) return refuse("sale_on_hold", { detail: "blocked" });
  if (hold) return refuse("sale_on_hold", { existing: hold });

  const cancellation = findCancellation(sale, draft);
  if (cancellation) return refuse("sale_on_hold", { existing: cancellation, detail: "cancelled" });
  if (someoneElseMayHavePaid(sale, draft, policy)) return refuse("sale_on_hold", { detail: "paid_alike" });
  if (exceedsRemaining) {
    // If this very refund was made elsewhere, the usual advice to refund what remains would overpay.
    const detail = duplicate && "paid_elsewhere";
    return refuse("exceeds_remaining", { remaining: remaining ?? 0, existing: duplicate, detail });
  }
  return isFull ? refuse("too_many_refunds") : undefined;
}

/** A request's window runs from when its key was first tried or turned away. */
function findDuplicate(sale: Sale, draft: Refund, windowMs: number): Refund | undefined {
  const { refunds, intents } = sale;
  const noted = intents.filter((intent) => intent.origin === "direct" && sharesKey(intent, draft));
  const askedAt = Math.min(...[draft, ...attemptsOf(refunds, draft), ...noted].map((one) => one.createdAt));
  const settled = refunds.findLast(
    ({ settledBy, request }) => settledBy && isSameAmountAndReference(request, draft.request),
  );
  return (
    refunds.findLast((other) => isDuplicate(other, draft, { askedAt, windowMs })) ??
    (settled && paymentThatSettled(sale, settled))
  );
}

function paymentThatSettled({ refunds }: Sale, { settledBy }: Refund): Refund | undefined {
  return refunds.find((refund) => refund.id === settledBy && isPaid(refund));
}

/** A cancel of this same refund under another key. It stops counting once an operator approves this key's intent. */
function findCancellation({ refunds, intents }: Sale, draft: Refund): Refund | undefined {
  const seenByOperator = intents.find((intent) => sharesKey(intent, draft))?.known ?? [];
  return refunds.findLast(
    (other) =>
      isCancellation(other) &&
      isSameAmountAndReference(other.request, draft.request) &&
      !seenByOperator.includes(other.id),
  );
}

/** The request would pay a waiting intent that the service would not send. Its caller's own refunds do not count. */
function someoneElseMayHavePaid(sale: Sale, draft: Refund, { duplicateWindowMs }: Policy): boolean {
  const wouldPay = (intent: Intent): boolean =>
    (intent.standing.status === "waiting" && sharesKey(intent, draft)) || repeatsWaitingIntent(draft, intent);
  return sale.intents
    .filter(wouldPay)
    .flatMap((intent) => refundsThatMayHavePaid(intent, sale, duplicateWindowMs))
    .some((other) => !isSameAsker(draft, other));
}

export function isSameSubmission(earlier: Refund, draft: Refund): boolean {
  // The service's own attempt may carry a sale total that came with a later ask for the intent.
  const { saleAmount } = earlier.hand === "intent" ? earlier.request : draft.request;
  return isSameClient(earlier, draft) && isDeepStrictEqual(earlier.request, { ...draft.request, saleAmount });
}

/** While a key waited, other refunds may have left too little of the sale for its first amount. */
function isLoweredAmount(earlier: Refund, draft: Refund): boolean {
  const { amount, reference } = earlier.request;
  return (
    isSameClient(earlier, draft) && draft.request.reference === reference && draft.request.amount < amount
  );
}

/** The operators of a batch can retry each other's rows, but not a storefront's. */
function isSameClient(earlier: Refund, draft: Refund): boolean {
  return earlier.client === draft.client || (!earlier.madeBy && !draft.madeBy);
}
