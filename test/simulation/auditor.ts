// Checks a finished schedule against the gateway's ledger. It imports nothing, so it cannot
// share a mistake with the rules.

const keyOf = (row) => `${row.client}/${row.idempotencyKey}`;
const isFinal = (row) => row.status === "succeeded" || row.status === "failed";
const isUnclosed = (row) => row.case !== null && row.case.state !== "closed";

export function audit(trace) {
  const rows = [...trace.rows.values()];
  const sendsOf = (row) => trace.ledger.filter(({ request }) => request.token === row.owner);
  const facts = { ...trace, rows, sendsOf, wasPaid: (row) => sendsOf(row).some(({ paid }) => paid) };
  const checks = {
    atMostOnce,
    recordedFirst,
    noGuessing,
    neverPastTheSale,
    theHold,
    noCaseForgotten,
    webhooks,
  };
  return [
    ...trace.crashes.map((error) => `threw: ${error.stack}`),
    ...Object.entries(checks).flatMap(([name, check]) =>
      [...check(facts)].map((fault) => `${name}: ${fault}`),
    ),
  ];
}

function* atMostOnce({ ledger }) {
  for (const [key, sends] of Map.groupBy(ledger, ({ request }) => request.key)) {
    if (sends.filter(({ paid }) => paid).length > 1) yield `${key} was paid twice`;
    if (sends.slice(0, -1).some(({ answer }) => answer !== "declined" && answer !== "not_sent")) {
      yield `${key} was sent again without a sure failure`;
    }
  }
}

function* recordedFirst({ ledger, rows, requests, queued, sendsOf }) {
  for (const { request, sale, amount, rows: then } of ledger) {
    const intent = then.find((row) => row.owner === request.token && row.status === "pending");
    if (intent?.request.crossReference !== sale || intent.request.amount !== amount) {
      yield `${request.key} was sent with no pending row`;
    }
    if (!rows.some((row) => row.owner === request.token && !row.withdrawn))
      yield `${request.key}'s row is lost`;
  }
  for (const row of rows) {
    const { actor, result } = requests.find(({ token }) => token === row.owner);
    if (!isFinal(row) && !isUnclosed(row)) yield `${row.id} has neither an outcome nor a case`;
    if (row.reported === null && (queued.includes(row.id) || !actor.troubled)) {
      yield `${row.id} lost its outcome for no reason`;
    }
    if (result?.kind === "refused" && sendsOf(row).length > 0) yield `${row.id} was refused, yet sent`;
  }
}

function* noGuessing({ rows, writes, requests, ledger, blunders, sendsOf, wasPaid }) {
  for (const row of rows.filter(isFinal)) {
    const wrong = (row.status === "succeeded") !== wasPaid(row);
    if (wrong && !blunders.has(row.id)) yield `${row.id} is ${row.status}, against the ledger`;
    const contradicted = wrong && row.reported !== null && row.reported !== "unknown";
    if (contradicted && row.case?.kind !== "conflict") yield `${row.id} was contradicted in silence`;
    const resolved = row.history.some(({ actor }) => actor === "ops");
    if (!resolved && sendsOf(row)[0]?.answer === "unknown") yield `${row.id} was resolved by nobody`;
  }
  for (const { before, row } of writes) {
    if (before && isFinal(before) && row.status !== before.status) yield `${row.id} left a final status`;
  }
  for (const request of requests) {
    const told = request.result?.refund;
    if (!told || blunders.has(told.id)) continue;
    if (isFinal(told) && (told.status === "succeeded") !== wasPaid(told))
      yield `${request.key} was told a lie`;
    const answer = ledger.find((entry) => entry.request === request)?.answer;
    if (answer && answer !== "unknown" && !isFinal(told)) yield `${request.key} was not told the answer`;
  }
}

function* neverPastTheSale({ rows, ledger, caps, blunders }) {
  // Money that an operator wrongly wrote off is beyond the service's knowledge.
  const excused = rows.filter(({ id }) => blunders.has(id)).map(({ owner }) => owner);
  const payouts = ledger.filter(({ paid, request }) => paid && !excused.includes(request.token));
  for (const [sale, ofSale] of Map.groupBy(payouts, ({ sale }) => sale)) {
    const total = ofSale.reduce((sum, { amount }) => sum + amount, 0);
    if (caps[sale] !== null && total > caps[sale]) yield `sale ${sale} paid ${total} of ${caps[sale]}`;
  }
}

function* theHold({ ledger, writes }) {
  for (const { request, sale, rows } of ledger) {
    const inDoubt = (row) =>
      row?.status === "unknown" || (row?.status === "pending" && row.leaseUntil < request.startedAt);
    const atStart = ({ id }) =>
      writes.findLast(({ row, at }) => row.id === id && at < request.startedAt)?.row;
    if (rows.some((row) => row.request.crossReference === sale && inDoubt(row) && inDoubt(atStart(row)))) {
      yield `${request.key} was sent while sale ${sale} was on hold`;
    }
  }
}

function* noCaseForgotten({ rows, alerts, sendsOf }) {
  const summary = alerts.findLast(({ alert }) => alert.type === "summary")?.alert;
  for (const row of rows) {
    if (row.reported === "unrecorded" && row.case === null) yield `${row.id} is unrecorded, with no case`;
    if (row.status === "unknown" && !isUnclosed(row)) yield `${row.id} is unknown, with no case`;
    if (!isUnclosed(row)) continue;

    const isThisCase = ({ id, case: found }) => id === row.id && found.kind === row.case.kind;
    const times = alerts.filter(({ alert }) => alert.refunds?.some(isThisCase)).map(({ at }) => at);
    const reminders = times.filter((at) => at > row.createdAt + 3_600_000).length;
    if (times.length === 0) yield `${row.id} (${sendsOf(row).length} sent) raised no alert`;
    if (row.case.state === "open" && reminders < 2) yield `${row.id} had ${reminders} reminders in a day`;
    if (row.case.state === "acknowledged" && reminders > 0) yield `${row.id} nagged after acknowledgement`;
    if (!summary?.cases.some(({ id }) => id === row.id)) yield `${row.id} is not in the daily summary`;
  }
}

function* webhooks({ rows, webhooks: delivered }) {
  for (const row of rows.filter(({ client, withdrawn }) => client === "shop" && !withdrawn)) {
    for (const status of new Set(row.history.slice(1).map(({ status }) => status))) {
      const copies = delivered.filter(
        ({ body }) => body.data.id === row.id && body.type === `refund.${status}`,
      );
      const distinct = new Set(copies.map((copy) => JSON.stringify(copy))).size;
      if (distinct !== 1) yield `${keyOf(row)} had ${distinct} different ${status} events`;
    }
  }
}
