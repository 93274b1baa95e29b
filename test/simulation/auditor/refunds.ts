// Checks of single refunds against the gateway's ledger: each is recorded, sent once and reported truly.
import { hasBounced, hasUnclosedCase, isFinal, keyOf, saleOf, totalOf, wasAnswered } from "./facts.ts";

export function* keysAreSentOnce({ ledger }) {
  for (const [key, sends] of Map.groupBy(ledger, ({ request, row }) => (row ? keyOf(row) : request.key))) {
    for (const [n, { row, rows }] of sends.entries()) {
      // An intent may be sent again after an operator finds it unpaid. A caller's key needs an answer from NetPG.
      const wasFoundUnpaid = (earlier) =>
        row?.hand === "intent" &&
        rows.find(({ id }) => id === earlier.row?.id)?.history.some(({ status }) => status === "failed");
      const isSure = (earlier) =>
        earlier.answer === "declined" || earlier.answer === "not_sent" || wasFoundUnpaid(earlier);
      if (!sends.slice(0, n).every(isSure)) yield `${key} was sent again without a sure failure`;
    }
  }
}

export function* recordedBeforeSending({ ledger, allRows, attempts, requests, queued, sendsOf }) {
  for (const { request, sale, amount, rows: rowsThen } of ledger) {
    const pending = rowsThen.find((row) => request.tokens.includes(row.owner) && row.status === "pending");
    if (pending?.request.crossReference !== sale || pending.request.amount !== amount) {
      yield `${request.key} was sent with no pending row`;
    }
    if (!attempts.some((row) => request.tokens.includes(row.owner))) yield `${request.key}'s row is lost`;
  }
  for (const row of attempts) {
    const { actor, ending, refund } = requests.find(({ tokens }) => tokens.includes(row.owner));
    if (!isFinal(row) && !hasUnclosedCase(row)) yield `${row.id} has neither an outcome nor a case`;
    if (row.reported === null && (queued.includes(row.id) || !actor.metFault)) {
      yield `${row.id} lost its outcome for no reason`;
    }
    if (ending && refund?.id !== row.id && sendsOf(row).length > 0) yield `${row.id} was refused, yet sent`;
  }
  const outside = allRows.filter((row) => row.outside);
  if (outside.filter(({ gatewayReference }) => gatewayReference).length > 1)
    yield "one outside refund was recorded twice";
  if (outside.some(({ status }) => status !== "succeeded")) yield "an outside refund is not succeeded";
}

export function* statusesMatchTheGateway({
  attempts,
  writes,
  requests,
  ledger,
  wrongFindings,
  sendsOf,
  wasPaid,
}) {
  for (const row of attempts.filter(isFinal)) {
    const wrong = (row.status === "succeeded") !== wasPaid(row);
    if (wrong && (!wrongFindings.has(row.id) || wasAnswered(row)))
      yield `${row.id} is ${row.status}, against the ledger`;
    const resolved = row.history.some(({ event }) => event === "resolved");
    if (!resolved && sendsOf(row)[0]?.answer === "unknown") yield `${row.id} was resolved by nobody`;
  }
  for (const { before, row } of writes) {
    if (!before || !isFinal(before) || row.status === before.status) continue;
    const announced =
      row.history[before.history.length].event === "corrected"
        ? row.changeAlert
        : row.case?.kind === "conflict" && row.case.alert;
    if (!isFinal(row) || !announced) yield `${row.id} changed its final status with no alert`;
  }
  for (const request of requests) {
    const { refund: told } = request;
    const row = told && attempts.find(({ id }) => id === told.id);
    if (!row || wrongFindings.has(told.id) || hasBounced(row)) continue;
    if (isFinal(told) && (told.status === "succeeded") !== wasPaid(row))
      yield `${request.key} was told the wrong status`;
    const answer = ledger.find((entry) => entry.request === request)?.answer;
    if (answer && answer !== "unknown" && !isFinal(told)) yield `${request.key} was not told the answer`;
  }
}

export function* salesAreNotOverRefunded({ allRows, writes, saleTotals, wrongFindings, wasPaid }) {
  // The service cannot count money that an operator wrongly recorded as not paid.
  const payouts = allRows.filter((row) => row.outside || (wasPaid(row) && !wrongFindings.has(row.id)));
  const place = ({ id }) => writes.findIndex(({ row }) => row.id === id);
  for (const row of payouts.filter(({ outside }) => !outside)) {
    const total = totalOf(
      payouts.filter((other) => saleOf(other) === saleOf(row) && place(other) <= place(row)),
    );
    if (total > (saleTotals[saleOf(row)] ?? Infinity)) yield `${row.id} took its sale to ${total}`;
  }
}

export function* heldSalesSendNothing({ ledger, writes }) {
  for (const { request, sale, rows } of ledger) {
    const inDoubt = (row) =>
      row?.status === "unknown" || (row?.status === "pending" && row.leaseUntil < request.startedAt);
    const atStart = ({ id }) =>
      writes.findLast(({ row, at }) => row.id === id && at < request.startedAt)?.row;
    if (rows.some((row) => saleOf(row) === Number(sale) && inDoubt(row) && inDoubt(atStart(row)))) {
      yield `${request.key} was sent while sale ${sale} was on hold`;
    }
  }
}

export function* limitsHold({ attempts, limits, wrongFindings, alerts, requests, wasPaid }) {
  for (const [name, { maxRefund = Infinity, dailyLimit = Infinity }] of Object.entries(limits)) {
    const paid = attempts.filter(
      (row) => row.history[0].actor === name && wasPaid(row) && !wrongFindings.has(row.id),
    );
    if (paid.some(({ request }) => request.amount > maxRefund))
      yield `${name} passed its limit for one refund`;
    for (const [day, ofDay] of Map.groupBy(paid, ({ createdAt }) => Math.floor(createdAt / 86_400_000))) {
      if (totalOf(ofDay) > dailyLimit) yield `${name} paid ${totalOf(ofDay)} on day ${day}`;
    }
  }
  const refused = requests.some(({ ending }) => ending === "limit_exceeded");
  if (refused && !alerts.some(({ alert }) => alert.type === "limit"))
    yield "a limit was met, and nobody was told";
}

export function* retriesTakeFewRows({ attempts }) {
  for (const [key, ofKey] of Map.groupBy(attempts, (row) => `${row.client}/${row.idempotencyKey}`)) {
    if (ofKey.length > 20) yield `${key} took ${ofKey.length} rows`;
  }
}

export function* shownRefundsStayReadable({ allRows, shownRefundIds }) {
  for (const id of shownRefundIds)
    if (!allRows.some((row) => row.id === id)) yield `${id} was shown, and is gone`;
}
