// What the steps of a scheduled run share: walking due work, and keeping failures apart.
import { endOf, type IndexKey } from "../ledger/indexes.ts";
import type { Refund } from "../ledger/refund.ts";
import type { Ports } from "../ports.ts";
import { idsOf, pages } from "./pages.ts";

export interface RunPorts extends Ports {
  job: "Reconcile" | "Sender";
  /** No new work is started after this time. */
  stopAt: number;
}

export function hasTime({ clock, stopAt }: RunPorts): boolean {
  return clock.now() < stopAt;
}

/** For a step that must leave time for those after it. */
export function withShare<D extends RunPorts>(deps: D, share: number): D {
  return { ...deps, stopAt: deps.clock.now() + (deps.stopAt - deps.clock.now()) * share };
}

/** The IDs in an index that are due by a time, a page at a time, while the run has time. */
export async function* dueIds(
  deps: RunPorts,
  indexKey: IndexKey,
  limit: number,
  by = deps.clock.now(),
): AsyncGenerator<string[]> {
  const before = by === Infinity ? undefined : endOf(by);
  for await (const page of pages(deps.store, indexKey, { before, limit })) {
    if (!hasTime(deps)) return;
    yield idsOf(page);
  }
}

export async function* dueRefunds(
  deps: RunPorts,
  indexKey: IndexKey,
  limit: number,
): AsyncGenerator<Refund[]> {
  for await (const ids of dueIds(deps, indexKey, limit)) yield await deps.store.readRefunds(ids);
}

/** Logs a failure instead of throwing it, so that it cannot stop other work. */
export async function isolated<T>(
  { log, job }: RunPorts,
  { step, id }: { step: string; id?: string },
  work: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    const subject = id?.startsWith("rf_") ? { refundId: id } : { id };
    const doing = job === "Sender" ? "Sending" : "Reconciling";
    log.error(`${doing} failed, and a later run will retry`, { step, ...subject, error });
    log.metric(`${job}Errors`, 1);
    return undefined;
  }
}

/** Works on all the records at once, each isolated. Gives the results, leaving out any that failed or gave none. */
export async function isolatedEach<R extends { id: string }, T>(
  deps: RunPorts,
  step: string,
  records: R[],
  work: (record: R) => Promise<T | undefined>,
): Promise<T[]> {
  const working = records.map((record) => isolated(deps, { step, id: record.id }, () => work(record)));
  return (await Promise.all(working)).filter((result) => result !== undefined);
}
