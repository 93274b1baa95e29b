// Whether NetPG may be sent a refund now, given the pause, a probe and the key's earlier failures.
import { gatewayBudgetMs } from "../../common/timing.ts";
import { PROBE_INTERVAL_MS } from "../gateway/probe.ts";
import { needsProbe, retryWaitMs } from "../gateway/retries.ts";
import type { Health, Pause } from "../ledger/records.ts";
import type { Refund } from "../ledger/refund.ts";
import type { PayingPorts } from "../ports.ts";
import { type Refusal, type Replay, refuse } from "./submission.ts";

export function probeIsDue({ until }: Pause, failures: Refund[], now: number): boolean {
  if (now < (until ?? 0) || retryWaitMs(failures, now) > 0) return false;
  return until !== null || needsProbe(failures);
}

/** `health` is what a probe has just found, if there was one. Undefined means that the refund may be sent. */
export function checkGateway(
  { clock, deadline, policy }: PayingPorts,
  { pause, health }: { pause: Pause; health?: Health },
  failures: Refund[],
): Replay | Refusal | undefined {
  const now = clock.now();
  const pausedMs = (pause.until ?? 0) - now;
  if (pausedMs > 0) return refuse("gateway_paused", { retryAfterMs: pausedMs });

  // A key that must wait is given its last failure again.
  const last = failures.at(-1);
  const backOffMs = retryWaitMs(failures, now);
  if (last && backOffMs > 0) return { kind: "replayed", refund: last, retryAfterMs: backOffMs };
  // The pause ended a moment ago, and no probe has lifted it yet.
  if (pause.until !== null) return refuse("gateway_paused", { retryAfterMs: 1 });
  if (last && needsProbe(failures) && health !== "healthy")
    return { kind: "replayed", refund: last, retryAfterMs: PROBE_INTERVAL_MS };
  return gatewayBudgetMs(deadline - now, policy.gatewayTimeoutMs) ? undefined : refuse("request_in_progress");
}
