// Checks of a sale's second refund, from both sides: none is sent against the rule, and none waits for a
// person without need.
import { keyOf, saleOf, totalOf, wasInDoubt } from "./facts.ts";
import { haveSameAmount } from "./second-refund-rule.ts";

const othersOnSale = (rows, record) =>
  rows.filter((row) => saleOf(row) === saleOf(record) && keyOf(row) !== keyOf(record));

export function* secondRefundsFollowTheRule({
  ledger,
  allRows,
  rule,
  storedAt,
  positionOf,
  versionsBetween,
}) {
  for (const { row, request } of ledger.filter(({ row }) => row)) {
    for (const other of othersOnSale(allRows, row)) {
      const wasLive = versionsBetween(other, request.startedAt, storedAt(row)).every(
        (version) => version?.status !== "failed",
      );
      if (other.status !== "succeeded" || positionOf(other) > positionOf(row) || !wasLive) continue;
      if (!rule.excuseForSending(row, other))
        yield `${row.id} was sent, though its asker may not have known of ${other.id}`;
    }
  }
}

/** What a person cancelled, a direct request must not pay under a new key unless a person approves. */
export function* cancelledRefundsStayCancelled({ ledger, allRows, requests, approvals, intentOf }) {
  const cancels = requests.filter(({ route, statusCode }) => route === "cancel" && statusCode === 200);
  for (const { row, request } of ledger.filter(({ row, request }) => row && request.route === "refunds")) {
    const isApproved = approvals.some(({ intentId }) => intentId === intentOf(row)?.id);
    const cancelled = othersOnSale(allRows, row).find(
      (other) =>
        other.cancelled &&
        haveSameAmount(other, row) &&
        other.request.reference === row.request.reference &&
        cancels.some(
          ({ intentId, endedAt }) => intentId === intentOf(other).id && endedAt < request.startedAt,
        ),
    );
    if (cancelled && !isApproved) yield `${row.id} was sent, though ${cancelled.id} had cancelled it`;
  }
}

export function* outdatedFiguresAreRefused({ intents, requests, intentWrites, rule }) {
  for (const intent of intents.values()) {
    const figure = rule.figureOf(intent);
    if (!figure) continue;
    const committed = rule.committedDuring(intent, figure);
    // An ask for a refund that has already been sent is a repeat, and is answered whatever its figure.
    const isSameRefund = (other) =>
      other.kind === "refund" &&
      haveSameAmount(other, intent) &&
      other.request.reference === intent.request.reference;
    if (committed.some(isSameRefund)) continue;
    if (figure.amount < totalOf(committed)) {
      yield `${intent.id} was stored with alreadyRefunded ${figure.amount}, when the sale had ${totalOf(committed)}`;
    }
    const hasSameFigure = (other) => {
      const { maker, amount } = rule.figureOf(other) ?? {};
      return maker === figure.maker && amount === figure.amount;
    };
    const same = committed.filter(({ status }) => status !== "pending").find(hasSameFigure);
    if (same) yield `${intent.id} was stored with the same alreadyRefunded as ${same.id}`;
  }
  for (const { code, actor, fields } of requests) {
    const isOwn = (write) => write.actor === actor && write.intent.request.reference === fields.reference;
    if (code === "sale_changed" && intentWrites.some(isOwn))
      yield `${fields.reference} got sale_changed, yet was stored`;
  }
}

/** An operator who is asked to pay for a caller that has gone must see any later click that did not know of it. */
export function* goneCallersRefundsAreShown({ reads, intents, allRows, rule, storedAt, versionsBetween }) {
  for (const { intent: shown, startedAt, endedAt } of reads) {
    if (shown?.cause !== "caller_gone") continue;
    const intent = intents.get(shown.id);
    const hidden = othersOnSale(allRows, intent).find(
      (row) =>
        row.request.amount === shown.amount &&
        storedAt(row) > storedAt(intent) &&
        rule.askersOf(row).includes(rule.askersOf(intent)[0]) &&
        versionsBetween(row, startedAt, endedAt).every((version) => version?.status === "succeeded") &&
        !rule.mayHaveSeen(row, intent, endedAt) &&
        !rule.mayHaveSeen(intent, row, endedAt) &&
        !shown.alike.includes(row.id),
    );
    if (hidden) yield `${shown.id} did not show ${hidden.id}`;
  }
}

export function* nobodyWaitsWithoutReason({ intentWrites, allRows, rule, storedAt }) {
  for (const { before, intent, actor, at } of intentWrites) {
    if (intent.standing.cause !== "paid_alike" || intent.version === before?.version) continue;
    const isNewHold = before?.standing.cause !== "paid_alike" || intent.history.at(-1).event === "approved";
    // A process that stalls between reading a sale's intents and its refunds can meet a payment whose
    // intent it has not read. It cannot tell what that asker had seen, and so rightly asks a person.
    if (!isNewHold || actor.hasStalled) continue;
    const others = othersOnSale(allRows, intent).filter(
      (row) => storedAt(row) <= at && row.history.some(({ status }) => status === "succeeded"),
    );
    if (others.every((other) => rule.someClauseSurelyHolds(intent, other, at))) {
      yield `${intent.id} waited for a person, though the rule allows each of the sale's other refunds`;
    }
  }
}

/** Outages, crashes and lost replies are allowed here, as long as they left no refund in doubt. */
export function* oneShopNeedsNobody({ lazyCustomers, requests, allRows, intents, intentWrites, rule }) {
  if (lazyCustomers.length === 0 || lazyCustomers.some(({ isHelped }) => isHelped)) return;
  const hadFault = (row) =>
    wasInDoubt(row) ||
    row.case !== null ||
    (row.reported === "declined" && row.failure !== "account_not_active");
  const figures = [...intents.values()].flatMap((intent) => rule.figureOf(intent) ?? []);
  const raced = (one, other) => one !== other && one.from <= other.to && other.from <= one.to;
  if (allRows.some(hadFault) || figures.some((one) => figures.some((other) => raced(one, other)))) return;

  for (const { intent } of intentWrites) {
    const { waitingFor, cause } = intent.standing;
    if (waitingFor === "person" && cause !== "caller_gone")
      yield `${intent.id} needed a person, for ${cause}`;
  }
  for (const { id, origin, standing } of intents.values()) {
    if (origin !== "direct" && standing.status === "waiting") yield `${id} was never paid`;
  }
  for (const { key, code } of requests) if (code === "sale_on_hold") yield `${key} was held by its own shop`;
}
