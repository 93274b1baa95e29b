import { gatewayBudgetMs } from "../../common/timing.ts";
import { retryWaitMs } from "../gateway/retries.ts";
import { ACCOUNT_ERRORS, notSent, type Outcome } from "../ledger/outcome.ts";
import { isRetryable, type Refund } from "../ledger/refund.ts";
import { supersede } from "../ledger/transitions.ts";
import type { PayingPorts } from "../ports.ts";
import { countUnknown } from "../records/pause.ts";
import { update } from "../records/update.ts";
import { storeFailed } from "./add-row.ts";
import { type Admitted, admit, type Opening, open } from "./admit.ts";
import { countTowardsLimit } from "./limits.ts";
import { inTime, saveOutcome, spareTimeMs } from "./save-outcome.ts";
import type { Refusal, Replay, Submission } from "./submission.ts";

export type RefundResult = { kind: "attempted"; refund: Refund; retryAfterMs?: number } | Replay | Refusal;

/** One attempt from start to end: record it as pending, send once, record the outcome. */
export async function createRefund(
  deps: PayingPorts,
  submission: Submission,
  opening: Opening = open(deps, submission.request.crossReference),
): Promise<RefundResult> {
  const admission = await admit(deps, submission, opening).catch((error: unknown) =>
    storeFailed(deps, error),
  );
  if (admission.kind !== "admitted") return admission;

  const outcome = (await stopAtLimit(deps, submission, admission)) ?? (await sendOnce(deps, admission));
  admission.account.close();

  const [refund] = await Promise.all([
    saveOutcome(deps, admission.refund, outcome),
    supersedeLastAttempt(deps, admission),
    outcome.kind === "unknown" && countTowardsPause(deps, admission.refund),
  ]);
  report(deps, refund, outcome);
  const waitMs = isRetryable(refund) ? retryWaitMs([...admission.failures, refund], deps.clock.now()) : 0;
  return { kind: "attempted", refund, ...(waitMs > 0 && { retryAfterMs: waitMs }) };
}

async function stopAtLimit(
  deps: PayingPorts,
  submission: Submission,
  { refund }: Admitted,
): Promise<Outcome | undefined> {
  try {
    const refusal = await inTime(deps, countTowardsLimit(deps, submission, refund));
    return refusal && notSent("limit_exceeded", "Other refunds reached the daily limit first.");
  } catch (error) {
    deps.log.error("The store failed before anything was sent", { error });
    return notSent("store_unavailable", "It could not be counted towards the daily limit.");
  }
}

/** The only place where money moves. */
async function sendOnce(deps: PayingPorts, { refund, account }: Admitted): Promise<Outcome> {
  const startedAt = deps.clock.now();
  // A worker that stalled must not send: by now its refund may have been resolved as failed.
  const timeoutMs = gatewayBudgetMs(deps.deadline - startedAt, deps.policy.gatewayTimeoutMs);
  if (timeoutMs === undefined) return notSent("store_unavailable", "No time was left to send it.");
  const outcome = await account.refund(refund.request.crossReference, refund.request.amount, timeoutMs);
  deps.log.metric("GatewayMilliseconds", deps.clock.now() - startedAt);
  return outcome;
}

/** If this is cut short, the reconciler finishes it. */
async function supersedeLastAttempt(deps: PayingPorts, { refund, failures }: Admitted): Promise<void> {
  const last = failures.at(-1);
  if (!last || !isRetryable(last)) return;
  const marking = update(deps, last, (current) => supersede(current, refund.id));
  await waitOrLog(deps, marking, "An attempt was not marked as superseded", last.id);
}

async function countTowardsPause(deps: PayingPorts, { id }: Refund): Promise<void> {
  const counting = countUnknown(deps, { id, at: deps.clock.now() });
  await waitOrLog(deps, counting, "An unknown was not counted towards the pause", id);
}

/** For a write that must neither fail the reply nor make it late. */
async function waitOrLog(
  deps: PayingPorts,
  write: Promise<unknown>,
  failure: string,
  refundId: string,
): Promise<void> {
  await deps.clock.within(spareTimeMs(deps), write).catch((error: unknown) => {
    deps.log.error(failure, { refundId, error });
  });
}

function report({ log }: PayingPorts, refund: Refund, outcome: Outcome): void {
  const { id: refundId, status, failure, gatewayReference, client, idempotencyKey } = refund;
  const { crossReference, amount } = refund.request;
  const asked = { crossReference, amount, client, idempotencyKey, intentId: refund.intent };
  const result = { status, failure, gatewayReference, outcome: outcome.kind };
  log.info("Refund attempted", { refundId, ...asked, ...result });
  if (status === "succeeded") log.metric("RefundsSucceeded", 1);
  else log.metric(status === "failed" ? "RefundsFailed" : "RefundsUnknown", 1);
  if (failure && ACCOUNT_ERRORS.includes(failure)) log.metric("AccountErrors", 1);
}
