// What the checks need to know of a trace. The auditor imports nothing of the service, so it cannot share
// a mistake with it.

export const isFinal = (row) => row.status === "succeeded" || row.status === "failed";
export const hasUnclosedCase = (row) => row.case !== null && row.case.state !== "closed";
export const hasBounced = (row) => row.history.some(({ note }) => note === "Bounced");
export const wasAnswered = (row) => row.reported !== null && row.reported !== "unknown";
export const wasInDoubt = (row) =>
  row.history.some(({ status, event }) => status === "unknown" || event === "corrected");
export const totalOf = (records) => records.reduce((total, { request }) => total + request.amount, 0);

// These two take a row or an intent. An intent has the same key as its attempts.
export const saleOf = ({ request }) => Number(request.crossReference);
export const keyOf = ({ keyHolders, client, idempotencyKey }) =>
  `${keyHolders?.[0] ?? client}/${idempotencyKey}`;

export function factsOf(trace) {
  const allRows = [...trace.rows.values()].filter(({ withdrawn }) => !withdrawn);
  const sendsOf = (row) => trace.ledger.filter(({ request }) => request.tokens.includes(row.owner));
  const rowWrites = Map.groupBy(trace.writes, ({ row }) => row.id);
  const intentWrites = Map.groupBy(trace.intentWrites, ({ intent }) => intent.id);
  const intentsByKey = new Map([...trace.intents.values()].map((intent) => [keyOf(intent), intent]));
  const writesOf = ({ id }) => rowWrites.get(id) ?? intentWrites.get(id);

  /** Every version that a row or an intent had between two times. It is undefined before its first write. */
  function versionsBetween(record, from, to) {
    const writes = writesOf(record);
    const during = writes.filter(({ at }) => at >= from && at <= to);
    return [writes.findLast(({ at }) => at < from), ...during].map((write) => write?.row ?? write?.intent);
  }

  return {
    ...trace,
    allRows,
    /** The rows that were meant for the gateway: not outside refunds, and not cancellations. */
    attempts: allRows.filter(({ outside, cancelled }) => !outside && !cancelled),
    sendsOf,
    wasPaid: (row) => sendsOf(row).some(({ paid }) => paid) && !hasBounced(row),
    writesOf,
    storedAt: (record) => writesOf(record)[0].at,
    positionOf: (row) => trace.writes.indexOf(writesOf(row)[0]),
    versionsBetween,
    intentOf: (record) => intentsByKey.get(keyOf(record)),
    /** The requests that asked for a row or an intent: under its key, or by its sale and reference. */
    asksFor: (record) =>
      trace.requests.filter(({ route, key, fields }) =>
        route === "refund-intents"
          ? Number(fields.crossReference) === saleOf(record) && fields.reference === record.request.reference
          : key === keyOf(record),
      ),
  };
}
