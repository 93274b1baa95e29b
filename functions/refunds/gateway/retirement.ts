// A table that a restore has replaced knows nothing of later refunds, so it would pay them again.
// It is retired by a pause that never ends. Every refund reads the pause already, so the check adds
// no trip to the store, and older releases obey it too.
import type { Pause } from "../ledger/records.ts";
import type { PayingPorts, Store } from "../ports.ts";
import { NEVER_PAUSED, readPause } from "../records/pause.ts";

const END_OF_TIME = Date.UTC(9999, 0);

/**
 * Whether refunds are stopped, by the deployment's setting or because its table is retired.
 * If the pause cannot be read, an intent may still be stored. admit.ts then refuses to send it.
 */
export async function areRefundsStopped(deps: PayingPorts, pause = readPause(deps)): Promise<boolean> {
  const isRetired = await pause.then(({ retired }) => retired !== undefined).catch(() => false);
  return deps.policy.stopped || isRetired;
}

/** With no `retired`, it puts the table back into use. */
export async function setRetirement(store: Store, retired: Pause["retired"]): Promise<void> {
  const pause = (await store.read("pause", NEVER_PAUSED.id)) ?? NEVER_PAUSED;
  if (pause.retired?.table === retired?.table && pause.retired?.replacedBy === retired?.replacedBy) return;
  const next = { ...pause, revision: pause.revision + 1, until: retired ? END_OF_TIME : null, retired };
  if (!(await store.write(next))) throw new Error("The table was changed at the same moment. Try again.");
}
