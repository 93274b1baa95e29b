// Whether two refunds of one sale may be the same customer's refund, asked for twice.
// Everything that needs to know asks here, or reads an intent's `alike`, which comes from here.
import { HOUR_MS } from "../../common/timing.ts";
import { type Intent, seenBy } from "./intent.ts";
import { type Asking, isPaid, isSameRefund, type Refund, type RefundRequest, wasDoubted } from "./refund.ts";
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

/** Whether a request repeats a waiting intent under a new key. With no reference, only its own client can. */
export function repeatsWaitingIntent(asking: Asking, intent: Intent): boolean {
  const isIdentified = asking.request.reference !== null || asking.client === intent.client;
  return intent.standing.status === "waiting" && isIdentified && isSameRefund(intent.request, asking.request);
}

/**
 * The rule for a sale's second refund. Gives the other refunds, paid or possibly paid, that may be
 * the one that this intent asks for. While there is one, the service does not send the intent.
 */
export function refundsThatMayHavePaid(intent: Intent, sale: Sale, windowMs: number): Refund[] {
  const hasSameAmount = ({ request }: Refund): boolean => request.amount === intent.request.amount;
  const hasSameReference = ({ request }: Refund): boolean =>
    isSameReference(request.reference, intent.request.reference);
  const looksAlike = (other: Refund): boolean => hasSameAmount(other) || hasSameReference(other);
  const doubts = sale.refunds.filter(wasDoubted);
  const wasEverInDoubt = (asking: Asking): boolean => attemptsOf(doubts, asking).length > 0;

  // One client knows what it has asked for, unless a doubt or a race made it ask again.
  const mayBeSecondClick = (other: Refund): boolean =>
    (hasSameAmount(other) && [intent, other].some(wasEverInDoubt)) || bothGaveFigures(intent, other);
  const clientMeantBoth = (other: Refund): boolean =>
    isSameAsker(intent, other) && !hasSameReference(other) && !mayBeSecondClick(other);

  // `known` also lists failures that an operator has seen, and one of those may since have turned out paid.
  const known = new Set(intent.known);
  const wasPaidBeforeAsking = (other: Refund): boolean =>
    known.has(other.id) && other.statusChangedAt <= intent.createdAt;

  // A refund that an operator used to settle another intent also stands for that intent's request.
  const similarSettlements = sale.refunds.filter((row) => row.settledBy && looksAlike(row));
  return otherRefundsNotSeen(intent, sale).filter((other) => {
    const requests = [other, ...similarSettlements.filter(({ settledBy }) => settledBy === other.id)];
    // A refund that was already paid was there for anyone to see, so it counts only if it looks like this one.
    const counts = (request: Refund): boolean =>
      !wasPaidBeforeAsking(other) || (windowMs > 0 && looksAlike(request));
    return requests.some((request) => counts(request) && !clientMeantBoth(request));
  });
}

/** The sale's other refunds that have not failed, leaving out any whose asker or ours had seen the other. */
export function otherRefundsNotSeen(intent: Intent, { refunds, intents }: Sale): Refund[] {
  const seen = new Set(seenBy(intent));
  const seenByOthers = new Map(intents.map((other) => [other.id, other.seen]));
  return refunds.filter(
    (other) =>
      other.status !== "failed" &&
      !sharesKey(other, intent) &&
      !idsOf(other).some((id) => seen.has(id)) &&
      !seenByOthers.get(other.intent ?? "")?.includes(intent.id),
  );
}

/** An attempt also goes by its intent's ID, so that it still counts as seen if it fails and is sent again. */
export function idsOf(record: Refund | Intent): string[] {
  return record.kind === "refund" && record.intent ? [record.id, record.intent] : [record.id];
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
  const seenByIntent = new Map(intents.map((intent) => [intent.id, new Set(seenBy(intent))]));
  const knewOf = (asked: Refund, other: Refund): boolean =>
    idsOf(other).some((id) => seenByIntent.get(asked.intent ?? "")?.has(id)) ||
    (isSameAsker(asked, other) && figureIncludes(asked, other));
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
