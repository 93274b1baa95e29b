// Each `unknown` costs a person's time, so a burst of them stops new refunds on every instance.

import { MINUTE_MS } from "../../common/timing.ts";
import type { Pause } from "../ledger/records.ts";
import type { Ports, Store } from "../ports.ts";
import { update } from "./update.ts";

/** All that is needed to read a table's pause, which the command line does too. */
export type TablePorts = { store: Store; policy: { table: string } };

const WINDOW_MS = MINUTE_MS;
export const PAUSE_MS = MINUTE_MS;

export const NEVER_PAUSED: Pause = {
  kind: "pause",
  id: "gateway",
  revision: 0,
  recentUnknowns: [],
  until: null,
  unannouncedAt: null,
};

export async function readPause({ store, policy }: TablePorts): Promise<Pause> {
  const pause = (await store.read("pause", NEVER_PAUSED.id)) ?? NEVER_PAUSED;
  // A table that was restored from a retired one has a copy of its mark, which names the old table.
  const isCopiedMark = pause.retired && pause.retired.table !== policy.table;
  return isCopiedMark ? { ...pause, until: null, retired: undefined } : pause;
}

/** With pausing turned off, only a retired table's pause counts. */
export async function readPauseInForce(deps: Ports): Promise<Pause> {
  const pause = await readPause(deps);
  return deps.policy.pauseAfterUnknowns > 0 || pause.retired ? pause : NEVER_PAUSED;
}

export async function countUnknown(deps: Ports, unknown: { id: string; at: number }): Promise<void> {
  const pauseAfter = deps.policy.pauseAfterUnknowns;
  if (pauseAfter === 0) return;
  await update(deps, await readPause(deps), (pause) => {
    const now = deps.clock.now();
    if (pause.until !== null || pause.recentUnknowns.some(({ id }) => id === unknown.id)) return pause;
    const recentUnknowns = [...pause.recentUnknowns, unknown].filter(({ at }) => now - at < WINDOW_MS);
    return recentUnknowns.length < pauseAfter
      ? { ...pause, recentUnknowns }
      : { ...pause, recentUnknowns: [], until: now + PAUSE_MS, unannouncedAt: now };
  });
}
