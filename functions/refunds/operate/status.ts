import { isoTime } from "../../common/timing.ts";
import { latestAttempts, type Trouble, troubleOf } from "../gateway/health.ts";
import { type IndexKey, intentsWaitingFor, intentsWithStatus, UNCLOSED_CASES } from "../ledger/indexes.ts";
import type { PayingPorts, Ports } from "../ports.ts";
import { pages } from "../records/pages.ts";
import { readPauseInForce } from "../records/pause.ts";
import { readProgress } from "../records/progress.ts";
import { type BatchView, unfinishedBatches } from "./batches.ts";

interface ServiceStatus {
  gateway: "ok" | "failing" | "paused" | "not_configured";
  cause: Trouble | null;
  stopped: boolean;
  lastAttemptAt: string | null;
  lastReconciledAt: string | null;
  owed: { count: number; amount: number; forPerson: number; forCaller: number; forService: number };
  cases: number;
  unfinishedBatches: BatchView[];
}

/** It sends no probe, so a viewer's request never reaches NetPG. */
export async function statusOf(deps: PayingPorts): Promise<ServiceStatus> {
  const [account, pause, probe, attempts, { lastRunAt }, owed, cases, batches] = await Promise.all([
    deps.openAccount(),
    readPauseInForce(deps),
    deps.store.read("probe", "gateway"),
    latestAttempts(deps),
    readProgress(deps),
    countOwed(deps),
    addUp(deps, ...UNCLOSED_CASES),
    unfinishedBatches(deps),
  ]);
  const stopped = deps.policy.stopped || pause.retired !== undefined;
  const cause = troubleOf(attempts, probe);
  let gateway: ServiceStatus["gateway"] = cause ? "failing" : "ok";
  if (stopped || pause.until !== null) gateway = "paused";
  if (!account) gateway = "not_configured";
  return {
    gateway,
    cause: gateway === "failing" ? cause : null,
    stopped,
    lastAttemptAt: attempts[0] ? isoTime(attempts[0].createdAt) : null,
    lastReconciledAt: lastRunAt === null ? null : isoTime(lastRunAt),
    owed,
    cases: cases.count,
    unfinishedBatches: batches,
  };
}

async function countOwed(deps: Ports): Promise<ServiceStatus["owed"]> {
  const [all, person, caller, service] = await Promise.all([
    addUp(deps, intentsWithStatus("waiting")),
    addUp(deps, intentsWaitingFor("person")),
    addUp(deps, intentsWaitingFor("caller")),
    addUp(deps, ...(["gateway", "resend", "sale"] as const).map(intentsWaitingFor)),
  ]);
  return { ...all, forPerson: person.count, forCaller: caller.count, forService: service.count };
}

async function addUp({ store }: Ports, ...indexKeys: IndexKey[]): Promise<{ count: number; amount: number }> {
  const total = { count: 0, amount: 0 };
  for (const indexKey of indexKeys) {
    for await (const page of pages(store, indexKey, { limit: 3000 })) {
      total.count += page.length;
      for (const { amount = 0 } of page) total.amount += amount;
    }
  }
  return total;
}
