// Each `unknown` costs a person's time, so a burst of them stops new refunds on every instance.
import { isVerdict } from "../ledger/outcome.ts";
import type { Pause } from "../ledger/records.ts";
import type { Account, Base } from "../ports.ts";
import { MINUTE_MS } from "../timing.ts";
import { update } from "../update.ts";

const WINDOW_MS = MINUTE_MS;
const PAUSE_MS = MINUTE_MS;

const NEVER_PAUSED: Pause = {
  kind: "pause",
  id: "gateway",
  revision: 0,
  recentUnknowns: [],
  until: null,
  unannouncedAt: null,
};

export async function readPause({ store }: Base): Promise<Pause> {
  return (await store.read("pause", NEVER_PAUSED.id)) ?? NEVER_PAUSED;
}

export async function countUnknown(
  deps: Base,
  unknown: { id: string; at: number },
  pauseAfter: number,
): Promise<void> {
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

/** How long refunds must still wait, or 0. A pause that has run its time ends by a probe. */
export async function pauseLeftMs(
  deps: Base,
  pause: Pause,
  account: Account,
  probeTimeoutMs: number,
): Promise<number> {
  if (pause.until === null) return 0;
  const leftMs = pause.until - deps.clock.now();
  if (leftMs > 0) return leftMs;

  const healthy = isVerdict(await account.probe(probeTimeoutMs));
  deps.log.info(healthy ? "NetPG answered the probe: pause lifted" : "Probe failed: still paused");
  const until = healthy ? null : deps.clock.now() + PAUSE_MS;
  const latest = await update(deps, pause, (current) =>
    current.until === pause.until ? { ...current, until } : current,
  );
  return latest?.until ? Math.max(1, latest.until - deps.clock.now()) : 0;
}
