// Reads each refund once, a few minutes after it was made, and makes any follow-up write that a crash prevented.
import { MINUTE_MS } from "../../common/timing.ts";
import { followUp, isLeftToCaller } from "../intents/callers.ts";
import { ALL_REFUNDS, startOf } from "../ledger/indexes.ts";
import { isRefund, type Refund } from "../ledger/refund.ts";
import { linkAttempts } from "../ledger/sale.ts";
import { supersede } from "../ledger/transitions.ts";
import { idsOf, pages } from "../records/pages.ts";
import { readProgress } from "../records/progress.ts";
import { update } from "../records/update.ts";
import { hasTime, isolated, isolatedEach } from "../records/work.ts";
import type { ReconcileDeps } from "./deps.ts";
import { registerOldSpellings, upgradeRows } from "./old-rows.ts";

/** By then a refund has reached the index. */
const INDEX_LAG_MS = 5 * MINUTE_MS;
const AT_ONCE = 25;

export async function review(deps: ReconcileDeps): Promise<void> {
  const progress = await readProgress(deps);
  const indexedTo = startOf(deps.clock.now() - INDEX_LAG_MS);
  // The first review after an upgrade includes the newest refunds. Later ones leave time for the index.
  const range = progress.reviewedTo === null ? {} : { after: progress.reviewedTo, before: indexedTo };

  await registerOldSpellings(deps, progress, indexedTo);

  let reached = progress.reviewedTo ?? startOf(0);
  try {
    for await (const page of pages(deps.store, ALL_REFUNDS, { ...range, limit: 100 })) {
      const refunds = await deps.store.readRefunds(idsOf(page));
      await Promise.all([upgradeRows(deps, refunds, progress), repair(deps, refunds)]);
      reached = page.at(-1)?.position ?? reached;
      if (!hasTime(deps)) return;
    }
  } finally {
    // The earlier of the two, so that refunds which were not yet in the index are reviewed later.
    const [reviewedTo = indexedTo] = [reached, indexedTo].sort();
    await update(deps, progress, (current) =>
      reviewedTo > (current.reviewedTo ?? "") ? { ...current, reviewedTo } : current,
    );
  }
}

async function repair(deps: ReconcileDeps, refunds: Refund[]): Promise<void> {
  const retried = new Set(refunds.filter(({ row }) => row > 1).map(({ request }) => request.crossReference));
  // A failed direct refund should have an intent that waits for its caller. Rows with no `hand` are
  // from before 0.3, and giving those intents now would raise a flood of stale alerts.
  const lackingIntent = refunds.filter(
    (refund) => refund.hand && !refund.intent && !refund.supersededBy && isLeftToCaller(refund),
  );
  // One damaged row makes its whole sale unreadable, and that must not stop the other sales.
  await Promise.all([
    ...[...retried].map((id) =>
      isolated(deps, { step: "review", id }, () => markSuperseded(deps, id, () => true)),
    ),
    isolatedEach(deps, "review", lackingIntent, (refund) => followUp(deps, refund)),
  ]);
}

/** Marks each wanted failure with the retry that replaced it, and returns all the sale's refunds. */
export async function markSuperseded(
  deps: ReconcileDeps,
  crossReference: string,
  isWanted: (refund: Refund) => boolean,
): Promise<Refund[]> {
  const rows = (await deps.store.readSale(crossReference)).filter(isRefund);
  const linked = linkAttempts(rows);
  const mark = async (row: Refund, index: number): Promise<Refund> => {
    const next = isWanted(row) && linked[index]?.supersededBy;
    return (next && (await update(deps, row, (current) => supersede(current, next)))) || row;
  };
  const marked: Refund[] = [];
  while (marked.length < rows.length) {
    const start = marked.length;
    marked.push(
      ...(await Promise.all(rows.slice(start, start + AT_ONCE).map((row, n) => mark(row, start + n)))),
    );
  }
  return marked;
}
