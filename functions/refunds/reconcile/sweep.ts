import { PENDING_REFUNDS } from "../ledger/indexes.ts";
import { storeLapse } from "../records/lapse.ts";
import { dueRefunds, isolated } from "../records/work.ts";
import type { ReconcileDeps } from "./deps.ts";

/** A refund that is still pending after its function must have ended becomes unknown, and gets a case. */
export async function sweep(deps: ReconcileDeps): Promise<void> {
  for await (const refunds of dueRefunds(deps, PENDING_REFUNDS, 25)) {
    await Promise.all(
      refunds.map((refund) =>
        isolated(deps, { step: "sweep", id: refund.id }, () => storeLapse(deps, refund)),
      ),
    );
  }
}
