// Whether NetPG may be sent a refund now, as pure functions of the pause, a probe and the key's failures.
import type { Health, Pause } from "../ledger/records.ts";
import type { Refund } from "../ledger/refund.ts";
import { PROBE_INTERVAL_MS } from "./probe.ts";
import { needsProbe, retryWaitMs } from "./retries.ts";

export interface GatewayState {
  pause: Pause;
  /** What a probe has just found, if there was one. */
  health?: Health;
}

/** `last` is the key's last failure, where that is the reason. Otherwise refunds are paused. */
export interface Wait {
  waitMs: number;
  last?: Refund;
}

export function probeIsDue({ until }: Pause, failures: Refund[], now: number): boolean {
  if (now < (until ?? 0) || retryWaitMs(failures, now) > 0) return false;
  return until !== null || needsProbe(failures);
}

/** Undefined means that the refund may be sent now. */
export function waitFor({ pause, health }: GatewayState, failures: Refund[], now: number): Wait | undefined {
  const pausedMs = (pause.until ?? 0) - now;
  if (pausedMs > 0) return { waitMs: pausedMs };

  const last = failures.at(-1);
  const waitMs = retryWaitMs(failures, now);
  if (waitMs > 0) return { waitMs, last };
  // The pause ended a moment ago, and no probe has lifted it yet.
  if (pause.until !== null) return { waitMs: 1 };
  return needsProbe(failures) && health !== "healthy" ? { waitMs: PROBE_INTERVAL_MS, last } : undefined;
}
