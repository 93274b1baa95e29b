import { countUnknown } from "../create/pause.ts";
import { PENDING_REFUNDS } from "../ledger/indexes.ts";
import type { Refund } from "../ledger/refund.ts";
import { upToDate } from "../ledger/transitions.ts";
import { update } from "../update.ts";
import type { ReconcileDeps } from "./deps.ts";
import { dueRefunds, isolated } from "./work.ts";

/** Turns each pending refund past its lease into an unknown one, with a case. */
export async function sweep(deps: ReconcileDeps): Promise<void> {
  for await (const refunds of dueRefunds(deps, PENDING_REFUNDS, 25)) {
    await Promise.all(
      refunds.map((refund) => isolated(deps, { step: "sweep", id: refund.id }, () => sweepOne(deps, refund))),
    );
  }
}

async function sweepOne(deps: ReconcileDeps, refund: Refund): Promise<void> {
  const swept = await update(deps, refund, (current) => upToDate(current, deps.clock.now()));
  if (refund.status !== "pending" || swept?.status !== "unknown") return;
  deps.log.error("A refund outlived its lease and is now unknown", { refundId: refund.id });
  deps.log.metric("RefundsUnknown", 1);
  await countUnknown(deps, { id: refund.id, at: refund.leaseUntil }, deps.pauseAfterUnknowns);
}
