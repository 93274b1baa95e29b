import type { Refund } from "../ledger/refund.ts";
import { asOf } from "../ledger/sale.ts";
import type { ApiDeps } from "./api-deps.ts";
import { attemptsOf, standingAttempt } from "./decide.ts";
import { draftRefund, keyHoldersFor, type Order, type Refusal, refuse } from "./order.ts";

/** Rows guard one sale. The binding stops a key from being spent on a second. */
export async function checkKey(deps: ApiDeps, order: Order): Promise<Refusal | undefined> {
  const { crossReference } = order.request;
  // The most widely shared name goes first, so that a refusal leaves the caller's own unbound.
  for (const holder of keyHoldersFor(order).reverse()) {
    const sale = await deps.store.bindKey(holder, order.idempotencyKey, crossReference);
    if (sale === crossReference) continue;
    return refuse("idempotency_key_reused", { existing: await refundUnderKey(deps, order, sale) });
  }
  return undefined;
}

export async function refundUnderKey(deps: ApiDeps, order: Order, sale: string): Promise<Refund | undefined> {
  const refunds = asOf(await deps.store.readSale(sale), deps.clock.now());
  return standingAttempt(attemptsOf(refunds, draftRefund(deps, order, "", 0)));
}
