// The service pays an intent as a careful storefront would: by asking for a refund under the intent's one key.
import type { Opening } from "../create/admit.ts";
import { createRefund, type RefundResult } from "../create/create-refund.ts";
import { spareTimeMs } from "../create/save-outcome.ts";
import type { Client } from "../ledger/client.ts";
import type { Cause, Decline, Intent } from "../ledger/intent.ts";
import { standingOf } from "../ledger/next-step.ts";
import { FAILURE_CODES, FAILURES } from "../ledger/outcome.ts";
import { isPaid } from "../ledger/refund.ts";
import type { PayingPorts, Ports } from "../ports.ts";
import { readSale } from "../records/sales.ts";
import { type Change, isUnpaid, save, withStanding } from "./record.ts";

/** The causes that decline an intent, if its asker has not yet been promised that it will be paid. */
const DECLINES: Cause[] = [
  ...FAILURE_CODES.filter((code) => !FAILURES[code].retryable),
  "exceeds_remaining",
  "too_many_refunds",
];

export function isDue({ standing }: Intent): boolean {
  return standing.waitingFor === "gateway";
}

/** Makes one attempt at a stored intent, under the limits of `payer`, and stores how the intent then stands. */
export async function attempt(
  deps: PayingPorts,
  intent: Intent,
  payer: Client,
  opening: Opening,
  afterwards: Change = (current) => current,
): Promise<{ intent: Intent; result: RefundResult }> {
  const { idempotencyKey, request } = intent;
  const result = await createRefund(deps, { client: payer, idempotencyKey, request, intent }, opening);
  const limit = limitThatRefused(result, payer);
  const holdIfOverLimit = (current: Intent): Intent =>
    limit !== undefined && current.handOver?.by === payer.name
      ? { ...current, heldFor: "limit_exceeded", limit }
      : current;

  const saleBefore = await opening.sale;
  const payment = result.kind === "attempted" && isPaid(result.refund) && result.refund;
  const saleWithPayment = payment && { ...saleBefore, refunds: [...saleBefore.refunds, payment] };
  const storeStandings = async (): Promise<Intent> => {
    // A payment's revision is above 1 once its outcome is stored. If it affects no other intent, that saves a read.
    const affectsOthers = saleBefore.intents.some((other) => other.id !== intent.id && isUnpaid(other));
    const canSkipReading = saleWithPayment && payment.revision > 1 && !affectsOthers;
    const sale = canSkipReading ? saleWithPayment : await readSale(deps, request.crossReference);
    const others = canSkipReading ? [] : sale.intents.filter(({ id }) => id !== intent.id);
    const [saved] = await Promise.all([
      save(deps, intent, sale, (current, latest) => afterwards(holdIfOverLimit(current), latest)),
      ...others.map((other) => save(deps, other, sale)),
    ]);
    return saved;
  };
  const storing = deps.clock.within(spareTimeMs(deps), storeStandings());
  if (!saleWithPayment) return { result, intent: await storing };

  // Even if the store is down, the asker must hear that it was paid. The sender's next run stores that.
  const saved = await storing.catch((error: unknown) => {
    deps.log.error("A paid intent was not stored", { error });
  });
  return { result, intent: saved && !isUnpaid(saved) ? saved : withStanding(deps, intent, saleWithPayment) };
}

/** The figure of the limit that stopped a request, if one did. */
export function limitThatRefused(result: RefundResult, { dailyLimit }: Client): number | undefined {
  if (result.kind === "refused") return result.limit?.amount;
  return result.refund.failure === "limit_exceeded" ? dailyLimit : undefined;
}

/**
 * Records what an unpaid intent's asker is about to be told: that it is declined, or that the service
 * has it. Once anyone has had that promise, a later refusal goes to a person and declines nothing.
 */
export function promiseOrDecline({ policy, clock }: Ports): Change {
  return (intent, sale) => {
    const { status, waitingFor, cause } = standingOf(intent, sale, policy, clock.now());
    if (status !== "waiting" || intent.promised) return intent;
    const isDuplicateLink = cause === "possible_duplicate" && intent.handOver?.how === "pressed";
    const isRefused = waitingFor === "person" && cause && (DECLINES.includes(cause) || isDuplicateLink);
    return isRefused
      ? { ...intent, declined: cause as Decline, heldFor: null }
      : { ...intent, promised: true };
  };
}
