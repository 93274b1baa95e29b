/** The dev stage allows 10 requests a second, and storefronts share them. */
export const CALLS_PER_SECOND = 8;

/** Await what it returns before each call, to keep long work under the stage's throttle. */
export function pacer(callsPerSecond = CALLS_PER_SECOND): () => Promise<void> {
  let nextAt = 0;
  return async () => {
    const now = performance.now();
    const waitMs = nextAt - now;
    nextAt = Math.max(nextAt, now) + 1000 / callsPerSecond;
    if (waitMs > 0) await new Promise((resolve) => setTimeout(resolve, waitMs));
  };
}
