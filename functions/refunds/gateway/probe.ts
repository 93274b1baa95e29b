// A probe is a request to NetPG with no amount, so it moves no money. All instances share one probe's result.
import { ACCOUNT_ERRORS, type GatewayOutcome, isVerdict } from "../ledger/outcome.ts";
import type { Health, Pause, Probe } from "../ledger/records.ts";
import type { Account, PayingPorts } from "../ports.ts";
import { NEVER_PAUSED, PAUSE_MS } from "../records/pause.ts";
import { readOr, update } from "../records/update.ts";

const TIMEOUT_MS = 5000;
/** A probe's result stands for this long. */
export const PROBE_INTERVAL_MS = 10_000;
const POLL_MS = 100;
/** A probe with no result by then was left by a function that died. NetPG counts as silent until the next. */
const GIVE_UP_MS = TIMEOUT_MS + 1000;

const NEVER_PROBED: Probe = {
  kind: "probe",
  id: "gateway",
  revision: 0,
  owner: "",
  startedAt: 0,
  health: null,
};

/** If a pause has run its time, any documented reply to the probe lifts it, and anything else renews it. */
export async function probeAndEndPause(
  deps: PayingPorts,
  account: Account,
  pause: Pause,
): Promise<{ health: Health; pause: Pause }> {
  const health = await probeGateway(deps, account);
  if (pause.until === null) return { health, pause };
  const until = health === "silent" ? deps.clock.now() + PAUSE_MS : null;
  const latest = await update(deps, pause, (current) =>
    current.until === pause.until ? { ...current, until } : current,
  );
  return { health, pause: latest ?? NEVER_PAUSED };
}

async function probeGateway(deps: PayingPorts, account: Account): Promise<Health> {
  const { clock } = deps;
  const owner = deps.chance.token();
  let probe =
    (await update(deps, await readOr(deps, NEVER_PROBED), (last) =>
      clock.now() - last.startedAt < PROBE_INTERVAL_MS
        ? last
        : { ...last, owner, startedAt: clock.now(), health: null },
    )) ?? NEVER_PROBED;

  if (probe.owner === owner) {
    const health = healthOf(await account.probe(Math.min(TIMEOUT_MS, deps.policy.gatewayTimeoutMs)));
    deps.log.info("NetPG was probed", { health });
    await deps.store.write({ ...probe, revision: probe.revision + 1, health });
    return health;
  }
  const giveUpAt = probe.startedAt + GIVE_UP_MS;
  while (probe.health === null && clock.now() < giveUpAt) {
    await clock.sleep(POLL_MS);
    probe = await readOr(deps, NEVER_PROBED);
  }
  return probe.health ?? "silent";
}

function healthOf(outcome: GatewayOutcome): Health {
  if (!isVerdict(outcome)) return "silent";
  return outcome.kind === "declined" && ACCOUNT_ERRORS.includes(outcome.code) ? "refusing" : "healthy";
}
