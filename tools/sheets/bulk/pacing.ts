// How a long job shares the service, waits for it, and says how far it has come.
import { ApiError } from "../../client/index.ts";
import { REAL_CLOCK } from "../../client/transport.ts";

/** Enough for 1,000 slow refunds in under three minutes, and within a new AWS account's 10 Lambdas. */
export const AT_ONCE = 8;

/** How long to go on asking a service that gives no answer. */
export const SILENCE_MS = 60_000;

export interface Pacing {
  onProgress?(step: string, done: number, total?: number): void;
  /** Stops the work. Refunds that have been sent are still waited for. */
  signal?: AbortSignal;
  clock?: { now(): number; sleep(ms: number): Promise<void> };
}

/** Reads through a throttle or a blip that outlasts the client's own few attempts. */
export async function patiently<T>(
  read: () => Promise<T>,
  { signal, clock = REAL_CLOCK }: Pacing,
): Promise<T> {
  const stopAt = clock.now() + SILENCE_MS;
  while (true) {
    signal?.throwIfAborted();
    try {
      return await read();
    } catch (error) {
      const mayPass = error instanceof ApiError && ([0, 429].includes(error.status) || error.status >= 500);
      if (!mayPass || clock.now() >= stopAt) throw error;
      await clock.sleep(1000);
    }
  }
}
