// The sender's run. It pays through the same code as any request, so every check applies to it too.
import { open } from "../create/admit.ts";
import type { RefundResult } from "../create/create-refund.ts";
import { mustWait, readPace, recordResults } from "../gateway/pace.ts";
import { probeAndEndPause } from "../gateway/probe.ts";
import type { Client } from "../ledger/client.ts";
import { intentsWaitingFor } from "../ledger/indexes.ts";
import type { Intent } from "../ledger/intent.ts";
import { isRetryable } from "../ledger/refund.ts";
import type { PayingPorts, Policy } from "../ports.ts";
import { readPauseInForce } from "../records/pause.ts";
import { dueIds, hasTime, isolatedEach, type RunPorts, withShare } from "../records/work.ts";
import { attempt, isDue } from "./attempt.ts";
import { refresh, save } from "./record.ts";

/** After this many in a row that NetPG could not take, the rest wait for the next run's probe. */
const MAX_FAILURES = 3;

export interface SenderPorts extends RunPorts {
  policy: Policy;
  /** The most refunds that are under way together. */
  atOnce: number;
  /** Looks at the secret again if `wanted` is not among them, since it may be new. */
  listClients(wanted?: string): Promise<Client[]>;
  /** Each refund has a deadline and a connection of its own, as a request does. */
  forRefund(): PayingPorts;
}

/** One run. It can be repeated, cut short, or run beside another. */
export async function send(deps: SenderPorts): Promise<void> {
  if (!deps.policy.stopped) {
    const freed = await refreshWaiting(withShare(deps, 1 / 4));
    if (await isGatewayReady(deps, freed)) await sendDue(deps, freed);
  }
  deps.log.metric("SenderRuns", 1);
}

/** Brings waiting intents up to date, and gives those that have become due, which the index may not show yet. */
async function refreshWaiting(deps: SenderPorts): Promise<Intent[]> {
  const walks = (["resend", "answer", "sale"] as const).map(async (waitingFor) => {
    const freed: Intent[] = [];
    for await (const ids of dueIds(deps, intentsWaitingFor(waitingFor), 10, Infinity)) {
      const intents = await deps.store.readIntents(ids);
      const fresh = await isolatedEach(deps, "look", intents, (intent) => refresh(deps, intent));
      freed.push(...fresh.filter((intent) => isDue(intent)));
    }
    return freed;
  });
  return (await Promise.all(walks)).flat();
}

/** Probes if there is anything to send, or a pause to end. So an outage costs the same however many wait. */
async function isGatewayReady(deps: SenderPorts, freed: Intent[]): Promise<boolean> {
  const [pause, [first]] = await Promise.all([
    readPauseInForce(deps),
    deps.store.queryIndex(intentsWaitingFor("gateway"), { limit: 1 }),
  ]);
  const hasWork = first !== undefined || freed.length > 0 || pause.until !== null;
  if (!hasWork || deps.clock.now() < (pause.until ?? 0)) return false;

  const paying = deps.forRefund();
  const account = await paying.openAccount();
  if (!account) return false;
  const { health } = await probeAndEndPause(paying, account, pause);
  return health === "healthy";
}

/** It starts with one refund, and doubles that while they are paid and no doubt is outstanding. */
async function sendDue(deps: SenderPorts, freed: Intent[]): Promise<void> {
  let width = 1;
  let failures = 0;
  for await (const queue of dueIntents(deps, freed)) {
    while (queue.length > 0) {
      const pace = await readPace(deps);
      if (!hasTime(deps) || failures >= MAX_FAILURES || (await mustWait(deps, pace))) return;
      const sending = queue.splice(0, pace.debt > 0 ? 1 : width);
      const results = await isolatedEach(deps, "send", sending, (intent) => sendOne(deps, intent));

      const refunds = results.flatMap((result) => (result.kind === "attempted" ? [result.refund] : []));
      const paid = refunds.filter(({ status }) => status === "succeeded").length;
      const isInDoubt = refunds.some(({ status }) => status === "unknown");
      await recordResults(deps, pace, paid, isInDoubt);
      if (results.some((result) => result.kind === "refused" && result.code === "gateway_paused")) return;
      const failed = refunds.filter(isRetryable).length;
      failures = paid > 0 ? 0 : failures + failed;
      width = failed > 0 ? 1 : Math.min(width + paid, deps.atOnce);
    }
  }
}

/** Oldest first, a page at a time. */
async function* dueIntents(deps: SenderPorts, freed: Intent[]): AsyncGenerator<Intent[]> {
  const taken = new Set(freed.map(({ id }) => id));
  yield [...freed];
  for await (const ids of dueIds(deps, intentsWaitingFor("gateway"), 100, Infinity)) {
    yield await deps.store.readIntents(ids.filter((id) => !taken.has(id)));
  }
}

async function sendOne(sender: SenderPorts, listed: Intent): Promise<RefundResult | undefined> {
  const deps = sender.forRefund();
  const opening = open(deps, listed.request.crossReference);
  const [sale, clients] = await Promise.all([opening.sale, sender.listClients(listed.handOver?.by)]);
  const payerOf = ({ handOver }: Intent): Client | undefined =>
    clients.find(({ name, role }) => name === handOver?.by && role !== "viewer");

  const intent = await save(deps, listed, sale, (current) =>
    isDue(current) && !payerOf(current) ? { ...current, heldFor: "client_revoked" } : current,
  );
  const payer = payerOf(intent);
  return payer && isDue(intent) ? (await attempt(deps, intent, payer, opening)).result : undefined;
}
