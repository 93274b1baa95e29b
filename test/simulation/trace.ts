// Everything that happened in one schedule. It is all that the auditor sees.

export function createTrace(settings) {
  return {
    ...settings,
    carefulCustomers: [],
    lazyCustomers: [],
    /** Each POST and each of the sender's attempts, with what it was answered. */
    requests: [],
    reads: [],
    /** Each refund that reached the gateway, and whether it moved money. */
    ledger: [],
    /** The latest version of each stored row and intent, and every version in order. */
    rows: new Map(),
    intents: new Map(),
    writes: [],
    intentWrites: [],
    shownRefundIds: new Set(),
    alerts: [],
    webhooks: [],
    /** The refunds whose outcome went to the queue. */
    queued: [],
    /** The refunds that an operator resolved wrongly. */
    wrongFindings: new Set(),
    /** What an operator had been shown of an intent when they chose to pay it. */
    approvals: [],
    /** The customers that each bank transfer paid, by the key under which it was recorded. */
    transfers: new Map(),
    crashes: [],
  };
}

export function recordWrite(trace, key, record, actor, at) {
  if (record.kind === "intent") {
    trace.intentWrites.push({ before: trace.intents.get(record.id), intent: record, actor, at });
    trace.intents.set(record.id, record);
  } else {
    trace.writes.push({ before: trace.rows.get(key), row: record, at });
    trace.rows.set(key, record);
  }
}
