// What the steps of a run share: walking due work, keeping failures apart, claiming.

import { endOf, type Shelf } from "../ledger/indexes.ts";
import type { AnyRecord } from "../ledger/records.ts";
import type { Delivery, Refund } from "../ledger/refund.ts";
import { idsOf, pages } from "../pages.ts";
import { SECOND_MS } from "../timing.ts";
import { update } from "../update.ts";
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

/** Where in a record a delivery is kept. */
export interface Slot<R> {
  get(record: R): Delivery | null | undefined;
  set(record: R, delivery: Delivery): R;
}

/**
 * Takes a due delivery by moving its time on, in a conditional write. Of two overlapping runs
 * only one finds it due, and only that one sends.
 */
export async function claim<R extends AnyRecord>(
  deps: ReconcileDeps,
  record: R,
  slot: Slot<R>,
): Promise<R | undefined> {
  let wasDue = false;
  const latest = await update(deps, record, (current) => {
    const delivery = slot.get(current);
    const now = deps.clock.now();
    wasDue = (delivery?.dueAt ?? Infinity) <= now;
    return delivery && wasDue ? slot.set(current, { ...delivery, dueAt: now + CLAIM_MS }) : current;
  });
  return wasDue ? latest : undefined;
}
