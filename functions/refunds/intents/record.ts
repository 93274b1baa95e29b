// Making an intent's record, and keeping it in step with its sale.
import { sha256 } from "../../common/hash.ts";
import { saleKey } from "../../common/spelling.ts";
import type { Asker } from "../create/submission.ts";
import { repeatsWaitingIntent } from "../ledger/duplicates.ts";
import { type HandOver, type Intent, needsApproval } from "../ledger/intent.ts";
import { type Asking, askingOf, isPaid, keyHoldersOf, type RefundRequest } from "../ledger/refund.ts";
import { attemptsOf, latestOf, type Sale, sharesKey, versionOfSale } from "../ledger/sale.ts";
import { type Action, updateStanding } from "../ledger/update-standing.ts";
import type { Ports } from "../ports.ts";
import { readSale } from "../records/sales.ts";
import { jitter } from "../records/update.ts";

/** Stands in for a client's name on the keys that the service makes itself. No client's name has a colon. */
const SERVICE_KEY_HOLDER = "intent:";

const MAX_RACES = 20;

/** The key of an intent that is identified by its sale and reference, whoever asks for it. */
export function keyByReference({
  crossReference,
  reference,
}: RefundRequest): Pick<Asking, "idempotencyKey" | "keyHolders" | "hand"> {
  const hash = sha256(`${saleKey(crossReference)}#${reference}`).slice(0, 20);
  return { idempotencyKey: `intent-${hash}`, keyHolders: [SERVICE_KEY_HOLDER], hand: "intent" };
}

/** The sale's intent under this key, or else a new one that has not been stored. */
export function intentFor({ clock, policy }: Ports, sale: Sale, asker: Asker): Intent {
  const found = sale.intents.find((intent) => sharesKey(intent, asker));
  if (found) return found;

  const { idempotencyKey, request, hand = "direct", wantsWebhooks } = asker;
  // The most widely shared name, so that everyone who holds the key makes the same ID.
  const hash = sha256(`${keyHoldersOf(asker).at(-1)}#${idempotencyKey}`).slice(0, 20);
  const [firstAttempt] = attemptsOf(sale.refunds, asker);
  const createdAt = firstAttempt?.createdAt ?? clock.now();
  return {
    kind: "intent",
    id: `ri_${saleKey(request.crossReference)}_${hash}`,
    revision: 0,
    ...askingOf(asker),
    hand,
    origin: hand,
    currency: firstAttempt?.currency ?? policy.currency,
    createdAt,
    handOver: null,
    callerAt: null,
    linkExpiresAt: null,
    promised: false,
    declined: null,
    heldFor: null,
    known: paidBeforeFirstAsked(sale, asker),
    standing: { status: "offered", waitingFor: null, cause: null, refunds: [], paidBy: null, alike: [] },
    saleVersion: 0,
    version: 0,
    history: [],
    updatedAt: createdAt,
    lookAt: null,
    alert: null,
    wantsWebhooks,
    ownEvents: false,
    announced: null,
    webhooks: [],
  };
}

/** The refunds that were paid before this one's first attempt, and before any waiting intent that it repeats. */
function paidBeforeFirstAsked({ refunds, intents }: Sale, asker: Asker): string[] {
  const firstAttempt = refunds.findIndex((refund) => sharesKey(refund, asker));
  const waiting = intents.find((intent) => repeatsWaitingIntent(asker, intent));
  return (firstAttempt < 0 ? refunds : refunds.slice(0, firstAttempt))
    .filter(isPaid)
    .map(({ id }) => id)
    .filter((id) => !waiting || waiting.known.includes(id));
}

/** Gives the service permission to send it, under the limits of the client `by`. */
export function permitSending(deps: Ports, intent: Intent, by: string, how: HandOver["how"]): Intent {
  const handOver = { by, how, at: deps.clock.now(), table: deps.policy.table };
  const heldFor = how !== "approved" && needsApproval(intent) ? intent.heldFor : null;
  return { ...intent, handOver, heldFor, declined: null, limit: undefined };
}

/** The intent as it stands on this reading of its sale. Nothing is stored. */
export function withStanding(deps: Ports, intent: Intent, sale: Sale, action?: Action): Intent {
  return updateStanding(intent, sale, deps.policy, deps.clock.now(), action);
}

/**
 * Decides on a change, and stores it with the intent's new standing. `decide` must be pure, because it
 * is asked again after each lost write. It is only ever given a sale that is at least as new as the intent.
 */
export async function decideAndSave<Decision extends { intent: Intent }>(
  deps: Ports,
  lastRead: Intent,
  reading: Sale,
  decide: (intent: Intent, sale: Sale) => Decision,
): Promise<Decision> {
  let [intent, sale] = [latestOf(lastRead, reading), reading];
  let wasReadAfterIntent = false;
  for (let race = 0; race < MAX_RACES; race++) {
    if (wasReadAfterIntent || versionOfSale(sale) >= intent.saleVersion) {
      const decision = decide(intent, sale);
      const changed = withStanding(deps, decision.intent, sale);
      if (changed === intent && intent.revision > 0) return { ...decision, intent };
      const next = { ...changed, revision: intent.revision + 1 };
      if (await deps.store.write(next)) return { ...decision, intent: next };
      await jitter(deps, race);
    }
    sale = await readSale(deps, intent.request.crossReference);
    wasReadAfterIntent = latestOf(intent, sale) === intent;
    intent = latestOf(intent, sale);
  }
  throw new Error(`${intent.id} is changing too fast to update`);
}

/** A change to an intent, given its sale. It returns its argument if there is nothing to do. */
export type Change = (intent: Intent, sale: Sale) => Intent;

/** `decideAndSave` for a plain change. With no change, it only brings the stored standing up to date. */
export async function save(deps: Ports, lastRead: Intent, reading: Sale, change?: Change): Promise<Intent> {
  const saved = await decideAndSave(deps, lastRead, reading, (intent, sale) => ({
    intent: change ? change(intent, sale) : intent,
  }));
  return saved.intent;
}

/** Even a declined or cancelled intent becomes paid if its refund is then made another way. */
export function isUnpaid({ standing }: Intent): boolean {
  return standing.status !== "paid";
}

/** Call it when a sale has changed, since any of its intents may now stand differently. */
export async function refreshSale(deps: Ports, crossReference: string): Promise<Sale> {
  const sale = await readSale(deps, crossReference);
  return { ...sale, intents: await Promise.all(sale.intents.map((intent) => save(deps, intent, sale))) };
}

export async function refresh(deps: Ports, intent: Intent): Promise<Intent> {
  return save(deps, intent, await readSale(deps, intent.request.crossReference));
}
