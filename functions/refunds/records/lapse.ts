import { overrule } from "../ledger/old-rows.ts";
import { isRefund, type Refund } from "../ledger/refund.ts";
import { expire, hasLapsed } from "../ledger/transitions.ts";
import type { Ports } from "../ports.ts";
import { countUnknown } from "./pause.ts";
import { update } from "./update.ts";

/**
 * Every reply and decision reads its refunds through this. A pending refund whose lease has ended is
 * stored as unknown before it is shown so, or a late write could erase a doubt that someone had acted on.
 */
export function asTheyStand(deps: Ports, rows: Refund[]): Promise<Refund[]> {
  return Promise.all(rows.filter(isRefund).map(async (row) => overrule(await storeLapse(deps, row))));
}

/** Stores a pending refund past its lease as unknown. */
export async function storeLapse(deps: Ports, refund: Refund): Promise<Refund> {
  if (!hasLapsed(refund, deps.clock.now())) return refund;
  const stored = (await update(deps, refund, (current) => expire(current, deps.clock.now()))) ?? refund;
  if (stored.status !== "unknown") return stored;
  deps.log.error("A refund outlived its lease and is now unknown", { refundId: refund.id });
  deps.log.metric("RefundsUnknown", 1);
  await countUnknown(deps, { id: refund.id, at: refund.leaseUntil });
  return stored;
}
