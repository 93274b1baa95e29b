// What a person decides about an intent: pay it, cancel it, settle it, or put it back after a restore.
import { addRow } from "../create/add-row.ts";
import { open } from "../create/admit.ts";
import { checkKey } from "../create/key-binding.ts";
import { askerOf, type Refusal, refuse, type Submission } from "../create/submission.ts";
import type { Client } from "../ledger/client.ts";
import { isSameAmountAndReference } from "../ledger/duplicates.ts";
import { type Intent, type Step, seenBy } from "../ledger/intent.ts";
import { standingOf } from "../ledger/next-step.ts";
import { isPaid, isRetryable, type Refund } from "../ledger/refund.ts";
import { attemptsOf, latestOf, type Sale, sharesKey } from "../ledger/sale.ts";
import { advance } from "../ledger/transitions.ts";
import type { PayingPorts } from "../ports.ts";
import { openSale, readSale } from "../records/sales.ts";
import { update } from "../records/update.ts";
import { attempt, isDue } from "./attempt.ts";
import {
  decideAndSave,
  intentFor,
  keyByReference,
  permitSending,
  refreshSale,
  save,
  withStanding,
} from "./record.ts";

export interface Decision {
  note?: string;
  /** The version that the person was looking at. */
  version?: number;
}

/** The intent as it now stands, and why it was left alone if it was. */
export interface Decided {
  kind: "decided";
  intent: Intent;
  objection?: "intent_changed" | "not_cancellable" | "not_settleable";
}

/** Approves it and sends it now, under the operator's limits. next-step.ts still decides whether it may go. */
export async function pay(
  deps: PayingPorts,
  shown: Intent,
  operator: Client,
  decision: Decision,
): Promise<Decided> {
  const opening = open(deps, shown.request.crossReference);
  const decided = await decideAndSave(deps, shown, await opening.sale, (stored, sale) =>
    approve(deps, withStanding(deps, stored, sale), sale, { shown, operator, ...decision }),
  );
  const { intent, objection } = decided;
  if (objection || !isDue(intent) || intent.handOver?.by !== operator.name) return decided;
  return { kind: "decided", intent: (await attempt(deps, intent, operator, opening)).intent };
}

interface Approval extends Decision {
  shown: Intent;
  operator: Client;
}

function approve(deps: PayingPorts, intent: Intent, sale: Sale, approval: Approval): Decided {
  const { shown, operator, note } = approval;
  const { status, waitingFor } = intent.standing;
  const canBePaid = status === "offered" || (status === "waiting" && waitingFor !== "answer");
  if (!canBePaid) return { kind: "decided", intent };
  if (isStale(intent, approval)) {
    // A call that is repeated has made its own version stale, and that is no reason to refuse it.
    const { handOver, heldFor } = intent;
    const isRepeat = handOver?.how === "approved" && handOver.by === operator.name && !heldFor;
    return { kind: "decided", intent, ...(!isRepeat && { objection: "intent_changed" }) };
  }

  // Approval overrides only the payments that the operator was shown. Any other holds the intent again.
  const { alike, cause } = shown.standing;
  const failures = sale.refunds
    .filter((refund) => refund.status === "failed")
    .filter((refund) => sharesKey(refund, intent) || isSameAmountAndReference(refund.request, intent.request))
    .map(({ id }) => id);
  const approved = {
    ...permitSending(deps, intent, operator.name, "approved"),
    seen: [...new Set([...seenBy(intent), ...alike])],
    known: [...new Set([...intent.known, ...alike, ...failures])],
    currency: cause === "currency_changed" ? deps.policy.currency : intent.currency,
    promised: true,
  };
  const action = { actor: operator.name, event: "approved", note } as const;
  return { kind: "decided", intent: withStanding(deps, approved, sale, action) };
}

export async function cancel(
  deps: PayingPorts,
  shown: Intent,
  client: Client,
  decision: Decision,
): Promise<Decided | Refusal> {
  const result = await endWithoutSending(deps, shown, client, decision);
  if (result.kind === "refused" || result.objection !== "not_cancellable") return result;

  // It has been sent, and may turn out unpaid. The service must then not send again what someone tried to stop.
  const sale = await readSale(deps, shown.request.crossReference);
  const intent = await save(deps, result.intent, sale, (current, latest) => {
    if (current.standing.status !== "waiting" || current.heldFor === "cancel_asked") return current;
    const action = { actor: client.name, event: "cancel_refused", note: decision.note } as const;
    return withStanding(deps, { ...current, heldFor: "cancel_asked" }, latest, action);
  });
  return { ...result, intent };
}

/** Records that another refund of the sale, whatever its amount, has paid this intent. */
export function settle(
  deps: PayingPorts,
  shown: Intent,
  operator: Client,
  { refund, ...decision }: Decision & { refund: string },
): Promise<Decided | Refusal> {
  return endWithoutSending(deps, shown, operator, decision, refund);
}

/**
 * Writes the sale's next row, as a final failure under the intent's key. An attempt would need that same
 * row, so one of the two must see the other, and no lock is needed. Older releases read the row as a
 * cancellation, so they do not send the intent either.
 */
async function endWithoutSending(
  deps: PayingPorts,
  shown: Intent,
  client: Client,
  decision: Decision,
  settledBy?: string,
): Promise<Decided | Refusal> {
  const isDone = ({ standing }: Intent): boolean =>
    settledBy ? standing.paidBy === settledBy : standing.status === "cancelled";
  const opened = await openSale(deps, shown.request.crossReference);
  const before = await save(deps, shown, opened);
  if (!isDone(before) && isStale(before, decision))
    return { kind: "decided", intent: before, objection: "intent_changed" };

  const { idempotencyKey, request } = before;
  const submission = { client, idempotencyKey, request, intent: before };
  const added = await addRow(deps, submission, opened, (sale, draft) => {
    const hasPayment = !settledBy || sale.refunds.some((refund) => refund.id === settledBy && isPaid(refund));
    const mayEnd = hasPayment && canEnd(standingOf(before, sale, deps.policy, deps.clock.now()));
    return mayEnd ? asEnding({ ...draft, settledBy }, client, decision) : refuse("sale_on_hold");
  });
  // The refusal above is an objection, which is given below with the intent. Any other is a fault.
  if (added.kind === "refused" && added.code !== "sale_on_hold") return added;

  // Another request for the same refund may now need a person, and lists must say so at once.
  const sale = await refreshSale(deps, request.crossReference);
  const intent = latestOf(before, sale);
  if (added.kind !== "added" && !isDone(intent))
    return { kind: "decided", intent, objection: settledBy ? "not_settleable" : "not_cancellable" };
  await withdrawAdviceToResend(deps, attemptsOf(sale.refunds, intent));
  return { kind: "decided", intent };
}

function canEnd({ status, waitingFor }: Step): boolean {
  return status !== "paid" && status !== "cancelled" && waitingFor !== "answer";
}

function asEnding(draft: Refund, { name }: Client, { note }: Decision): Refund {
  const happening = { at: draft.createdAt, actor: name, event: "cancelled", note: note ?? null } as const;
  const change = { status: "failed", failure: "resolved_as_failed" } as const;
  return advance({ ...draft, history: [], cancelled: true, approvedBy: undefined }, change, happening);
}

/** A final failure's message tells its caller to use a new key. Once its intent has ended, that would pay wrongly. */
async function withdrawAdviceToResend(deps: PayingPorts, attempts: Refund[]): Promise<void> {
  const advising = attempts.filter((one) => one.status === "failed" && !one.cancelled && !isRetryable(one));
  const mark = (refund: Refund): Refund => (refund.intentEnded ? refund : { ...refund, intentEnded: true });
  await Promise.all(advising.map((refund) => update(deps, refund, mark)));
}

function isStale(intent: Intent, { version }: Decision): boolean {
  return version !== undefined && version !== intent.version;
}

/** Puts back an intent that a restore may have lost. It waits for a person, unless it turns out to be paid. */
export async function restoreIntent(
  deps: PayingPorts,
  submission: Submission,
  operator: Client,
  exportedVersion = 0,
): Promise<Decided | Refusal> {
  const { request, idempotencyKey } = submission;
  const reused = idempotencyKey && (await checkKey(deps, submission));
  if (reused) return reused;
  const asker = { ...askerOf(submission), ...(!idempotencyKey && keyByReference(request)) };
  const sale = await readSale(deps, request.crossReference);
  // We no longer know when it was asked for, so no refund of the sale counts as paid before that.
  const found = intentFor(deps, sale, asker);
  const start =
    found.revision > 0 ? found : { ...found, known: [], ownEvents: !idempotencyKey && !asker.madeBy };

  const action = { actor: operator.name, event: "restored" } as const;
  const intent = await save(deps, start, sale, (current, latest) => {
    if (current.history.at(-1)?.event === "restored") return current;
    // Its shop ignores any version below the highest that it has seen, so the count must go on from there.
    const version = Math.max(current.version, exportedVersion);
    const held = { request, promised: true, declined: null, heldFor: "restored" } as const;
    return withStanding(deps, { ...current, ...held, version }, latest, action);
  });
  return { kind: "decided", intent };
}
