import { HOUR_MS } from "../../common/timing.ts";
import { PENDING_REFUNDS } from "../ledger/indexes.ts";
import { storeLapse } from "../records/lapse.ts";
import { postNotice } from "../records/notices.ts";
import { readPause } from "../records/pause.ts";
import { readProgress } from "../records/progress.ts";
import { update } from "../records/update.ts";
import { dueRefunds, isolated, isolatedEach, withShare } from "../records/work.ts";
import { alertRefunds, deliverNotices } from "./alerts.ts";
import type { ReconcileDeps } from "./deps.ts";
import { alertOwed } from "./owed.ts";
import { applyQueuedOutcomes } from "./queued-outcomes.ts";
import { review } from "./review.ts";
import { measureOldestCase, postSummary } from "./summary.ts";
import { deliverWebhooks } from "./webhooks.ts";

type Step = (deps: ReconcileDeps) => Promise<void>;

/** One run. Any step can be repeated, cut short, or run beside another run's. */
export async function reconcile(deps: ReconcileDeps): Promise<void> {
  const run = (step: string, work: Step, share = 1): Promise<void> =>
    isolated(deps, { step }, () => work(withShare(deps, share)));

  // Throws if the store is down, before queued outcomes use up their attempts in vain.
  const { retired } = await readPause(deps);
  if (retired) {
    // Its records are out of date, so no other alert or webhook may be made from them.
    const hour = Math.floor(deps.clock.now() / HOUR_MS);
    await postNotice(deps, `retired-${hour}`, { type: "table_retired", ...retired });
    await run("notices", deliverNotices);
    deps.log.metric("ReconcileRuns", 1);
    return;
  }
  if (deps.retireReplacedTable) await run("retire", deps.retireReplacedTable);

  // The queue goes first: an outcome that is waiting there spares its refund an alert.
  await Promise.all([run("queue", applyQueuedOutcomes, 1 / 4), run("review", review, 1 / 4)]);
  await run("sweep", sweep, 1 / 3);
  await Promise.all([
    run("refund alerts", alertRefunds),
    run("owed", alertOwed),
    run("pause", announcePause).then(() => run("notices", deliverNotices)),
    run("summary", postSummary),
    run("webhooks", deliverWebhooks),
    run("oldest case", measureOldestCase),
  ]);
  await run("heartbeat", recordRun);
  deps.log.metric("ReconcileRuns", 1);
}

/** A refund that is still pending after its function must have ended becomes unknown, and gets a case. */
async function sweep(deps: ReconcileDeps): Promise<void> {
  for await (const refunds of dueRefunds(deps, PENDING_REFUNDS, 25)) {
    await isolatedEach(deps, "sweep", refunds, (refund) => storeLapse(deps, refund));
  }
}

async function recordRun(deps: ReconcileDeps): Promise<void> {
  const lastRunAt = deps.clock.now();
  await update(deps, await readProgress(deps), (progress) =>
    (progress.lastRunAt ?? 0) < lastRunAt ? { ...progress, lastRunAt } : progress,
  );
}

async function announcePause(deps: ReconcileDeps): Promise<void> {
  const pause = await readPause(deps);
  const at = pause.unannouncedAt;
  if (at === null) return;
  await postNotice(deps, `paused-${at}`, { type: "paused", at });
  await update(deps, pause, (current) =>
    current.unannouncedAt === at ? { ...current, unannouncedAt: null } : current,
  );
}
