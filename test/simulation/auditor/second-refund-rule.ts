// The rule of docs/guarantees.md#a-sales-second-refund, worked out from the requests and their times.
//
// The auditor cannot see the moment within a request at which the service read the sale. So each clause has
// two forms. A payout is a fault only if no clause may hold, and a wait is a fault only if one surely does.
import { keyOf, saleOf, totalOf, wasInDoubt } from "./facts.ts";

const simplified = (reference) =>
  reference.normalize("NFC").toLowerCase().replace(/\s/g, "").replace(/^#/, "");

function haveSameReference({ request: one }, { request: other }) {
  if (one.reference === null || other.reference === null) return false;
  return simplified(one.reference) === simplified(other.reference);
}

export const haveSameAmount = (one, other) => one.request.amount === other.request.amount;

const differInBoth = (one, other) => !haveSameAmount(one, other) && !haveSameReference(one, other);

/** In each function, `intent` is the one that is still unpaid, and `other` is another refund of its sale. */
export function secondRefundRule(facts) {
  const { allRows, requests, approvals, hasDuplicateWindow } = facts;
  const { writesOf, storedAt, versionsBetween, intentOf, asksFor, sendsOf } = facts;

  const askersOf = (record) => (record.outside ? [] : asksFor(record).map(({ maker }) => maker));
  const shareAnAsker = (one, other) => askersOf(one).some((asker) => askersOf(other).includes(asker));
  const attemptsOf = (record) => allRows.filter((row) => keyOf(row) === keyOf(record));

  /** The `alreadyRefunded` of the request that made a refund's intent, and when that request ran. */
  function figureOf(record) {
    const intent = intentOf(record);
    if (!intent) return undefined;
    const [{ actor, at }] = writesOf(intent);
    const { fields, maker, startedAt } = requests.find((request) => request.actor === actor) ?? {};
    const amount = fields?.alreadyRefunded;
    return amount === undefined ? undefined : { amount, maker, from: startedAt, to: at };
  }

  /** Whether a row or an intent was paid, or on its way, for the whole of a period. */
  function wasCommitted(record, { from, to }) {
    if (record.kind === "refund") {
      return versionsBetween(record, from, to).every((row) => row && row.status !== "failed");
    }
    // A stored intent can lag behind a row that has cancelled, declined or paid it.
    const mayHaveEndedIt = (row) =>
      saleOf(row) === saleOf(record) &&
      storedAt(row) <= to &&
      (row.request.reference === record.request.reference || keyOf(row) === keyOf(record)) &&
      !["gateway_unreachable", "account_not_active"].includes(versionsBetween(row, from, from)[0]?.failure);
    const wasWaiting = versionsBetween(record, from, to).every(
      (intent) => intent?.standing.status === "waiting",
    );
    return wasWaiting && !allRows.some(mayHaveEndedIt);
  }

  /** The rows and intents that the sale's `committed` must have counted while an intent was being made. */
  function committedDuring(record, period) {
    const others = [...allRows, ...facts.intents.values()].filter(
      (other) =>
        saleOf(other) === saleOf(record) && keyOf(other) !== keyOf(record) && wasCommitted(other, period),
    );
    // Two waiting intents with one reference are one refund, and so are counted once.
    const isRepeat = (one, n) =>
      one.kind === "intent" && others.slice(0, n).some((other) => haveSameReference(one, other));
    const asItWas = (other) => ({
      ...other,
      request: versionsBetween(other, period.from, period.from)[0].request,
    });
    return others.filter((other, n) => !isRepeat(other, n)).map(asItWas);
  }

  function mayHaveSeenByFigure(seer, seen) {
    const [figure, otherFigure] = [figureOf(seer), figureOf(seen)];
    const firstStoredAt = Math.min(...[...attemptsOf(seen), intentOf(seen) ?? seen].map(storedAt));
    if (!figure || firstStoredAt > figure.to) return false;
    if (figure.maker === otherFigure?.maker && figure.amount === otherFigure.amount) return false;
    const rest = committedDuring(seer, figure).filter(
      (other) => keyOf(other) !== keyOf(seen) && !haveSameReference(other, seen),
    );
    return figure.amount >= totalOf([...rest, seen]);
  }

  function surelySawByFigure(seer, seen) {
    const figure = figureOf(seer);
    return Boolean(figure) && wasCommitted(seen, figure);
  }

  /** The approvals of `seer` by an operator who had been shown an attempt of `seen`. */
  function approvalsShowing(seer, seen, at) {
    const ids = seen.kind === "refund" ? [seen.id] : attemptsOf(seen).map(({ id }) => id);
    return approvals.filter(
      ({ intentId, alike, ...approval }) =>
        approval.at <= at && intentId === intentOf(seer)?.id && ids.some((id) => alike.includes(id)),
    );
  }

  function wasAccepted({ intentId, version }, at) {
    return writesOf({ id: intentId }).some(
      ({ before, intent, ...write }) =>
        write.at <= at &&
        before?.version === version &&
        intent.version === version + 1 &&
        intent.history.at(-1).event === "approved",
    );
  }

  /** A link is asked for when it is pressed, and a declined intent when it is asked for again. */
  function mayBePaidBeforeAsk(intent, other, at) {
    const beganToWait = writesOf(intent).findLast(
      ({ before, ...write }) =>
        write.at <= at && [undefined, "offered", "declined"].includes(before?.standing.status),
    );
    return (sendsOf(other)[0]?.at ?? storedAt(other)) <= beganToWait.at;
  }

  function wasSurelyPaidBeforeAsk(intent, other, at) {
    // A caller that takes a new key for the same reference has not begun a new refund.
    // With no reference, the same goes for one client's same sale and amount.
    const { reference, amount } = intent.request;
    const underAnyKey = requests.filter(({ fields, maker }) =>
      reference
        ? fields.reference === reference
        : !fields.reference &&
          fields.amount === amount &&
          saleOf({ request: fields }) === saleOf(intent) &&
          [maker, fields.onBehalfOf].includes(intent.client),
    );
    const firstAskedAt = Math.min(...[...asksFor(intent), ...underAnyKey].map(({ startedAt }) => startedAt));
    return versionsBetween(other, firstAskedAt, at).every((row) => row?.status === "succeeded");
  }

  /** Of two requests that both gave `alreadyRefunded`, one must have seen the other, even from one client. */
  const bothGaveFigures = (one, other) => Boolean(figureOf(one) && figureOf(other));

  const mayHaveSeen = (seer, seen, at) =>
    mayHaveSeenByFigure(seer, seen) || approvalsShowing(seer, seen, at).length > 0;

  /** Names a clause under which both may be paid, if there is one. */
  function clauseThatMayHold(intent, other, at, startedAt) {
    const wasPaidFirst = mayBePaidBeforeAsk(intent, other, at);
    if (shareAnAsker(intent, other) && !haveSameReference(intent, other) && !bothGaveFigures(intent, other)) {
      // A doubt can be stored just after the sending request has read the sale, so only an earlier one counts.
      const wasInDoubtThen = (row) =>
        versionsBetween(row, startedAt, startedAt).some((version) => version && wasInDoubt(version));
      const hadDoubt = [...attemptsOf(other), ...attemptsOf(intent)].some(wasInDoubtThen);
      if (!haveSameAmount(intent, other) || !hadDoubt || wasPaidFirst) return "one client asked for both";
    }
    if (mayHaveSeenByFigure(intent, other) || mayHaveSeenByFigure(other, intent))
      return "seen by alreadyRefunded";
    if (approvalsShowing(intent, other, at).length + approvalsShowing(other, intent, at).length > 0) {
      return "seen by an operator";
    }
    if (wasPaidFirst && differInBoth(intent, other)) return "paid first, and unlike it";
    if (wasPaidFirst && !hasDuplicateWindow) return "paid first, with no duplicate window";
    return undefined;
  }

  /** A refund that settled an intent was that intent's payment, so it also goes by its amount and reference. */
  function settledOneLikeIt(intent, other) {
    const settles = requests.filter(({ route, fields }) => route === "settle" && fields.refund === other.id);
    return settles.some(({ intentId }) => !differInBoth(intent, facts.intents.get(intentId)));
  }

  function someClauseSurelyHolds(intent, other, at) {
    const askers = new Set([...askersOf(intent), ...askersOf(other)]);
    const isOneClients =
      !other.outside &&
      askers.size === 1 &&
      [intent, other].every(({ request }) => request.reference !== null) &&
      !haveSameReference(intent, other) &&
      !bothGaveFigures(intent, other) &&
      !(haveSameAmount(intent, other) && [...attemptsOf(other), ...attemptsOf(intent)].some(wasInDoubt));
    const wasSeen =
      surelySawByFigure(intent, other) ||
      surelySawByFigure(other, intent) ||
      approvalsShowing(intent, other, at).some((approval) => wasAccepted(approval, at));
    const isOldAndUnlike =
      wasSurelyPaidBeforeAsk(intent, other, at) &&
      (differInBoth(intent, other) || (!hasDuplicateWindow && !haveSameReference(intent, other)));
    return wasSeen || ((isOneClients || isOldAndUnlike) && !settledOneLikeIt(intent, other));
  }

  /** Why the service might send `row` although the sale had `other`. Undefined means that it must not have. */
  function excuseForSending(row, other) {
    const [{ request, at }] = sendsOf(row);
    const intent = intentOf(row);
    if (request.route !== "refunds") return clauseThatMayHold(intent, other, at, request.startedAt);

    // A direct request is stopped only by a duplicate, or by what stops its waiting intent.
    if (shareAnAsker(row, other)) return "a caller's own refunds";
    if (hasDuplicateWindow && haveSameAmount(row, other) && haveSameReference(row, other)) {
      return approvalsShowing(row, other, at).length > 0 ? "seen by an operator" : undefined;
    }
    const wasWaiting = (version) => version?.standing.status === "waiting";
    const isRetry = intent && versionsBetween(intent, request.startedAt, storedAt(row)).every(wasWaiting);
    if (!isRetry || mayBePaidBeforeAsk(intent, other, at)) return "a direct request";
    return clauseThatMayHold(intent, other, at, request.startedAt);
  }

  return { excuseForSending, someClauseSurelyHolds, figureOf, committedDuring, askersOf, mayHaveSeen };
}
