// What a request for an intent means: a new refund, a repeat, a correction, or a refusal. Nothing here is stored.
import { askerOf } from "../create/submission.ts";
import { checkAlreadyRefunded } from "../ledger/already-refunded.ts";
import type { Client } from "../ledger/client.ts";
import { askerName, figureIncludes } from "../ledger/duplicates.ts";
import { type Intent, type IntentStatus, isLive } from "../ledger/intent.ts";
import { keyHoldersOf, type Refund, type RefundRequest } from "../ledger/refund.ts";
import { attemptsOf, type Sale } from "../ledger/sale.ts";
import type { PayingPorts } from "../ports.ts";
import { isDue, promiseOrDecline } from "./attempt.ts";
import { intentFor, keyByReference, permitSending, withStanding } from "./record.ts";

export interface Ask {
  client: Client;
  onBehalfOf?: Client;
  request: RefundRequest;
  alreadyRefunded?: number;
  /** The names of the present operators. A storefront may take over what one of them asked for, and nothing else. */
  operators: string[];
}

export type AskRefusal =
  | { kind: "in_use"; existing: Intent | Refund }
  | { kind: "sale_changed"; committed: number }
  | { kind: "stopped" };

interface AskDecision {
  /** The intent as it should be stored. */
  intent: Intent;
  refusal?: AskRefusal;
  isRepeat: boolean;
  sendsNow: boolean;
}

/** The intent that has this reference. Failing that, a link or direct request to take over, or else a new one. */
export function intentAskedFor(deps: PayingPorts, sale: Sale, ask: Ask): Intent {
  const { amount, reference } = ask.request;
  const sameReference = sale.intents.filter(({ request }) => request.reference === reference);
  const sameAmount = sameReference.filter(({ request }) => request.amount === amount);
  const withStatus = (status: IntentStatus): Intent | undefined =>
    sameAmount.find(({ standing }) => standing.status === status);
  const found =
    sameReference.find(({ hand }) => hand === "intent") ??
    withStatus("waiting") ??
    withStatus("offered") ??
    sameAmount[0];
  const asker = { ...askerOf({ ...ask, idempotencyKey: "" }), ...keyByReference(ask.request) };
  return found ?? intentFor(deps, sale, asker);
}

export function decideAsk(
  deps: PayingPorts,
  stored: Intent,
  sale: Sale,
  ask: Ask,
  isStopped: boolean,
): AskDecision {
  const current = stored.revision > 0 ? withStanding(deps, stored, sale) : stored;
  const refused = (refusal: AskRefusal): AskDecision => ({
    intent: current,
    refusal,
    isRepeat: false,
    sendsNow: false,
  });

  const existing = current.revision > 0 ? conflictWith(current, ask) : conflictOnSale(deps, sale, ask);
  if (existing) return refused({ kind: "in_use", existing });

  const owned = withStorefront(deps, current, sale, ask);
  const accepted = accept(deps, owned, sale, ask);
  if (!accepted) return { intent: promiseOrDecline(deps)(owned, sale), isRepeat: true, sendsNow: false };
  if (isStopped) return refused({ kind: "stopped" });

  const { client, alreadyRefunded } = ask;
  const figure =
    alreadyRefunded === undefined
      ? undefined
      : checkAlreadyRefunded(restOfSale(deps, sale, current), client, alreadyRefunded);
  // A refund that is already paid or on its way is not a further one, so its figure cannot refuse it.
  if (figure?.isStale && !isAlreadyCommitted(current, sale, ask))
    return refused({ kind: "sale_changed", committed: figure.committed });
  const seen = figure?.isStale === false ? figure.seen : accepted.seen;
  const asked = { ...accepted, alreadyRefunded, seen };

  // If it is sent now, what its asker is told is recorded after the attempt.
  const sendsNow = isDue(withStanding(deps, asked, sale)) && asked.handOver?.by === client.name;
  const answered = sendsNow ? asked : promiseOrDecline(deps)(asked, sale);
  const intent = withStanding(deps, answered, sale, { actor: client.name, event: "asked" });
  return { intent, isRepeat: false, sendsNow };
}

function storefrontOf({ client, onBehalfOf }: Ask): Client | undefined {
  return client.role === "storefront" ? client : onBehalfOf;
}

/** A revoked client's role is no longer known, so anyone who is not an operator counts as a storefront. */
function isAnotherStorefronts({ client }: Intent | Refund, ask: Ask): boolean {
  const storefront = storefrontOf(ask);
  return storefront !== undefined && storefront.name !== client && !ask.operators.includes(client);
}

/** Gives the intent if the ask uses its reference for some other refund. */
function conflictWith(intent: Intent, ask: Ask): Intent | undefined {
  // A figure that has grown to include this refund asks for a second one, under an order number.
  const isSecondRefund = askerName(intent) === ask.client.name && figureIncludes(ask, intent);
  const isOtherRefund = intent.request.amount !== ask.request.amount || isSecondRefund;
  const mayBeCorrected = intent.standing.status === "declined";
  return isAnotherStorefronts(intent, ask) || (isOtherRefund && !mayBeCorrected) ? intent : undefined;
}

/** For a new intent: whatever on the sale already has its reference, unless that is this same refund. */
function conflictOnSale({ clock }: PayingPorts, sale: Sale, ask: Ask): Intent | Refund | undefined {
  const same = findSameRefund(sale, ask);
  if (same) return isAnotherStorefronts(same, ask) ? same : undefined;
  const hasReference = ({ request }: Intent | Refund): boolean => request.reference === ask.request.reference;
  return (
    sale.intents.find((intent) => hasReference(intent) && isLive(intent, clock.now())) ??
    sale.refunds.find((refund) => hasReference(refund) && refund.status !== "failed")
  );
}

function findSameRefund({ refunds }: Sale, { request: { amount, reference } }: Ask): Refund | undefined {
  return refunds.find(
    ({ status, request }) =>
      status !== "failed" && request.reference === reference && request.amount === amount,
  );
}

function isAlreadyCommitted({ standing: { status } }: Intent, sale: Sale, ask: Ask): boolean {
  return (status !== "offered" && status !== "declined") || findSameRefund(sale, ask) !== undefined;
}

/** The sale's other intents, as they stand now. A stored standing may be a moment behind. */
function restOfSale(deps: PayingPorts, sale: Sale, { id }: Intent): Sale {
  const others = sale.intents.filter((intent) => intent.id !== id);
  return {
    ...sale,
    intents: others.map((other) =>
      other.standing.status === "waiting" ? withStanding(deps, other, sale) : other,
    ),
  };
}

/** Makes the intent belong to the ask's storefront. If the storefront itself asks, it gets the intent's events. */
function withStorefront(deps: PayingPorts, intent: Intent, sale: Sale, ask: Ask): Intent {
  const storefront = storefrontOf(ask);
  const owned = storefront && storefront.name !== intent.client ? takeOver(deps, intent, sale, ask) : intent;
  const ownEvents = owned.ownEvents || ask.client.name === owned.client;
  if (owned === intent && ownEvents === intent.ownEvents) return intent;
  const wantsWebhooks = storefront ? storefront.webhook !== undefined : owned.wantsWebhooks;
  // The stored figure is compared with the same asker's later figures, so a new asker's replaces it.
  return { ...owned, ownEvents, wantsWebhooks, alreadyRefunded: ask.alreadyRefunded };
}

/** An operator asked first, without naming the storefront. What the operator wrote is kept for operators only. */
function takeOver(deps: PayingPorts, intent: Intent, sale: Sale, ask: Ask): Intent {
  const { reason, metadata } = intent.request;
  const taken: Intent = {
    ...intent,
    client: (storefrontOf(ask) ?? ask.client).name,
    madeBy: intent.madeBy ?? intent.client,
    keyHolders: keyHoldersOf(intent),
    takenOver: true,
    // Any events so far were the operator's.
    ownEvents: false,
    announced: null,
    webhooks: [],
    request: { ...intent.request, reason: ask.request.reason, metadata: ask.request.metadata },
    history: intent.history.map((entry) => ({ ...entry, operatorsOnly: true })),
  };
  const details = [reason, ...Object.entries(metadata).map((pair) => pair.join(": "))].filter(Boolean);
  const note = details.length > 0 ? `${intent.client} had written: ${details.join("; ")}` : null;
  return withStanding(deps, taken, sale, {
    actor: ask.client.name,
    event: "asked",
    note,
    operatorsOnly: true,
  });
}

/** Permits sending an intent that is new, corrected, or was a link or a direct request. Undefined for a repeat. */
function accept(deps: PayingPorts, intent: Intent, sale: Sale, { client, request }: Ask): Intent | undefined {
  // A link's or a direct request's key is bound to one spelling of its sale.
  const { crossReference } = intent.origin === "intent" ? request : intent.request;
  const corrected = { ...request, crossReference };
  const differs = (["crossReference", "amount", "saleAmount"] as const).some(
    (name) => corrected[name] !== intent.request[name],
  );
  if (intent.standing.status === "declined" && differs) {
    const failures = attemptsOf(sale.refunds, intent).map(({ id }) => id);
    const known = [...new Set([...intent.known, ...failures])];
    const reopened = { ...intent, hand: "intent", request: corrected, known, promised: false } as const;
    return permitSending(deps, reopened, client.name, "asked");
  }
  if (intent.hand === "intent" && (intent.handOver || intent.heldFor)) return undefined;

  const hasPermission = intent.handOver && !intent.declined;
  const permitted = hasPermission ? intent : permitSending(deps, intent, client.name, "asked");
  const saleAmount = request.saleAmount ?? intent.request.saleAmount;
  return { ...permitted, hand: "intent", request: { ...intent.request, saleAmount } };
}
