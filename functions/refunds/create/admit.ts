import { type Refund, refundId } from "../ledger/refund.ts";
import type { Account } from "../ports.ts";
import { gatewayBudgetMs, LEASE_MARGIN_MS, SAVE_RESERVE_MS } from "../timing.ts";
import { jitter } from "../update.ts";
import type { ApiDeps } from "./api-deps.ts";
import { decide, type Order, type Refusal, type Replay, refuse } from "./decide.ts";
import { pauseLeftMs, readPause } from "./pause.ts";
import { withdraw } from "./save-outcome.ts";

/** Each lost race is a rival's win, so this many requests can share a sale at once. */
const MAX_RACES = 40;
const PROBE_TIMEOUT_MS = 5000;

export interface Admitted {
  kind: "admitted";
  refund: Refund;
  account: Account;
}

/** What must hold besides the sale's own rules. Both start at once, and neither rejects. */
interface Gates {
  key: Promise<Refusal | undefined>;
  gateway(): Promise<Account | Refusal>;
}

/** Records the intent to refund, or says why not. Only an admitted refund may be sent. */
export async function admit(deps: ApiDeps, order: Order): Promise<Admitted | Replay | Refusal> {
  const gates = openGates(deps, order);
  const claimed = await claimRow(deps, order, gates);
  if (claimed.kind !== "refund") return claimed;

  // A sale's first row is written while the gates are still being read, so ask them now.
  const passage = (await gates.key) ?? (await gates.gateway());
  if (!("kind" in passage)) return { kind: "admitted", refund: claimed, account: passage };
  await withdraw(deps, claimed);
  return passage;
}

/**
 * Row n + 1 can be written only once, and only after deciding on rows 1 to n. So every refund
 * has seen all those before it, without a lock.
 */
async function claimRow(deps: ApiDeps, order: Order, gates: Gates): Promise<Refund | Replay | Refusal> {
  const { store, clock, policy } = deps;
  const owner = deps.chance.token();
  const judge = (rows: Refund[]): Replay | Refusal | undefined =>
    decide(rows, order, clock.now(), policy.duplicateWindowMs);

  const inTime = <T>(work: Promise<T>): Promise<T> =>
    clock.within(deps.deadline - clock.now() - SAVE_RESERVE_MS, work);

  // Most sales get one refund, so guess that there are no rows: a wrong guess loses the put.
  let draft = judge([]) ? undefined : draftRefund(deps, order, owner, 1);
  try {
    for (let race = 0; ; race++) {
      const written = draft && (await inTime(store.write(draft)).catch((error: Error) => error));
      if (draft && written === true) return draft;

      await jitter(deps, race);
      const rows = await inTime(store.readSale(order.request.crossReference));
      // A write whose reply was lost is reported as failed. The owner token tells.
      const own = rows.find((row) => row.owner === owner);
      if (own) return own;
      if (written instanceof Error) throw written;

      const passage = (await gates.key) ?? judge(rows) ?? (await gates.gateway());
      if ("kind" in passage) return passage;
      const outOfTime = !gatewayBudgetMs(deps.deadline - clock.now(), policy.gatewayTimeoutMs);
      if (race === MAX_RACES || outOfTime) return refuse("request_in_progress");
      draft = draftRefund(deps, order, owner, rows.length + 1);
    }
  } catch (error) {
    // The draft may have been written, and would become a needless case.
    if (draft) await withdraw(deps, draft);
    return storeFailed(deps, error);
  }
}

function openGates(deps: ApiDeps, { client, idempotencyKey, request }: Order): Gates {
  const { pauseAfterUnknowns, gatewayTimeoutMs } = deps.policy;
  const failed = (error: unknown): Refusal => storeFailed(deps, error);

  // Rows guard one sale. The binding stops a key from being spent on a second.
  const key = deps.store
    .bindKey(client.name, idempotencyKey, request.crossReference)
    .then((bound) => (bound ? undefined : refuse("idempotency_key_reused")), failed);
  const opening = deps.openAccount();
  const reading = pauseAfterUnknowns > 0 ? readPause(deps).catch(failed) : undefined;

  const check = async (): Promise<Account | Refusal> => {
    const [account, pause] = await Promise.all([opening, reading]);
    if (!account) return refuse("not_configured");
    if (pause?.kind !== "pause") return pause ?? account;
    const probeTimeoutMs = Math.min(PROBE_TIMEOUT_MS, gatewayTimeoutMs);
    const retryAfterMs = await pauseLeftMs(deps, pause, account, probeTimeoutMs);
    return retryAfterMs > 0 ? refuse("gateway_paused", { retryAfterMs }) : account;
  };
  let checked: Promise<Account | Refusal> | undefined;
  // On demand and once, because it may probe NetPG, which a replay has no reason to do.
  const gateway = (): Promise<Account | Refusal> => {
    checked ??= check().catch(failed);
    return checked;
  };
  return { key, gateway };
}

function storeFailed({ log }: ApiDeps, error: unknown): Refusal {
  log.error("The store failed before anything was sent", { error });
  return refuse("store_unavailable");
}

function draftRefund(deps: ApiDeps, order: Order, owner: string, row: number): Refund {
  const { client, idempotencyKey, request } = order;
  const now = deps.clock.now();
  return {
    kind: "refund",
    id: refundId({ crossReference: request.crossReference, row }, owner),
    revision: 1,
    row,
    owner,
    client: client.name,
    idempotencyKey,
    request,
    currency: deps.policy.currency,
    status: "pending",
    gatewayReference: null,
    failure: null,
    case: null,
    reported: null,
    withdrawn: false,
    leaseUntil: deps.deadline + LEASE_MARGIN_MS,
    createdAt: now,
    updatedAt: now,
    statusChangedAt: now,
    history: [{ at: now, actor: client.name, event: "created", status: "pending", note: null }],
    wantsWebhooks: client.webhook !== undefined,
    webhooks: [],
  };
}
