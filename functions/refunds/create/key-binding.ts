import { attemptsOf, decisiveAttempt } from "../ledger/sale.ts";
import type { PayingPorts } from "../ports.ts";
import { asTheyStand } from "../records/lapse.ts";
import { askerOf, keyHoldersFor, type Refusal, refuse, type Submission } from "./submission.ts";

/** A sale's rows show only what a key did on that sale. Binding the key to the sale stops its use on another. */
export async function checkKey(deps: PayingPorts, submission: Submission): Promise<Refusal | undefined> {
  // An intent's key was bound when it was first used, or else is made from its sale.
  if (submission.intent) return undefined;
  const { crossReference } = submission.request;
  // The most widely shared name goes first, so that a refusal leaves the caller's own unbound.
  for (const holder of keyHoldersFor(submission).reverse()) {
    const sale = await deps.store.bindKey(holder, submission.idempotencyKey, crossReference);
    if (sale === crossReference) continue;
    const refunds = await asTheyStand(deps, await deps.store.readSale(sale));
    const existing = decisiveAttempt(attemptsOf(refunds, askerOf(submission)));
    return refuse("idempotency_key_reused", { existing });
  }
  return undefined;
}
