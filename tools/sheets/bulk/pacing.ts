// How a long job shares the service, waits for it, and says how far it has come.
import { ApiError, type Client, type Identity, type Sale } from "../../client/index.ts";
import { REAL_CLOCK } from "../../client/transport.ts";

/**
 * A new AWS account has 10 Lambdas. Eight at once pay 1,000 slow refunds in under three minutes.
 * A sandbox's refund takes two Lambdas, and must leave room for the sender's.
 */
export function atOnce({ sandbox }: Identity): number {
  return sandbox ? 2 : 8;
}

/** How long to go on asking a service that gives no answer. */
export const MAX_SILENCE_MS = 60_000;

export interface Pacing {
  onProgress?(step: string, done: number, total?: number): void;
  /** Stops the work. Refunds that have been sent are still waited for. */
  signal?: AbortSignal;
  clock?: { now(): number; sleep(ms: number): Promise<void> };
}

/** Reads through a throttle or a blip that outlasts the client's own few attempts. */
export async function readSale(
  client: Client,
  crossReference: string,
  { signal, clock = REAL_CLOCK }: Pacing,
): Promise<Sale> {
  const stopAt = clock.now() + MAX_SILENCE_MS;
  while (true) {
    signal?.throwIfAborted();
    try {
      const sale = await client.sale(crossReference);
      // A 0.2 service has no intents.
      return { ...sale, intents: sale.intents ?? [] };
    } catch (error) {
      const mayPass = error instanceof ApiError && ([0, 429].includes(error.status) || error.status >= 500);
      if (!mayPass || clock.now() >= stopAt) throw error;
      await clock.sleep(1000);
    }
  }
}
