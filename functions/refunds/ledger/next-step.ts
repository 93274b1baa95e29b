// What an intent does next: a pure function of the intent, its sale and the time.
import { DAY_MS } from "../../common/timing.ts";
import {
  isDuplicate,
  isSameAmountAndReference,
  isSameAsker,
  isSameReference,
  otherRefundsNotSeen,
  refundsThatMayHavePaid,
} from "./duplicates.ts";
import type { Cause, Decline, Intent, IntentStanding, IntentStatus, WaitingFor } from "./intent.ts";
import { isCancellation, isPaid, isRetryable, isSameRefund, type Refund } from "./refund.ts";
import type { Rules } from "./rules.ts";
import { attemptsOf, obstaclesTo, type Sale, sharesKey } from "./sale.ts";

export const LONGEST_WAIT_MS = 7 * DAY_MS;
/** Keeps the item within DynamoDB's 400 KB. Any others hold the intent again once these are approved. */
const MAX_ALIKE = 100;

/** The first fact that is true decides. If none is, the intent is due, and waits only for the gateway. */
// biome-ignore format: it reads as a table
const STEPS: [keyof Facts, IntentStatus, WaitingFor | null][] = [
  ["isPaid",                 "paid",      null],
  ["isCancelled",            "cancelled", null],
  ["hasUnansweredAttempt",   "waiting",   "answer"],
  ["wasDeclined",            "declined",  null],
  ["isUnpressedLink",        "offered",   null],
  ["wasCorrectedToUnpaid",   "waiting",   "person"],
  ["mayAlreadyBePaid",       "waiting",   "person"],
  ["isHeldForPerson",        "waiting",   "person"],
  ["duplicateWasCancelled",  "waiting",   "person"],
  ["callerHasNotRetried",    "waiting",   "person"],
  ["isCallersToRetry",       "waiting",   "caller"],
  // From here on, the service has permission to send it.
  ["tableWasRestored",       "waiting",   "person"],
  ["currencyHasChanged",     "waiting",   "person"],
  ["lastAttemptWasRefused",  "waiting",   "person"],
  ["hasWaitedTooLong",       "waiting",   "person"],
  ["isInResendGracePeriod",  "waiting",   "resend"],
  ["saleIsBusy",             "waiting",   "sale"],
  ["exceedsSale",            "waiting",   "person"],
];

type Facts = ReturnType<typeof factsOf>;

/** The sale's refunds, sorted by what they mean to one intent. */
interface Related {
  attempts: Refund[];
  /** Its last attempt, unless an approval or a correction has overridden that attempt's failure. */
  lastAttempt?: Refund;
  paidBy?: Refund;
  /** Others that a direct request would be refused for, such as an equal one under the amount guard. */
  duplicates: Refund[];
  /** Others that stop it by the rule for a sale's second refund. */
  mayHavePaid: Refund[];
  /** Failures of the same amount and reference under other keys, which no operator has seen. */
  failedDuplicates: Refund[];
}

export function standingOf(intent: Intent, sale: Sale, rules: Rules, now: number): IntentStanding {
  const related = relatedRefunds(intent, sale, rules, now);
  const facts = factsOf(intent, sale, related, rules, now);
  const [fact, status, waitingFor] = STEPS.find(([name]) => facts[name]) ?? [null, "waiting", "gateway"];
  const cause = fact && facts[fact];
  const hasEndedUnpaid = status === "cancelled" || status === "declined";
  const { alike, ownAlike } = hasEndedUnpaid ? intent.standing : paymentsToShow(intent, sale, related);
  return {
    status,
    waitingFor,
    cause: typeof cause === "string" ? cause : null,
    refunds: related.attempts.map(({ id }) => id),
    paidBy: related.paidBy?.id ?? null,
    alike,
    ...(ownAlike?.length && { ownAlike }),
  };
}

function relatedRefunds(intent: Intent, sale: Sale, rules: Rules, now: number): Related {
  const { refunds } = sale;
  const { request } = intent;
  const attempts = attemptsOf(refunds, intent);
  const isUnseen = ({ id }: Refund): boolean => !intent.known.includes(id);

  // A link's window runs from when it is pressed.
  const askedAt = intent.hand === "link" ? (intent.handOver?.at ?? now) : intent.createdAt;
  const repeats = (other: Refund): boolean =>
    isDuplicate(other, intent, { askedAt, windowMs: rules.duplicateWindowMs });
  // Only its exact reference makes another refund this one. A look-alike goes to a person.
  const isThisRefund = (other: Refund): boolean =>
    request.reference !== null && isSameRefund(other.request, request) && repeats(other);
  const settlesIt = (other: Refund): boolean => attempts.some(({ settledBy }) => settledBy === other.id);
  const paidBy =
    attempts.find(isPaid) ?? refunds.filter(isPaid).find((other) => settlesIt(other) || isThisRefund(other));

  return {
    attempts,
    lastAttempt: attempts.slice(-1).find((last) => isUnseen(last) && !last.settledBy),
    paidBy,
    // An unanswered refund with its exact amount and reference is always waited for, since it may pay this intent.
    duplicates: paidBy
      ? []
      : [...otherRefundsNotSeen(intent, sale).filter(repeats), ...refunds.filter(isThisRefund)],
    mayHavePaid: paidBy ? [] : refundsThatMayHavePaid(intent, sale, rules.duplicateWindowMs),
    failedDuplicates: refunds.filter(
      (other) =>
        other.status === "failed" &&
        isUnseen(other) &&
        !sharesKey(other, intent) &&
        isSameAmountAndReference(other.request, request),
    ),
  };
}

/** What an operator must look at before paying it: the payments that may have been this one. */
function paymentsToShow(
  intent: Intent,
  sale: Sale,
  { paidBy, duplicates, mayHavePaid }: Related,
): Pick<IntentStanding, "alike" | "ownAlike"> {
  if (paidBy) return { alike: [] };
  // A caller that does not retry a refund may have asked for it again under a new ID.
  const isCallersToRetry = !intent.handOver && intent.callerAt !== null;
  const callersEqualRefunds = (isCallersToRetry ? otherRefundsNotSeen(intent, sale) : []).filter(
    (other) => isSameAsker(intent, other) && other.request.amount === intent.request.amount,
  );
  const payments = [...new Set([...duplicates, ...mayHavePaid, ...callersEqualRefunds])]
    .filter(isPaid)
    .slice(-MAX_ALIKE);
  return {
    alike: payments.map(({ id }) => id),
    ownAlike: payments.filter(({ client }) => client === intent.client).map(({ id }) => id),
  };
}

/** A fact that is true is given as its cause, where it has one. */
function factsOf(intent: Intent, sale: Sale, related: Related, rules: Rules, now: number) {
  const { handOver, callerAt, heldFor, request } = intent;
  const { attempts, lastAttempt, duplicates, mayHavePaid, failedDuplicates } = related;
  const when = (isSo: unknown, cause: Cause): Cause | false => Boolean(isSo) && cause;

  const isFinalRefusal = lastAttempt && !isRetryable(lastAttempt) && !wasFoundUnpaid(lastAttempt);
  const refusal: Decline | null = isFinalRefusal ? lastAttempt.failure : null;
  const wasShownAsPaid =
    sale.refunds.some(
      (one) => (one === lastAttempt || one.id === intent.standing.paidBy) && wasOncePaid(one),
    ) || attempts.some(({ id, settledBy }) => settledBy && !intent.known.includes(id));
  const paidDuplicates = duplicates.filter(isPaid);
  const hasLookAlike = paidDuplicates.some((one) =>
    isSameReference(one.request.reference, request.reference),
  );
  // A shop may cancel a link or an intent and then make a new one. A direct caller may not have heard of the cancel.
  const cancelCounts = ({ createdAt }: Refund): boolean =>
    intent.origin === "direct" || (handOver !== null && createdAt >= intent.createdAt);
  const isInGracePeriod = (failure?: Refund): boolean =>
    failure !== undefined && wasFoundUnpaid(failure) && now < failure.statusChangedAt + rules.resendAfterMs;

  const obstacles = obstaclesTo(request, sale);
  const mayYetExceedSale = obstacles.exceedsRemaining && !obstacles.exceedsForCertain;
  const awaitsAnother = obstacles.hold || duplicates.length > 0 || mayHavePaid.length > 0 || mayYetExceedSale;
  const overLimit = when(intent.limit !== undefined, "limit_exceeded");

  return {
    isPaid: related.paidBy !== undefined,
    isCancelled: attempts.some(isCancellation),
    hasUnansweredAttempt: attempts.some(({ status }) => status !== "failed"),
    wasDeclined: intent.declined ?? (!handOver && heldFor !== "restored" && refusal),
    isUnpressedLink: !handOver && callerAt === null && !heldFor,
    wasCorrectedToUnpaid: when(wasShownAsPaid || heldFor === "corrected", "corrected"),
    mayAlreadyBePaid:
      when(handOver && paidDuplicates.length > 0 && !hasLookAlike, "possible_duplicate") ||
      when(hasLookAlike || mayHavePaid.some(isPaid), "paid_alike"),
    isHeldForPerson: heldFor,
    duplicateWasCancelled: when(failedDuplicates.filter(isCancellation).some(cancelCounts), "twin_cancelled"),
    callerHasNotRetried:
      !handOver && now >= (callerAt ?? 0) + rules.callerWaitMs && (overLimit || "caller_gone"),
    isCallersToRetry: !handOver && (overLimit || true),
    tableWasRestored: when(handOver?.table !== rules.table, "restored"),
    currencyHasChanged: when(intent.currency !== rules.currency, "currency_changed"),
    lastAttemptWasRefused: refusal ?? when(lastAttempt?.failure === "limit_exceeded", "limit_exceeded"),
    hasWaitedTooLong: when(now >= (handOver?.at ?? 0) + LONGEST_WAIT_MS, "too_old"),
    isInResendGracePeriod: [lastAttempt, ...failedDuplicates].some(isInGracePeriod),
    saleIsBusy: when(obstacles.isBlocked, "blocked") || when(awaitsAnother, "other_refund"),
    exceedsSale:
      when(obstacles.exceedsForCertain, "exceeds_remaining") || when(obstacles.isFull, "too_many_refunds"),
  } satisfies Record<string, Cause | boolean | null>;
}

function wasFoundUnpaid({ failure, cancelled }: Refund): boolean {
  return failure === "resolved_as_failed" && !cancelled;
}

function wasOncePaid({ status, history }: Refund): boolean {
  return status === "failed" && history.some((entry) => entry.status === "succeeded");
}
