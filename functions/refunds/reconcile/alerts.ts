import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "../../common/timing.ts";
import { followUp } from "../intents/callers.ts";
import { upToDate } from "../ledger/old-rows.ts";
import type { Batch, Block, Notice } from "../ledger/records.ts";
import { type Case, hasUnclosedCase, type Refund } from "../ledger/refund.ts";
import { dueIds, dueRefunds, hasTime, isolated, isolatedEach } from "../records/work.ts";
import { type Channel, deliver } from "./delivery.ts";
import type { Alert, ReconcileDeps } from "./deps.ts";

const REMINDER_GAPS_MS = [HOUR_MS, 4 * HOUR_MS];
/** More alerts than this, due at once, go out as digests. */
const MAX_SINGLE_ALERTS = 5;
const DIGEST_SIZE = 50;

export async function alertRefunds(deps: ReconcileDeps): Promise<void> {
  for await (const page of dueRefunds(deps, { index: "alertsDue", key: "case" }, DIGEST_SIZE)) {
    for (const channel of [caseAlerts(deps), changeAlerts(deps)]) {
      const due = page.filter((refund) => (channel.get(refund)?.dueAt ?? Infinity) <= deps.clock.now());
      const groups = due.length > MAX_SINGLE_ALERTS ? [due] : due.map((refund) => [refund]);
      for (const group of groups) if (hasTime(deps)) await deliver(deps, channel, group);
    }
  }
}

function caseAlerts(deps: ReconcileDeps): Channel<Refund> {
  return {
    name: "alert",
    get: (refund) => refund.case?.alert,
    set: (refund, alert) => ({ ...refund, case: refund.case && { ...refund.case, alert } }),
    send(claimed, failures) {
      const refunds = claimed.map((refund) => upToDate(refund, deps.clock.now())).filter(hasUnclosedCase);
      return publish(deps, { type: "cases", refunds }, failures);
    },
    finish: (refund) => ({ ...refund, case: refund.case && withNextReminder(refund.case, deps.clock.now()) }),
  };
}

function withNextReminder(found: Case, now: number): Case {
  const dueAt = now + (REMINDER_GAPS_MS[found.alertsSent] ?? DAY_MS);
  const alert = found.state === "open" ? { dueAt, failures: 0 } : null;
  return { ...found, alertsSent: found.alertsSent + 1, alert };
}

function changeAlerts(deps: ReconcileDeps): Channel<Refund> {
  return {
    name: "change alert",
    get: (refund) => refund.changeAlert,
    set: (refund, changeAlert) => ({ ...refund, changeAlert }),
    async send(refunds, failures) {
      // The request that made the change may have died before it updated the sale's intents.
      const done = await isolatedEach(deps, "follow up", refunds, (refund) =>
        followUp(deps, refund).then(() => true),
      );
      const retryMs = await publish(deps, { type: "changes", refunds }, failures);
      // Nothing else would update an intent that shows as paid, so the alert stays due until that succeeds.
      return (
        retryMs ?? (done.length === refunds.length ? undefined : Math.min(MINUTE_MS * 2 ** failures, DAY_MS))
      );
    },
    finish: (refund) => ({ ...refund, changeAlert: null }),
  };
}

/** Sends the alerts that are about something other than a refund or an intent. */
export async function deliverNotices(deps: ReconcileDeps): Promise<void> {
  const notices: Channel<Notice | Block | Batch> = {
    name: "notice",
    get: (record) => record.delivery,
    set: (record, delivery) => ({ ...record, delivery }),
    send: async ([record], failures) =>
      record && publish(deps, alertOf(record, deps.policy.currency), failures),
    finish: (record) => ({ ...record, delivery: null }),
  };
  for (const kind of ["notice", "block", "batch"] as const) {
    for await (const ids of dueIds(deps, { index: "alertsDue", key: kind }, 25)) {
      for (const id of ids) {
        if (!hasTime(deps)) return;
        const record = await isolated(deps, { step: kind, id }, () => deps.store.read(kind, id));
        if (record) await deliver(deps, notices, [record]);
      }
    }
  }
}

function alertOf(record: Notice | Block | Batch, currency: string): Alert {
  if (record.kind === "notice") return record.news;
  return record.kind === "block"
    ? { type: "block", block: record, currency }
    : { type: "batch", batch: record };
}

/** If it fails, returns the wait before the next try. That doubles up to five minutes, and it never gives up. */
export async function publish(
  deps: ReconcileDeps,
  alert: Alert,
  failures: number,
): Promise<number | undefined> {
  const refundIds = "refunds" in alert ? alert.refunds.map(({ id }) => id) : undefined;
  try {
    await deps.publish(alert);
    deps.log.info("Alert published", { type: alert.type, refundIds });
    return undefined;
  } catch (error) {
    deps.log.error("An alert was not delivered, and will be retried", { refundIds, error });
    deps.log.metric("UndeliveredAlerts", 1);
    return Math.min(SECOND_MS * 2 ** failures, 5 * MINUTE_MS);
  }
}
