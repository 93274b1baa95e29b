import type { ClientOptions } from "../client/index.ts";

/** The dev stage allows 10 requests a second, and storefronts share them. */
export const CALLS_PER_SECOND = 8;

/** A `fetch` that halves its pace when it is throttled, and then creeps back up to `most` calls a second. */
export function pacedFetch(most: number): NonNullable<ClientOptions["fetch"]> {
  let nextAt = 0;
  let rate = most;
  return async (url, init) => {
    const sentAtRate = rate;
    const now = performance.now();
    const waitMs = nextAt - now;
    nextAt = Math.max(nextAt, now) + 1000 / rate;
    if (waitMs > 0) await new Promise((resolve) => setTimeout(resolve, waitMs));
    const response = await fetch(url, init);
    // Calls that were throttled together halve it once between them.
    rate =
      response.status === 429 ? Math.min(rate, Math.max(1, sentAtRate / 2)) : Math.min(most, rate + 0.05);
    return response;
  };
}
