// Checks of the alerts about cases, and of the webhooks about refunds.
import { hasUnclosedCase } from "./facts.ts";

export function* noCaseIsForgotten({ attempts, alerts }) {
  const summary = alerts.findLast(({ alert }) => alert.type === "summary")?.alert;
  const alertsOf = (type, test) =>
    alerts.filter(({ alert }) => alert.type === type && alert.refunds.some(test));
  for (const row of attempts) {
    if (row.reported === "unrecorded" && row.case === null) yield `${row.id} is unrecorded, with no case`;
    if (row.status === "unknown" && !hasUnclosedCase(row)) yield `${row.id} is unknown, with no case`;
    const correction = row.history.findLastIndex(
      ({ event, actor }) => event === "corrected" && actor !== "system",
    );
    const showsIt = ({ id, history }) => id === row.id && history.length > correction;
    if (correction >= 0 && alertsOf("changes", showsIt).length === 0)
      yield `${row.id} was corrected with no alert`;
    if (!hasUnclosedCase(row)) continue;

    const times = alertsOf(
      "cases",
      ({ id, case: found }) => id === row.id && found.kind === row.case.kind,
    ).map(({ at }) => at);
    const reminders = times.filter((at) => at > times[0] + 3_600_000).length;
    if (times.length === 0) yield `${row.id} raised no alert`;
    if (row.case.state === "open" && reminders < 2) yield `${row.id} had ${reminders} reminders in a day`;
    if (row.case.state === "acknowledged" && reminders > 0)
      yield `${row.id} had a reminder after it was acknowledged`;
    if (!summary?.cases.some(({ id }) => id === row.id)) yield `${row.id} is not in the daily summary`;
  }
}

export function* webhooksArriveInOrder({ allRows, webhooks: delivered }) {
  for (const [id, copies] of Map.groupBy(delivered, ({ id }) => id)) {
    if (new Set(copies.map((copy) => JSON.stringify(copy))).size > 1) yield `${id} had different bodies`;
  }
  const shops = allRows.filter(({ client }) => client === "shop");
  for (const [key, attempts] of Map.groupBy(shops, ({ idempotencyKey }) => idempotencyKey)) {
    if (attempts.some(({ hand }) => hand !== "direct")) continue;
    const events = delivered
      .map(({ body }) => body.data)
      .filter(({ id, idempotencyKey }) => id.startsWith("rf_") && idempotencyKey === key);
    const last = attempts.at(-1);
    if (events.at(-1)?.id !== last.id || events.at(-1).status !== last.status)
      yield `${key}'s last event is stale`;
    const heard = events.filter(({ id }) => id === last.id);
    if (heard.some((event, n) => event.version < heard[n - 1]?.version))
      yield `${key}'s events went back in time`;
    if (
      last.history.some(
        ({ status }) => status !== "pending" && !heard.some((event) => event.status === status),
      )
    ) {
      yield `${key} missed an event`;
    }
    if (attempts.slice(0, -1).some((row, n) => row.supersededBy !== attempts[n + 1].id))
      yield `${key}'s attempts are not linked`;
  }
}
