import type { Health } from "../ledger/records.ts";
import type { Refund } from "../ledger/refund.ts";
import type { Account } from "../ports.ts";
import { gatewayBudgetMs } from "../timing.ts";
import { addRow } from "./add-row.ts";
import type { ApiDeps } from "./api-deps.ts";
import { attemptsOf, decide } from "./decide.ts";
import { checkLimits } from "./limits.ts";
import { type Order, type Refusal, type Replay, refuse } from "./order.ts";
import { endPause, NEVER_PAUSED, readPause } from "./pause.ts";
import { PROBE_INTERVAL_MS, probeGateway } from "./probe.ts";
import { needsProbe, retryWaitMs } from "./retries.ts";

export interface Admitted {
  kind: "admitted";
  refund: Refund;
  account: Account;
  /** The earlier attempts under its key, which all failed. */
  failures: Refund[];
}

/** Records the intent to refund, or says why not. Only an admitted refund may be sent. */
export async function admit(deps: ApiDeps, order: Order): Promise<Admitted | Replay | Refusal> {
  const { clock, policy } = deps;
  // These are read beside the sale, and a replay waits for neither.
  const opening = deps.openAccount();
  let reading = policy.pauseAfterUnknowns > 0 ? readPause(deps) : Promise.resolve(NEVER_PAUSED);
  reading.catch(() => undefined);

  let account: Account | undefined;
  let failures: Refund[] = [];
  let overLimit: Refusal | undefined;
  let health: Health | undefined;

  const result = await addRow(deps, order, async (refunds, draft) => {
    const answer = decide(refunds, draft, policy) ?? overLimit;
    if (answer) return answer;
    // What used up the limit may be this same key, in a request that has overtaken this one.
    overLimit = await checkLimits(deps, order.client, order.request.amount);
    if (overLimit) return "read again";

    account = await opening;
    if (!account) return refuse("not_configured");
    const pause = await reading;
    const pausedMs = (pause.until ?? 0) - clock.now();
    if (pausedMs > 0) return refuse("gateway_paused", { retryAfterMs: pausedMs });

    failures = attemptsOf(refunds, draft);
    const probed = needsProbe(failures);
    const last = failures.at(-1);
    const waitMs = retryWaitMs(failures, clock.now());
    if (last && waitMs > 0) return { kind: "replayed", refund: last, retryAfterMs: waitMs };
    if (pause.until !== null || (probed && !health)) {
      health = await probeGateway(deps, account);
      if (pause.until !== null) reading = Promise.resolve(await endPause(deps, pause, health));
      return "read again";
    }
    if (last && probed && health !== "healthy") {
      return { kind: "replayed", refund: last, retryAfterMs: PROBE_INTERVAL_MS };
    }

    if (!gatewayBudgetMs(deps.deadline - clock.now(), policy.gatewayTimeoutMs))
      return refuse("request_in_progress");
    // The handshake sends nothing, so it can run while the intent is being written.
    account.connect();
    return {
      ...draft,
      ...(probed && { probed }),
      ...(order.client.dailyLimit !== undefined && { limited: true }),
    };
  });

  if (result.kind === "refund" && account) return { kind: "admitted", refund: result, account, failures };
  account?.close();
  return result.kind === "refund" ? refuse("not_configured") : result;
}
