export const SECOND_MS = 1000;
export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

export const DEFAULT_GATEWAY_TIMEOUT_MS = 20_000;
/** The api function lives this much longer than the gateway timeout. */
export const FUNCTION_MARGIN_MS = 7000;
/** A pending refund stays pending this long after its function must have ended, so nobody resolves one that may yet be sent. */
export const LEASE_MARGIN_MS = 10_000;
/** Kept back from the gateway call, to save its outcome. */
export const SAVE_RESERVE_MS = 4000;

export const RECONCILE_TIMEOUT_MS = 55_000;
/** The sender starts refunds for this long. Its timeout adds the time that the last one may take. */
export const SEND_WINDOW_MS = 55_000;

/** How long to wait for NetPG. Undefined if so little time is left that the call might end as `unknown`. */
export function gatewayBudgetMs(remainingMs: number, timeoutMs: number): number | undefined {
  const budgetMs = Math.min(timeoutMs, remainingMs - SAVE_RESERVE_MS);
  return budgetMs >= timeoutMs / 2 ? budgetMs : undefined;
}

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

export function dayOf(time: number): string {
  return isoTime(time).slice(0, 10);
}
