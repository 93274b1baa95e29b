// Copies into a restored table what an export of the old one has and it lacks. It makes only changes
// that prevent a payment. Any change that could lead to a payment is left to a person.
import { decisiveAttempt } from "../../functions/refunds/ledger/sale.ts";
import type { Client, Identity, Intent, Refund } from "../client/index.ts";
import { explain } from "./explain.ts";
import { collect, findRefunds } from "./paging.ts";

/** What a person must do about it, if anything. */
type ToDo = Promise<string | undefined>;

export async function refill(
  client: Client,
  refunds: Refund[],
  intents: Intent[],
): Promise<{ id: string; problem: string }[]> {
  const left: { id: string; problem: string }[] = [];
  const note = async ({ id }: Refund | Intent, work: ToDo): Promise<void> => {
    const problem = await work.catch((error: Error) => `error: ${explain(error)}`);
    if (problem) left.push({ id, problem });
  };
  const me = await client.me();

  // Refunds go first, so that an intent which was paid comes back as paid.
  const { data } = await findRefunds(client);
  const restored = groupByKey(data);
  const notes = new Set(data.flatMap(({ history }) => history.map((entry) => entry.note)));
  for (const [key, attempts] of groupByKey(refunds)) {
    const [old, now] = [decisiveAttempt(attempts), decisiveAttempt(restored.get(key) ?? [])];
    // Skip what an earlier run put back, since an operator may have resolved it since.
    if (old && !notes.has(noteOn(old.id))) await note(old, refillKey(client, me, old, now));
    for (const refund of attempts) {
      const isKept = restored.get(key)?.some(({ id }) => id === refund.id);
      if (!isKept) await note(refund, Promise.resolve(whatIsLostWith(refund, old)));
    }
  }

  const copies = await collect((paging) => client.intentPage(paging));
  const copyOf = new Map(copies.data.map((intent) => [intent.id, intent]));
  for (const old of intents.toReversed()) await note(old, refillIntent(client, me, old, copyOf.get(old.id)));
  return left;
}

/** Gives an idempotency key the outcome that it had in the old table, so that a retry pays nothing. */
async function refillKey(client: Client, me: Identity, old: Refund, now: Refund | undefined): ToDo {
  if (stateOf(old) === stateOf(now)) return undefined;
  const note = noteOn(old.id);
  const gatewayReference = old.gatewayReference ?? undefined;
  const differs = `differs: it was ${old.status}, and ${now?.id} is ${now?.status}`;

  if (now && stateOf(now) !== "unspent") {
    const isSamePayment = now.status !== "failed" || now.id === old.id || !isByReference(old);
    if (old.status === "succeeded" && now.amount === old.amount && isSamePayment) {
      const action = now.status === "failed" ? "correct" : "resolve";
      await client[action](now.id, { outcome: "succeeded", note, gatewayReference });
      return undefined;
    }
    if (now.status !== "failed") return differs;
  }
  if (old.status === "failed") {
    const wasRemade = old.failure?.code === "resolved_as_failed" && !isByReference(old);
    return wasRemade ? "not recorded: it was found not to be paid, and its key is free again" : undefined;
  }

  const onBehalfOf = me.storefronts.includes(old.client) ? old.client : undefined;
  const isShared = onBehalfOf || old.batch || isByReference(old);
  if (!isShared && old.client !== me.name) return `belongs to ${old.client}`;
  // A key that has failed for good takes no more rows, and cannot pay.
  const key = stateOf(now) === "unspent" || isByReference(old) ? old.idempotencyKey : `restored-${old.id}`;
  const { crossReference, amount, createdAt: paidAt } = old;
  const status = old.status === "succeeded" ? "succeeded" : "unknown";
  const labels = { reference: old.reference ?? undefined, batch: old.batch ?? undefined, onBehalfOf };
  const { refund } = await client.recordOutside(
    { crossReference, amount, status, paidAt, note, gatewayReference, ...labels },
    { idempotencyKey: `"${key}"` },
  );
  return refund.idempotencyKey === key ? undefined : `key still free: ${refund.id} has its gateway reference`;
}

/** Only one refund is recorded for each key. This says what is lost with the others, or with a case. */
function whatIsLostWith(refund: Refund, standing: Refund | undefined): string | undefined {
  if (refund !== standing && refund.status !== "failed") return "not recorded: its key has a second payout";
  const hasCase = refund.case && refund.case.state !== "closed" && refund.status !== "unknown";
  return hasCase ? `case lost: ${refund.case?.kind}, on sale ${refund.crossReference}` : undefined;
}

async function refillIntent(client: Client, me: Identity, old: Intent, now: Intent | undefined): ToDo {
  if (old.status === "offered") {
    const isLost =
      old.linkExpiresAt !== now?.linkExpiresAt && Date.parse(old.linkExpiresAt ?? "") > Date.now();
    return isLost
      ? `link lost: ${old.client} must send a new one, for sale ${old.crossReference}`
      : undefined;
  }
  // A paid intent with an older version is restored too, or its shop would ignore its next events as stale.
  const hasEnded =
    old.status === now?.status &&
    (old.status === "declined" || (old.status === "paid" && now.version >= old.version));
  if (hasEnded || now?.status === "cancelled" || (old.status === "declined" && !now)) return undefined;

  const { id, crossReference, amount, metadata } = old;
  const isShops = me.storefronts.includes(old.client);
  const { status } = await client.restoreIntent({
    crossReference,
    amount,
    metadata,
    version: old.version,
    saleAmount: old.saleAmount ?? undefined,
    reference: old.reference ?? undefined,
    reason: old.reason ?? undefined,
    batch: old.batch ?? undefined,
    idempotencyKey: old.idempotencyKey ?? undefined,
    onBehalfOf: isShops ? old.client : undefined,
    madeBy: isShops ? (old.madeBy ?? undefined) : old.client,
  });
  const note = noteOn(id);
  if (old.cause === "blocked") await client.blockSale(crossReference, { note, dispute: note });
  if (old.status === "cancelled") await client.cancelIntent(id, { note });
  if (["cancelled", "waiting", status].includes(old.status)) return undefined;

  // If an operator had settled it with another refund, settle it again. That refund may have a new ID.
  const isPayer = ({ id, history }: Refund): boolean =>
    id === old.paidBy || history.some((entry) => entry.note === noteOn(old.paidBy));
  const wasSettled = old.paidBy !== null && !old.refunds.includes(old.paidBy);
  const payer = wasSettled && (await client.sale(crossReference)).refunds.find(isPayer);
  if (!payer) return `still waiting: it was ${old.status}`;
  await client.settleIntent(id, { refund: payer.id, note });
  return undefined;
}

/** Each key's attempts, oldest first. */
function groupByKey(refunds: Refund[]): Map<string, Refund[]> {
  const attempts = new Map<string, Refund[]>();
  for (const refund of refunds.toReversed()) {
    const holder = isByReference(refund) ? [] : refund.batch ? [refund.batch] : refund.client;
    const key = JSON.stringify([holder, refund.idempotencyKey]);
    attempts.set(key, [...(attempts.get(key) ?? []), refund]);
  }
  return attempts;
}

function stateOf(refund: Refund | undefined): string {
  if (!refund || refund.failure?.retryable) return "unspent";
  return refund.status === "failed" ? "failed" : `${refund.status === "succeeded"} ${refund.amount}`;
}

/** Such an intent is paid by any refund with its sale, amount and reference, whoever records it. */
function isByReference({ idempotencyKey }: Refund): boolean {
  return /^intent-[a-f0-9]{20}$/.test(idempotencyKey);
}

/** A later run finds what this one put back by this note, so its words must not change. */
function noteOn(id: string | null): string {
  return `Restored from ${id}`;
}
