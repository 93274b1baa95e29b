import type { AnyRecord } from "../ledger/records.ts";
import type { Ports } from "../ports.ts";

const MAX_ATTEMPTS = 20;

/**
 * Read, change, write on condition, and again if the write loses. `change` returns its argument
 * when there is nothing to do. It must recognise its own change, because a write that succeeded
 * but whose reply was lost looks like one that failed. A record at revision 0 has not been stored yet.
 */
export async function update<R extends AnyRecord>(
  deps: Ports,
  known: R,
  change: (current: R) => R,
): Promise<R | undefined> {
  let current: R | undefined = known;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    if (!current) return undefined;
    const changed = change(current);
    if (changed === current) return current;
    const next = { ...changed, revision: current.revision + 1 };
    if (await deps.store.write(next)) return next;
    await jitter(deps, attempt);
    current = (await deps.store.read(known.kind, known.id)) as R | undefined;
  }
  throw new Error(`${known.id} is changing too fast to update`);
}

/** Spreads out competing requests before a retry. The first retry is immediate. */
export async function jitter({ clock, chance }: Ports, attempt: number): Promise<void> {
  if (attempt > 0) await clock.sleep(chance.fraction() * Math.min(10 * 2 ** attempt, 200));
}

/** The stored record, or else `blank`, at revision 0. */
export async function readOr<R extends AnyRecord>({ store }: Ports, blank: R): Promise<R> {
  return ((await store.read(blank.kind, blank.id)) as R | undefined) ?? blank;
}
