import { ACCOUNT_ERRORS, type Outcome } from "../ledger/outcome.ts";
import type { Refund } from "../ledger/refund.ts";
import { gatewayBudgetMs } from "../timing.ts";
import { type Admitted, admit } from "./admit.ts";
import type { ApiDeps } from "./api-deps.ts";
import type { Order, Refusal, Replay } from "./decide.ts";
import { countUnknown } from "./pause.ts";
import { saveOutcome, spareTimeMs } from "./save-outcome.ts";

export type RefundResult = { kind: "attempted"; refund: Refund } | Replay | Refusal;

/** A refund's whole way: record the intent, send once, record the outcome. */
export async function createRefund(deps: ApiDeps, order: Order): Promise<RefundResult> {
  const admission = await admit(deps, order);
  if (admission.kind !== "admitted") return admission;

  const outcome = await sendOnce(deps, admission);

  const [refund] = await Promise.all([
    saveOutcome(deps, admission.refund, outcome),
    outcome.kind === "unknown" && countTowardsPause(deps, admission.refund),
  ]);
  report(deps, refund, outcome);
  return { kind: "attempted", refund };
}

/** The only place where money moves. */
async function sendOnce(deps: ApiDeps, { refund, account }: Admitted): Promise<Outcome> {
  const startedAt = deps.clock.now();
  // A worker that stalled must not send: by now its refund may have been resolved as failed.
  const timeoutMs = gatewayBudgetMs(deps.deadline - startedAt, deps.policy.gatewayTimeoutMs);
  if (timeoutMs === undefined) {
    return { kind: "not_sent", code: "store_unavailable", cause: "No time was left to send it." };
  }
  const outcome = await account.refund(refund.request.crossReference, refund.request.amount, timeoutMs);
  deps.log.metric("GatewayMilliseconds", deps.clock.now() - startedAt);
  return outcome;
}

async function countTowardsPause(deps: ApiDeps, { id }: Refund): Promise<void> {
  const counting = countUnknown(deps, { id, at: deps.clock.now() }, deps.policy.pauseAfterUnknowns);
  await deps.clock.within(spareTimeMs(deps), counting).catch((error: unknown) => {
    deps.log.error("An unknown was not counted towards the pause", { refundId: id, error });
  });
}

function report({ log }: ApiDeps, refund: Refund, outcome: Outcome): void {
  const { id: refundId, status, failure, gatewayReference } = refund;
  const { crossReference, amount } = refund.request;
  const facts = { refundId, crossReference, amount, status, failure, gatewayReference };
  log.info("Refund attempted", { ...facts, outcome: outcome.kind });
  if (status === "succeeded") log.metric("RefundsSucceeded", 1);
  else log.metric(status === "failed" ? "RefundsFailed" : "RefundsUnknown", 1);
  if (failure && ACCOUNT_ERRORS.includes(failure)) log.metric("AccountErrors", 1);
}
