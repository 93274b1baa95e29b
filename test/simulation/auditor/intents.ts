// Checks of intents, and of the customers whose shops asked once and never looked again.
import { keyOf, wasInDoubt } from "./facts.ts";

const TURNED_AWAY = [
  "gateway_paused",
  "gateway_unreachable",
  "account_not_active",
  "sale_on_hold",
  "limit_exceeded",
];

const isFor = ({ request }, { name }) => request.metadata.customer === name;

/** The refunds that were meant for a customer, bank transfers included. */
function refundsFor(customer, { allRows, transfers }) {
  const isTransfer = (row) => transfers.get(row.idempotencyKey)?.includes(customer.name);
  return allRows.filter((row) => !row.cancelled && (isFor(row, customer) || isTransfer(row)));
}

/** One caller may mean a second direct request for the same amount and reference, once the window has passed. */
function isOwnLaterRequest(earlier, later) {
  const isSameCaller = ["client", "madeBy"].every((name) => earlier[name] === later[name]);
  const areDirect = [earlier, later].every((row) => row.hand === "direct" && !row.outside && !row.intent);
  return (
    isSameCaller && areDirect && !wasInDoubt(earlier) && later.createdAt - earlier.statusChangedAt >= 120_000
  );
}

/** Each second payout to a customer, with its excuse if it has one. */
export function* secondPayouts(facts) {
  const { lazyCustomers, wrongFindings, rule, sendsOf, wasPaid, writesOf, positionOf } = facts;
  for (const customer of lazyCustomers) {
    const paid = refundsFor(customer, facts)
      .filter((row) => row.outside || wasPaid(row))
      .sort((a, b) => positionOf(a) - positionOf(b));
    for (const [n, later] of paid.entries()) {
      // The service cannot stop a bank transfer.
      if (later.outside) continue;
      for (const earlier of paid.slice(0, n)) {
        const wasCalledFailed = ({ row, at }) => row.status === "failed" && at <= sendsOf(later)[0].at;
        const isSameRequest = ["amount", "reference"].every(
          (name) => earlier.request[name] === later.request[name],
        );
        // With no duplicate window, only an intent is compared with an outside refund from before it.
        const mayRepeat =
          !facts.hasDuplicateWindow && earlier.outside && facts.intentOf(later)?.origin !== "intent";
        const excuse =
          wrongFindings.has(earlier.id) && writesOf(earlier).some(wasCalledFailed)
            ? "an operator's wrong finding"
            : (!isSameRequest || mayRepeat || isOwnLaterRequest(earlier, later)) &&
              rule.excuseForSending(later, earlier);
        yield { customer, earlier, later, excuse };
      }
    }
  }
}

export function* lazyCustomersArePaidOnce(facts) {
  for (const { customer, earlier, later, excuse } of secondPayouts(facts)) {
    if (!excuse) yield `${customer.name} was paid by ${earlier.id}, and again by ${later.id}`;
  }
}

export function* noCustomerIsForgotten(facts) {
  const { lazyCustomers, requests, intents, alerts, wrongFindings, wasPaid } = facts;
  const summary = alerts.findLast(({ alert }) => alert.type === "summary")?.alert;
  for (const customer of lazyCustomers) {
    const own = [...intents.values()].filter((intent) => isFor(intent, customer));
    const isLeftUnsent = ({ standing }) => ["gateway", "resend"].includes(standing.waitingFor);
    if (own.some(isLeftUnsent)) yield `${customer.name} was left unsent through a day with no faults`;

    const asks = requests.filter((request) => request.customer === customer.name);
    const wasPromised = asks.some(({ route, statusCode }) => route !== "refunds" && statusCode === 202);
    const wasTurnedAway =
      asks.length === 1 && TURNED_AWAY.includes(asks[0].ending) && !asks[0].actor.metFault;
    if (!wasPromised && !wasTurnedAway) continue;

    const countsAsPaid = (row) =>
      wasPaid(row) || (row.status === "succeeded" && (row.outside || wrongFindings.has(row.id)));
    const wasCancelled = ({ id, standing }) =>
      standing.status === "cancelled" &&
      requests.some(({ route, intentId }) => route === "cancel" && intentId === id);
    if (refundsFor(customer, facts).some(countsAsPaid) || own.some(wasCancelled)) continue;

    const namesCustomer = ({ owed = [] }) =>
      owed.some((line) =>
        own.some(
          ({ id, request }) =>
            line.id === id &&
            ["crossReference", "amount", "reference"].every((name) => line[name] === request[name]),
        ),
      );
    if (!alerts.some(({ alert }) => alert.type === "owed" && namesCustomer(alert))) {
      yield `${customer.name} was not paid, cancelled or named in an alert`;
    }
    if (!namesCustomer(summary ?? {})) yield `${customer.name} is not in the daily summary`;
  }
}

export function* cancelledIntentsAreNotSent({ requests, attempts, ledger, intents, wrongFindings, wasPaid }) {
  for (const { route, statusCode, intentId, endedAt } of requests) {
    if (route !== "cancel" || statusCode !== 200) continue;
    const isOwn = (row) => row && keyOf(row) === keyOf(intents.get(intentId));
    if (attempts.some((row) => isOwn(row) && wasPaid(row) && !wrongFindings.has(row.id))) {
      yield `${intentId} was cancelled, and paid`;
    }
    if (ledger.some(({ row, at }) => isOwn(row) && at > endedAt))
      yield `${intentId} was sent after its cancel`;
  }
}

export function* settledIntentsAreNotSent({
  requests,
  attempts,
  allRows,
  intents,
  wrongFindings,
  wasPaid,
  sendsOf,
}) {
  for (const { route, statusCode, intentId, fields, intent: shown, endedAt } of requests) {
    if (route !== "settle" || !(statusCode < 300)) continue;
    if (shown.status !== "paid") yield `${intentId} was settled, and shown as ${shown.status}`;
    const payment = allRows.find(({ id }) => id === fields.refund);
    // If the payment turns out not to have been made, the customer is owed again.
    if (payment.history.some(({ status }) => status === "failed")) continue;
    for (const row of attempts.filter(
      (row) => keyOf(row) === keyOf(intents.get(intentId)) && row !== payment,
    )) {
      const wasSentAfter = sendsOf(row).some(({ at }) => at > endedAt);
      if (wasSentAfter || (wasPaid(row) && !wrongFindings.has(row.id)))
        yield `${intentId} was settled, and sent as ${row.id}`;
    }
  }
}

/** A cancel is refused while an attempt is in doubt. If that attempt was not paid, a person must decide. */
export function* refusedCancelsAreRemembered({ requests, ledger, attempts, intents, versionsBetween }) {
  for (const { route, code, intentId, actor, startedAt, endedAt } of requests) {
    if (route !== "cancel" || code !== "not_cancellable" || actor.metFault) continue;
    const isOwn = (row) => row && keyOf(row) === keyOf(intents.get(intentId));
    const isInDoubt = (row) =>
      versionsBetween(row, startedAt, endedAt).every((version) => version?.status === "unknown");
    if (!attempts.some((row) => isOwn(row) && isInDoubt(row))) continue;
    const resend = ledger.find(({ row, at }) => isOwn(row) && at > endedAt);
    const isApproval = (request) =>
      request.route === "pay" &&
      request.intentId === intentId &&
      request.startedAt <= resend.at &&
      !(request.endedAt < startedAt);
    if (resend && !requests.some(isApproval))
      yield `${intentId} was sent again, though someone had asked to cancel it`;
  }
}

export function* sentOnlyWithPermission({ ledger, requests }) {
  for (const { request: sender, row, at } of ledger) {
    if (!row || sender.route === "refunds") continue;
    const givesPermission = ({ route, customer, intentId, startedAt }) =>
      startedAt <= at &&
      (route === "pay"
        ? intentId === row.intent
        : ["refund", "refund-intents"].includes(route) && customer === row.request.metadata.customer);
    if (!requests.some(givesPermission))
      yield `${row.id} was sent, though nobody had asked the service to send it`;
  }
}

export function* intentsTellTheTruth({ requests, intents, allRows, webhooks, wrongFindings, sendsOf }) {
  const views = [...requests.map(({ intent }) => intent), ...webhooks.map(({ body }) => body.data)];
  for (const { id, paidBy, amount, reference } of views.filter((view) => view?.status === "paid")) {
    const row = allRows.find((other) => other.id === paidBy);
    if (!row || !(row.outside || wrongFindings.has(paidBy) || sendsOf(row).some(({ paid }) => paid))) {
      yield `${id} was called paid, though no money had moved`;
      continue;
    }
    const isExactMatch = row.request.amount === amount && row.request.reference === reference;
    const wasSettled = requests.some(({ intentId, fields }) => intentId === id && fields.refund === paidBy);
    if (!isExactMatch && !wasSettled) yield `${id} was called paid by ${paidBy}, which only looks like it`;
  }
  for (const { id, standing, ownEvents, wantsWebhooks } of intents.values()) {
    if (
      standing.status === "paid" &&
      allRows.find((row) => row.id === standing.paidBy).status !== "succeeded"
    ) {
      yield `${id} stays paid, though its refund did not succeed`;
    }
    const last = webhooks.findLast(({ body }) => body.data.id === id)?.body.data;
    const needsEvent = ownEvents && wantsWebhooks && (last || standing.status !== "waiting");
    if (needsEvent && last?.status !== standing.status) yield `${id}'s last event is stale`;
  }
}
