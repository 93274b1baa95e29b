import type { News, Notice } from "../ledger/records.ts";
import { type Case, type Delivery, hasUnclosedCase, type Refund } from "../ledger/refund.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "../timing.ts";
import { update } from "../update.ts";
import type { Alert, ReconcileDeps } from "./deps.ts";
import { claim, dueIds, dueRefunds, hasTime, isolated, type Slot } from "./work.ts";

const REMINDER_GAPS_MS = [HOUR_MS, 4 * HOUR_MS];
/** More cases than this, due at once, go out as digests. */
const MAX_SINGLE_ALERTS = 5;
const DIGEST_SIZE = 50;

const CASE_ALERT: Slot<Refund> = {
  get: (refund) => refund.case?.alert,
  set: (refund, alert) => ({ ...refund, case: refund.case && { ...refund.case, alert } }),
};
const NOTICE: Slot<Notice> = {
  get: (notice) => notice.delivery,
  set: (notice, delivery) => ({ ...notice, delivery }),
};

export async function alertCases(deps: ReconcileDeps): Promise<void> {
  for await (const page of dueRefunds(deps, { index: "alertsDue", key: "case" }, DIGEST_SIZE)) {
    const groups = page.length > MAX_SINGLE_ALERTS ? [page] : page.map((refund) => [refund]);
    for (const group of groups) if (hasTime(deps)) await alertGroup(deps, group);
  }
}

async function alertGroup(deps: ReconcileDeps, group: Refund[]): Promise<void> {
  const each = <R extends Refund, T>(list: R[], work: (refund: R) => Promise<T>) =>
    Promise.all(list.map((r) => isolated(deps, { step: "alert", refundId: r.id }, () => work(r))));

  const claims = await each(group, (refund) => claim(deps, refund, CASE_ALERT));
  const refunds = claims.filter((refund) => refund !== undefined).filter(hasUnclosedCase);
  if (refunds.length === 0) return;

  const delivered = await tryPublish(deps, { type: "cases", refunds, now: deps.clock.now() });
  await each(refunds, (claimed) =>
    update<Refund>(deps, claimed, (current) => {
      const found = current.case;
      // An operator, a late reply or a later run has moved the case on since the claim.
      if (!found?.alert || found.alert.dueAt !== claimed.case.alert?.dueAt) return current;
      const now = deps.clock.now();
      const next = delivered ? afterAlert(found, now) : { ...found, alert: backOff(found.alert, now) };
      return { ...current, case: next };
    }),
  );
}

function afterAlert(found: Case, now: number): Case {
  const dueAt = now + (REMINDER_GAPS_MS[found.alertsSent] ?? DAY_MS);
  const alert = found.state === "open" ? { dueAt, failures: 0 } : null;
  return { ...found, alertsSent: found.alertsSent + 1, alert };
}

/** Stores news for delivery. An ID that was posted before is left as it is. */
export async function postNotice(deps: ReconcileDeps, id: string, news: News): Promise<void> {
  const delivery = { dueAt: deps.clock.now(), failures: 0 };
  await deps.store.write({ kind: "notice", id, revision: 1, news, delivery });
}

export async function deliverNotices(deps: ReconcileDeps): Promise<void> {
  for await (const ids of dueIds(deps, { index: "alertsDue", key: "notice" }, 25)) {
    for (const id of ids) {
      if (hasTime(deps)) await isolated(deps, { step: `notice ${id}` }, () => deliverNotice(deps, id));
    }
  }
}

async function deliverNotice(deps: ReconcileDeps, id: string): Promise<void> {
  const notice = await deps.store.read("notice", id);
  const claimed = notice && (await claim(deps, notice, NOTICE));
  if (!claimed?.delivery) return;
  const delivered = await tryPublish(deps, claimed.news);
  const delivery = delivered ? null : backOff(claimed.delivery, deps.clock.now());
  await deps.store.write({ ...claimed, revision: claimed.revision + 1, delivery });
}

async function tryPublish(deps: ReconcileDeps, alert: Alert): Promise<boolean> {
  const refundIds = alert.type === "cases" ? alert.refunds.map(({ id }) => id) : undefined;
  try {
    await deps.publish(alert);
    deps.log.info("Alert published", { type: alert.type, refundIds });
    return true;
  } catch (error) {
    deps.log.error("An alert was not delivered, and will be retried", { refundIds, error });
    deps.log.metric("UndeliveredAlerts", 1);
    return false;
  }
}

/** Doubles up to five minutes, and never gives up. */
function backOff({ failures }: Delivery, now: number): Delivery {
  return { dueAt: now + Math.min(SECOND_MS * 2 ** failures, 5 * MINUTE_MS), failures: failures + 1 };
}
