// What the steps of a run share: walking due work, keeping failures apart, claiming.
import { idsOf, pages } from "../pages.ts";
import type { AnyRecord } from "../records.ts";
import type { Delivery, Refund } from "../refund.ts";
import { endOf, type Shelf } from "../shelves.ts";
import { SECOND_MS } from "../timing.ts";
import type { ReconcileDeps } from "./deps.ts";

/** Longer than a delivery takes. If its run dies, the delivery is due again after this. */
const CLAIM_MS = 20 * SECOND_MS;

export function hasTime({ clock, stopAt }: ReconcileDeps): boolean {
  return clock.now() < stopAt;
}

/** The IDs on a shelf whose time has come, a page at a time, while the run has time. */
export async function* dueIds(deps: ReconcileDeps, shelf: Shelf, limit: number): AsyncGenerator<string[]> {
  for await (const page of pages(deps.store, shelf, { before: endOf(deps.clock.now()), limit })) {
    if (!hasTime(deps)) return;
    yield idsOf(page);
  }
}

export async function* dueRefunds(
  deps: ReconcileDeps,
  shelf: Shelf,
  limit: number,
): AsyncGenerator<Refund[]> {
  for await (const ids of dueIds(deps, shelf, limit)) yield await deps.store.readRefunds(ids);
}

/** Logs a failure instead of throwing it, so that it cannot stop other work. */
export async function isolated<T>(
  { log }: ReconcileDeps,
  subject: { step: string; refundId?: string },
  work: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    log.error("Reconciling failed, and a later run will retry", { ...subject, error });
    log.metric("ReconcileErrors", 1);
    return undefined;
  }
}

/**
 * Takes a due delivery by moving its time on, in one conditional write. Of two overlapping runs
 * only one wins, and only the winner sends.
 */
export async function claim<R extends AnyRecord, D extends Delivery>(
  { store, clock }: ReconcileDeps,
  delivery: D | null | undefined,
  place: (claimed: D) => R,
): Promise<R | undefined> {
  if (!delivery || delivery.dueAt > clock.now()) return undefined;
  const record = place({ ...delivery, dueAt: clock.now() + CLAIM_MS });
  const claimed = { ...record, revision: record.revision + 1 };
  return (await store.write(claimed)) ? claimed : undefined;
}
