// Checks of the customers whose shops follow the guide to direct refunds.
import { hasUnclosedCase, saleOf, wasAnswered } from "./facts.ts";

const rowsFor = (attempts, { name }) => attempts.filter(({ request }) => request.reference === name);

export function* carefulCustomersArePaidOnce({
  carefulCustomers,
  attempts,
  writes,
  wrongFindings,
  hasDuplicateWindow,
  sendsOf,
  wasPaid,
}) {
  for (const customer of carefulCustomers) {
    const paid = rowsFor(attempts, customer)
      .filter(wasPaid)
      .sort((a, b) => a.createdAt - b.createdAt);
    for (const [n, later] of paid.entries()) {
      const { startedAt } = sendsOf(later)[0].request;
      // An operator had wrongly called it failed, and no answer that was stored said otherwise.
      const wasCalledFailed = ({ id }) => {
        const states = writes.filter(({ row, at }) => row.id === id && at <= later.createdAt);
        const seen = hasDuplicateWindow
          ? states.slice(
              Math.max(
                0,
                states.findLastIndex(({ at }) => at < startedAt),
              ),
            )
          : states;
        return wrongFindings.has(id) && seen.some(({ row }) => row.status === "failed" && !wasAnswered(row));
      };
      if (!paid.slice(0, n).every(wasCalledFailed)) yield `${customer.name} was paid twice`;
    }
  }
}

export function* carefulCustomersGetAnAnswer({
  carefulCustomers,
  requests,
  alerts,
  allRows,
  attempts,
  wrongFindings,
  wasPaid,
}) {
  const summary = alerts.findLast(({ alert }) => alert.type === "summary")?.alert;
  for (const customer of carefulCustomers) {
    const own = rowsFor(attempts, customer);
    const inCase = allRows.some(
      (row) =>
        saleOf(row) === Number(customer.sale) && hasUnclosedCase(row) && row.case.kind !== "unrecorded",
    );
    // Someone else may have paid this customer, so the shop is held until a person decides.
    const lastReply = requests.findLast((request) => request.customer === customer.name)?.code;
    const isHeldForPerson =
      lastReply === "sale_on_hold" &&
      summary?.owed.some(
        ({ reference, waitingFor }) => reference === customer.name && waitingFor === "person",
      );
    const wasWronglyCalledPaid = own.some((row) => wrongFindings.has(row.id) && row.status === "succeeded");
    if (
      own.some(wasPaid) ||
      customer.refusal ||
      inCase ||
      wasWronglyCalledPaid ||
      isHeldForPerson ||
      isLeftToAnAlert(customer, own)
    )
      continue;
    yield `${customer.name} was not paid, refused or put before a person`;
  }
}

/** With no webhook, a shop cannot hear that a final status changed. A person is alerted instead. */
function isLeftToAnAlert(customer, own) {
  const changed = ({ history, case: found }) =>
    found?.kind === "conflict" || history.some(({ event }) => event === "corrected");
  return !customer.hasWebhook && own.some(changed);
}

export function* carefulShopsKnowTheTruth({ carefulCustomers, attempts, wrongFindings, wasPaid }) {
  for (const customer of carefulCustomers) {
    const own = rowsFor(attempts, customer);
    const unknowable = own.some(
      (row) => row.status === "unknown" || (wrongFindings.has(row.id) && !wasAnswered(row)),
    );
    if (unknowable || isLeftToAnAlert(customer, own)) continue;
    const believesPaid = [...customer.known.values()].some(({ status }) => status === "succeeded");
    if (believesPaid !== own.some(wasPaid))
      yield `${customer.name} is wrongly believed ${believesPaid ? "paid" : "unpaid"}`;
  }
}
