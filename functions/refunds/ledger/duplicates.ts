// Whether two refunds of one sale may be the same customer's refund, asked for twice.
// Everything that needs to know asks here, or reads an intent's `alike`, which comes from here.
import { HOUR_MS } from "../../common/timing.ts";
import { type Intent, seenBy } from "./intent.ts";
import { type Asking, isPaid, type Refund, type RefundRequest, wasDoubted } from "./refund.ts";
import { attemptsOf, type Sale, sharesKey } from "./sale.ts";

/** People type one reference in many ways: `ORD-1`, `ord-1`, `#ORD-1` or `ORD - 1`. */
export function isSameReference(one: string | null, other: string | null): boolean {
  return one !== null && other !== null && (one === other || plainReference(one) === plainReference(other));
}

export function plainReference(reference: string): string {
  return reference
    .normalize("NFKC")
    .toUpperCase()
    .toLowerCase()
    .normalize()
    .replace(/\s/g, "")
    .replace(/^#/, "");
}

/** The same amount, under the same reference or both under none. */
export function isSameAmountAndReference(one: RefundRequest, other: RefundRequest): boolean {
  const sameReference = one.reference === other.reference || isSameReference(one.reference, other.reference);
  return one.amount === other.amount && sameReference;
}

/**
 * The rule for a sale's second refund. Gives the other refunds, paid or possibly paid, that may be
 * the one that this intent asks for. While there is one, the service does not send the intent.
 */
export function refundsThatMayHavePaid(intent: Intent, sale: Sale, windowMs: number): Refund[] {
  const ownAttemptWasInDoubt = attemptsOf(sale.refunds, intent).some(wasDoubted);
  const settlements = sale.refunds.filter(({ settledBy }) => settledBy);

  return otherRefundsNotKnownOf(intent, sale).filter((other) => {
    // A refund also stands for each intent that an operator has said it paid.
    const requests = [other, ...settlements.filter(({ settledBy }) => settledBy === other.id)];
    const sameAmount = requests.some(({ request }) => request.amount === intent.request.amount);
    const sameReference = requests.some(({ request }) =>
      isSameReference(request.reference, intent.request.reference),
    );

    // A refund that was already paid was there for anyone to see, so it counts only if it looks like this one.
    const looksAlike = windowMs > 0 && (sameAmount || sameReference);
    if (wasPaidBeforeAsking(other, intent) && !looksAlike) return false;

    // One client knows what it has asked for, unless a doubt or a race made it ask again.
    const mayBeSecondClick = sameAmount && (ownAttemptWasInDoubt || wasDoubted(other));
    return !isSameAsker(intent, other) || sameReference || mayBeSecondClick || bothGaveFigures(intent, other);
  });
}

/** The sale's other refunds that have not failed, leaving out any whose asker or ours had seen the other. */
export function otherRefundsNotKnownOf(intent: Intent, { refunds, intents }: Sale): Refund[] {
  const sawThisIntent = intents.filter(({ seen }) => seen?.includes(intent.id)).map(({ id }) => id);
  return refunds.filter(
    (other) =>
      other.status !== "failed" &&
      !sharesKey(other, intent) &&
      !hasSeen(intent, other) &&
      !sawThisIntent.some((id) => id === other.intent),
  );
}

function hasSeen(intent: Intent, refund: Refund): boolean {
  return seenBy(intent).some((id) => id === refund.id || id === refund.intent);
}

/** `known` also lists failures that an operator has seen, and one of those may since have turned out paid. */
function wasPaidBeforeAsking(other: Refund, intent: Intent): boolean {
  return intent.known.includes(other.id) && other.statusChangedAt <= intent.createdAt;
}

/**
 * Two asks with `alreadyRefunded` raced if neither saw the other. The larger figure proves nothing then,
 * since it may have grown by some third refund.
 */
function bothGaveFigures(one: Asking, other: Asking): boolean {
  return one.alreadyRefunded !== undefined && other.alreadyRefunded !== undefined;
}

/** Whether the later figure has grown by at least the earlier refund's amount. */
export function figureIncludes(later: Pick<Asking, "alreadyRefunded">, earlier: Asking): boolean {
  if (later.alreadyRefunded === undefined || earlier.alreadyRefunded === undefined) return false;
  return later.alreadyRefunded >= earlier.alreadyRefunded + earlier.request.amount;
}

/** The client that really asked: an operator who acted for a storefront, until that storefront asks too. */
export function askerName(asking: Asking & Partial<Pick<Intent, "ownEvents">>): string {
  return asking.ownEvents ? asking.client : (asking.madeBy ?? asking.client);
}

/** One batch is one asker, whichever operator runs it. Whoever records an outside refund did not ask for it. */
export function isSameAsker(asking: Asking, other: Refund): boolean {
  const isSameBatch = asking.batch !== undefined && asking.batch === other.batch;
  return !other.outside && (isSameBatch || askerName(asking) === askerName(other));
}

export interface DuplicateWindow {
  /** When the refund was first asked for, so that an outage cannot keep a double click apart. */
  askedAt: number;
  windowMs: number;
}

/**
 * The narrower test that a direct request must pass, since it has no way to say what its caller knew.
 * Whether `other`, which is under another key, repeats the request's amount and reference.
 */
export function isDuplicate(other: Refund, asking: Asking, { askedAt, windowMs }: DuplicateWindow): boolean {
  const { amount, reference } = asking.request;
  if (other.status === "failed" || other.request.amount !== amount) return false;

  // An intent is identified by its reference, so no setting lets a second one through.
  const isExactReference = other.request.reference === reference;
  if (isExactReference && [other.hand, asking.hand].includes("intent")) return true;
  if (windowMs === 0) return false;

  // One client may reuse an order number on purpose. The same reference from two sources is a duplicate.
  const referenceMatches = isSameReference(other.request.reference, reference);
  const matchesByAmountAlone = asking.guard === "amount";
  if ((referenceMatches || (matchesByAmountAlone && reference !== null)) && hasOtherSource(other, asking))
    return true;
  if (!isExactReference && !matchesByAmountAlone) return false;
  // A doubt makes people try again, for as long as it lasts and after.
  return wasDoubted(other) || askedAt - other.statusChangedAt < windowMs;
}

/** A source is one batch, or one client's direct requests, links or intents. Each outside refund is its own. */
export function hasOtherSource(one: Asking, other: Asking): boolean {
  const sourceOf = ({ batch, hand = "direct", client, madeBy }: Asking): string =>
    JSON.stringify(batch === undefined ? [hand, client, madeBy] : [batch]);
  if (one.outside || other.outside || sourceOf(one) !== sourceOf(other)) return true;
  // Two links for one refund may have been sent to two people.
  return one.hand === "link" && one.request.reference === other.request.reference;
}

/**
 * Equal refunds that were paid within an hour of each other, where neither asker showed that it knew
 * of the other. Each is paired with the latest such refund before it, so that the list stays short.
 */
export function unexplainedPairs({ refunds, intents }: Sale): [earlier: Refund, later: Refund][] {
  const intentsById = new Map(intents.map((intent) => [intent.id, intent]));
  const knewOf = (asked: Refund, other: Refund): boolean => {
    const intent = intentsById.get(asked.intent ?? "");
    return (intent && hasSeen(intent, other)) || (isSameAsker(asked, other) && figureIncludes(asked, other));
  };
  const paid = refunds.filter(isPaid).sort((a, b) => a.createdAt - b.createdAt);
  return paid.flatMap((later, index): [Refund, Refund][] => {
    const earlier = paid
      .slice(0, index)
      .findLast(
        (other) =>
          other.request.amount === later.request.amount &&
          later.createdAt - other.createdAt <= HOUR_MS &&
          !knewOf(later, other) &&
          !knewOf(other, later),
      );
    return earlier ? [[earlier, later]] : [];
  });
}
