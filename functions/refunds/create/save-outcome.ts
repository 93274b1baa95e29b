import { SAVE_RESERVE_MS } from "../../common/timing.ts";
import { notSent, type Outcome } from "../ledger/outcome.ts";
import type { Refund } from "../ledger/refund.ts";
import { applyOutcome } from "../ledger/transitions.ts";
import type { PayingPorts } from "../ports.ts";
import { update } from "../records/update.ts";

const QUEUE_RESERVE_MS = 2500;
const REPLY_RESERVE_MS = 300;
const RETRY_DELAY_MS = 400;

/** Never throws: whatever is down, the caller is told what really happened. */
export async function saveOutcome(deps: PayingPorts, refund: Refund, outcome: Outcome): Promise<Refund> {
  const { clock } = deps;
  while (storeTimeMs(deps) > 0) {
    const saved = await tryStore(deps, refund, outcome);
    if (saved) return saved;
    if (storeTimeMs(deps) < 2 * RETRY_DELAY_MS) break;
    await clock.sleep(RETRY_DELAY_MS);
  }
  deps.log.metric("UnsavedOutcomes", 1);
  await tryQueue(deps, refund, outcome);
  return applyOutcome(refund, outcome, clock.now());
}

/**
 * Fails a draft that may have been written and will not be sent, which would otherwise become a
 * needless case. No money is at stake, so the caller is not kept waiting.
 */
export async function saveUnsent(deps: PayingPorts, refund: Refund): Promise<void> {
  if (refund.status !== "pending") return;
  const outcome = notSent("store_unavailable", "The store did not answer, so it was never sent.");
  if (!(await tryStore(deps, refund, outcome))) await tryQueue(deps, refund, outcome);
}

/** Gives up on work that would leave no time to save an outcome. */
export function inTime<T>({ deadline, clock }: PayingPorts, work: Promise<T>): Promise<T> {
  return clock.within(deadline - clock.now() - SAVE_RESERVE_MS, work);
}

/** The time that the function can spend on other work and still reply. */
export function spareTimeMs({ deadline, clock }: PayingPorts): number {
  return deadline - clock.now() - REPLY_RESERVE_MS;
}

function storeTimeMs(deps: PayingPorts): number {
  return spareTimeMs(deps) - QUEUE_RESERVE_MS;
}

async function tryStore(deps: PayingPorts, refund: Refund, outcome: Outcome): Promise<Refund | undefined> {
  const apply = (current: Refund): Refund => applyOutcome(current, outcome, deps.clock.now());
  try {
    return await deps.clock.within(storeTimeMs(deps), update(deps, refund, apply));
  } catch (error) {
    deps.log.error("The outcome could not be stored", { refundId: refund.id, error });
    return undefined;
  }
}

async function tryQueue(deps: PayingPorts, refund: Refund, outcome: Outcome): Promise<void> {
  const unsaved = { refundId: refund.id, outcome };
  const { crossReference, amount } = refund.request;
  // Logged first: if the queue fails too, this line is the only record. The sweep opens the case.
  deps.log.error("Unsaved outcome", { ...unsaved, crossReference, amount });
  try {
    await deps.clock.within(spareTimeMs(deps), deps.enqueue(unsaved));
  } catch (error) {
    deps.log.error("The outcome could not be queued", { ...unsaved, error });
  }
}
