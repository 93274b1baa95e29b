// A direct request that must be sent again is noted as an intent, so that someone notices if its caller
// never retries. The service does not send such an intent by itself: only its caller or an operator can.
import { open } from "../create/admit.ts";
import { createRefund, type RefundResult } from "../create/create-refund.ts";
import { spareTimeMs } from "../create/save-outcome.ts";
import { type Asker, askerOf, type Refusal, type Submission } from "../create/submission.ts";
import type { Decline, Intent } from "../ledger/intent.ts";
import { isRetryable, isServiceSent, type Refund } from "../ledger/refund.ts";
import { attemptsOf, type Sale, sharesKey } from "../ledger/sale.ts";
import type { PayingPorts, Ports } from "../ports.ts";
import { readSale } from "../records/sales.ts";
import { update } from "../records/update.ts";
import { limitThatRefused } from "./attempt.ts";
import { intentFor, isUnpaid, save, withStanding } from "./record.ts";

/** The reply waits no longer than this for the intents to be stored. */
const NOTE_WITHIN_MS = 3000;

const RETRYABLE_REFUSALS: Refusal["code"][] = [
  "sale_on_hold",
  "limit_exceeded",
  "request_in_progress",
  "gateway_paused",
  "refunds_stopped",
  "not_configured",
];
const FINAL_REFUSALS = [
  "exceeds_remaining",
  "too_many_refunds",
  "possible_duplicate",
] as const satisfies Decline[];

/** A direct refund. It costs no further store call unless it must be retried, or its sale has an unpaid intent. */
export async function refundForCaller(deps: PayingPorts, submission: Submission): Promise<RefundResult> {
  const opening = open(deps, submission.request.crossReference);
  const result = await createRefund(deps, submission, opening);
  if (result.kind === "refused" && result.code === "store_unavailable") return result;

  const { intents } = await opening.sale.catch(() => ({ intents: [] }));
  const affectsIntents = result.kind !== "replayed" && intents.some(isUnpaid);
  if (!mustBeRetried(result) && !affectsIntents) return result;

  const noting = noteOnIntents(deps, submission, result);
  return deps.clock.within(Math.min(NOTE_WITHIN_MS, spareTimeMs(deps)), noting).catch((error: unknown) => {
    deps.log.error("A direct request was not noted on its sale's intents", { error });
    return result;
  });
}

function mustBeRetried(result: RefundResult): boolean {
  return result.kind === "refused" ? RETRYABLE_REFUSALS.includes(result.code) : isRetryable(result.refund);
}

async function noteOnIntents(
  deps: Ports,
  submission: Submission,
  result: RefundResult,
): Promise<RefundResult> {
  const { client, request } = submission;
  const asker = askerOf(submission);
  const sale = await readSale(deps, request.crossReference);

  const declined = result.kind === "refused" && FINAL_REFUSALS.find((code) => code === result.code);
  const declineIfOwn = (intent: Intent): Intent =>
    declined && sharesKey(intent, asker) && intent.callerAt !== null && !intent.handOver && !intent.declined
      ? { ...intent, declined, heldFor: null }
      : intent;
  // A request can be turned away before its limits are checked, and an operator must still see a mistyped amount.
  const { maxRefund = Infinity } = client;
  const limit = request.amount > maxRefund ? maxRefund : limitThatRefused(result, client);

  const awaitsRetry = mustBeRetried(result);
  const others = sale.intents.filter((intent) => !awaitsRetry || !sharesKey(intent, asker));
  const [intent] = await Promise.all([
    awaitsRetry ? waitForCaller(deps, sale, asker, deps.clock.now(), limit) : undefined,
    ...others.map((other) => save(deps, other, sale, declineIfOwn)),
  ]);
  return intent && result.kind !== "refused" ? { ...result, refund: { ...result.refund, intent } } : result;
}

/** Stores an intent that waits for its caller's retry, writes its ID on the key's attempts, and gives that ID. */
async function waitForCaller(
  deps: Ports,
  sale: Sale,
  asker: Asker,
  toldAt: number,
  limit?: number,
): Promise<string> {
  const { id } = await save(deps, intentFor(deps, sale, asker), sale, (current, latest) => {
    if (current.handOver || toldAt <= (current.callerAt ?? 0)) return current;
    // Its caller may have lowered the amount. A link's terms stay as the customer was shown them.
    const request = current.hand === "link" ? current.request : asker.request;
    const noted = { ...current, request, limit, callerAt: toldAt, declined: null };
    const isNews = current.callerAt === null || current.request.amount !== request.amount;
    return isNews
      ? withStanding(deps, noted, latest, { actor: asker.madeBy ?? asker.client, event: "turned_away" })
      : noted;
  });
  await Promise.all(
    attemptsOf(sale.refunds, asker).map((refund) =>
      update(deps, refund, (current) => (current.intent ? current : { ...current, intent: id })),
    ),
  );
  return id;
}

/** It failed in a way that tells its caller to send it again. */
export function isLeftToCaller(refund: Refund): boolean {
  const isStillOwed = isRetryable(refund) || refund.failure === "resolved_as_failed";
  return isStillOwed && !isServiceSent(refund) && !refund.outside && !refund.cancelled;
}

/**
 * Call it when a refund has changed after its request ended. It brings the sale's intents up to date.
 * If the refund is now its caller's to send again, it gives the ID of the intent that waits for that.
 */
export async function followUp(deps: Ports, { id, request }: Refund): Promise<string | undefined> {
  const sale = await readSale(deps, request.crossReference);
  const refund = sale.refunds.find((other) => other.id === id);
  const awaitsRetry = refund && refund === attemptsOf(sale.refunds, refund).at(-1) && isLeftToCaller(refund);
  const others = sale.intents.filter((intent) => !awaitsRetry || !sharesKey(intent, refund));
  const [noted] = await Promise.all([
    awaitsRetry ? waitForCaller(deps, sale, refund, refund.statusChangedAt) : undefined,
    ...others.map((intent) => save(deps, intent, sale)),
  ]);
  return noted;
}
