import { MINUTE_MS, SECOND_MS } from "../common/timing.ts";
import type { Clock } from "../refunds/ports.ts";

/** How old a value may be and still be served through an outage. */
const MAX_STALE_MS = 15 * MINUTE_MS;
/** In an outage, the source is tried only this often, so that most requests do not wait for it. */
const QUIET_MS = 30 * SECOND_MS;

/** The source did not answer, so the value that it gave before may still be right. */
export class Outage extends Error {}

export interface Cached<T> {
  get(maxAgeMs?: number): Promise<T>;
  forget(): void;
}

/** Any error but an `Outage` drops the value. No error is kept, so a corrected secret works at once. */
export function cached<T>(
  clock: Clock,
  defaultMaxAgeMs: number,
  load: () => Promise<T>,
  onStale?: (outage: Outage) => void,
): Cached<T> {
  let last: { value: T; readAt: number; quietUntil: number } | undefined;
  let loading: Promise<T> | undefined;
  const youngerThan = (ms: number): typeof last =>
    last && clock.now() - last.readAt < ms ? last : undefined;

  async function refresh(): Promise<T> {
    const readAt = clock.now();
    try {
      last = { value: await load(), readAt, quietUntil: 0 };
    } catch (error) {
      last = error instanceof Outage ? youngerThan(MAX_STALE_MS) : undefined;
      if (!last) throw error;
      last.quietUntil = clock.now() + QUIET_MS;
      onStale?.(error as Outage);
    }
    return last.value;
  }

  return {
    forget() {
      last = undefined;
    },
    async get(maxAgeMs = defaultMaxAgeMs) {
      const quiet = last && clock.now() < last.quietUntil;
      const usable = youngerThan(quiet ? MAX_STALE_MS : maxAgeMs);
      if (usable) return usable.value;
      loading ??= refresh().finally(() => {
        loading = undefined;
      });
      return loading;
    },
  };
}
