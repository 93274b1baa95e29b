import { followUp } from "../intents/callers.ts";
import { upToDate } from "../ledger/old-rows.ts";
import type { Objection } from "../ledger/operator-changes.ts";
import { checkOverpayment } from "../ledger/overpayment.ts";
import { isRefund, type Refund } from "../ledger/refund.ts";
import type { Ports } from "../ports.ts";
import { readSale } from "../records/sales.ts";
import { update } from "../records/update.ts";

/** The refund as it now stands, and why it was not changed if it was not. Undefined if there is none. */
export type CaseResult = { refund: Refund; objection?: Objection } | undefined;

/** Makes one of an operator's changes, and opens a conflict if it leaves the sale overpaid. */
export async function actOn(
  deps: Ports,
  id: string,
  act: (refund: Refund, now: number) => Refund | Objection,
): Promise<CaseResult> {
  const stored = await deps.store.read("refund", id);
  if (!stored || !isRefund(stored)) return undefined;

  const { refunds } = await readSale(deps, stored.request.crossReference);
  let objection: Objection | undefined;
  const refund = await update(deps, stored, (current) => {
    const now = deps.clock.now();
    const present = upToDate(current, now);
    const result = act(present, now);
    objection = typeof result === "string" ? result : undefined;
    return typeof result === "string" ? present : checkOverpayment(present, result, refunds);
  });
  if (!refund || objection) return refund && { refund, objection };
  return { refund: { ...refund, intent: (await followUp(deps, refund)) ?? refund.intent } };
}
