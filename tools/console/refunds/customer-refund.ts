// The API has an intent and a refund for each attempt at it. Staff see all of those as one refund.
import type { Searchable } from "../../../functions/common/mentions.ts";
import { decisiveAttempt } from "../../../functions/refunds/ledger/sale.ts";
import type { Intent, Refund, Sale } from "../../client/types.ts";
import { groupBy } from "../../sheets/groups.ts";
import { api, readAll } from "../app/session.ts";

type Asked = "crossReference" | "amount" | "currency" | "reference" | "reason" | "metadata" | "client";

/** It has an intent, at least one attempt, or both. */
export interface CustomerRefund extends Pick<Refund, Asked | "id" | "batch" | "saleAmount" | "createdAt"> {
  intent?: Intent;
  /** The attempts that have been loaded, oldest first. */
  attempts: Refund[];
  /** The attempt that decides how it stands: one with an open case, else one that paid, else the last. */
  refund?: Refund;
}

function combine(intent: Intent | undefined, attempts: Refund[]): CustomerRefund {
  const refund = attempts.findLast(unclosedCase) ?? decisiveAttempt(attempts);
  return { ...((intent ?? refund) as Intent | Refund), intent, attempts, refund };
}

/** One for each customer's refund, oldest first. */
export function customerRefunds(refunds: Refund[], intents: Intent[] = []): CustomerRefund[] {
  const intentOf = new Map(intents.flatMap((intent) => intent.refunds.map((id) => [id, intent.id])));
  const attempts = groupBy(refunds.toSorted(byAge), (refund) => intentOf.get(refund.id) ?? keyOf(refund));
  const byId = new Map(intents.map((intent) => [intent.id, intent]));
  const ids = new Set([...byId.keys(), ...attempts.keys()]);
  return [...ids].map((id) => combine(byId.get(id), attempts.get(id) ?? [])).sort(byAge);
}

/** Retries share their idempotency key, which belongs to a batch or else to one client. */
function keyOf({ crossReference, batch, client, idempotencyKey }: Refund): string {
  return JSON.stringify([crossReference.toLowerCase(), batch ?? client, idempotencyKey]);
}

function byAge(one: { createdAt: string }, other: { createdAt: string }): number {
  return Date.parse(one.createdAt) - Date.parse(other.createdAt);
}

/** A sale lists only its live intents, so the others are read here. */
export async function refundsOfSale({ crossReference, refunds }: Sale): Promise<CustomerRefund[]> {
  return customerRefunds(refunds, await readAll(api.intents({ crossReference })));
}

/** Takes the ID of an intent or of any attempt. Gives that refund, and the others of its sale. */
export async function loadRefund(id: string): Promise<{ shown: CustomerRefund; others: CustomerRefund[] }> {
  const named = await (id.startsWith("ri_") ? api.getIntent(id) : api.get(id));
  const sale = await api.sale(named.crossReference);
  // A sale with very many refunds does not list them all.
  const unlisted = ("refunds" in named ? named.refunds : [id]).filter(
    (wanted) => !sale.refunds.some((refund) => refund.id === wanted),
  );
  const refunds = [...sale.refunds, ...(await Promise.all(unlisted.map((each) => api.get(each))))];
  const all = await refundsOfSale({ ...sale, refunds });
  const shown = all.find((each) => [each, ...each.attempts].some((part) => part.id === id)) as CustomerRefund;
  return { shown, others: all.filter((each) => each !== shown) };
}

export function searchableOf(row: CustomerRefund): Searchable {
  return { ...row, ...row.refund };
}

export function unclosedCase(refund?: Refund): Refund["case"] {
  return refund?.case && refund.case.state !== "closed" ? refund.case : null;
}

/** It can be paid or cancelled. One that is in doubt has a case instead. */
export function isUndecided({ status, waitingFor }: Intent): boolean {
  return status === "offered" || (status === "waiting" && waitingFor !== "answer");
}

/** Its shop may ask again, and no intent keeps track of that, as for a refund of release 0.2. */
export function mayBeSentAgain({ failure, supersededBy, intent, origin }: Refund): boolean {
  if (intent || origin === "outside") return false;
  return !supersededBy && (failure?.retryable || failure?.code === "resolved_as_failed");
}
