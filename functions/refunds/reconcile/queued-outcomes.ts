import { followUp } from "../intents/callers.ts";
import { checkOverpayment } from "../ledger/overpayment.ts";
import { applyOutcome } from "../ledger/transitions.ts";
import { readStoredRefunds } from "../records/sales.ts";
import { update } from "../records/update.ts";
import { hasTime, isolated } from "../records/work.ts";
import type { QueuedOutcome, ReconcileDeps } from "./deps.ts";

/** Records the outcomes that the api function could not. One that fails stays on the queue. */
export async function applyQueuedOutcomes(deps: ReconcileDeps): Promise<void> {
  while (hasTime(deps)) {
    const batch = await deps.receiveOutcomes();
    if (batch.length === 0) return;
    await Promise.all(
      batch.map((queued) =>
        isolated(deps, { step: "queue", id: queued.refundId }, () => apply(deps, queued)),
      ),
    );
  }
}

async function apply(deps: ReconcileDeps, { refundId, outcome, remove }: QueuedOutcome): Promise<void> {
  const refund = await deps.store.read("refund", refundId);
  if (refund) {
    // An operator may have paid or recorded the same refund while this answer was on its way.
    const refunds = await readStoredRefunds(deps, refund.request.crossReference).catch(() => []);
    await update(deps, refund, (current) =>
      checkOverpayment(current, applyOutcome(current, outcome, deps.clock.now()), refunds),
    );
    deps.log.info("Queued outcome applied", { refundId, outcome: outcome.kind });
    await followUp(deps, refund);
  } else if (outcome.kind !== "withdrawn" && outcome.kind !== "not_sent") {
    // Only a draft that was never sent can have no row. Anything else ends in the dead-letter queue, for a person.
    throw new Error("No refund has this ID");
  }
  await remove();
}
