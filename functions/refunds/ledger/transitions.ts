// Every change to a refund's status or case. Each returns its argument if there is nothing to do.
import { isVerdict, movedMoney, type Outcome } from "./outcome.ts";
import {
  type Case,
  type CaseKind,
  type HistoryEntry,
  hasUnclosedCase,
  type Refund,
  type Standing,
} from "./refund.ts";

export interface Resolution {
  outcome: "succeeded" | "failed";
  note: string;
  gatewayReference?: string;
}

/** Applies what the refund's owner reported, on time or late. */
export function settle(refund: Refund, outcome: Outcome, now: number): Refund {
  if (refund.reported !== null) return refund;
  const reported = { ...refund, reported: outcome.kind };
  if (outcome.kind === "withdrawn" && refund.status === "pending") {
    return { ...reported, withdrawn: true, status: "failed" };
  }

  const entry = describe(outcome, now);
  const resolved = refund.status === "succeeded" || refund.status === "failed";
  if (outcome.kind === "unknown") {
    const doubt = refund.status === "pending" ? doubted(now) : {};
    return advance(reported, doubt, entry);
  }

  const status = movedMoney(outcome.kind) ? "succeeded" : "failed";
  const gatewayReference = "reference" in outcome ? outcome.reference : refund.gatewayReference;
  if (resolved && status !== refund.status) {
    // The storefront has acted on the operator's word, so the status stands and a person decides.
    return advance(reported, { gatewayReference, case: openCase("conflict", now) }, entry);
  }

  const nextCase = outcome.kind === "unrecorded" ? openCase("unrecorded", now) : closed(refund.case);
  const code = "code" in outcome ? outcome.code : "store_unavailable";
  const failure = resolved || status === "succeeded" ? refund.failure : code;
  return advance(reported, { status, gatewayReference, failure, case: nextCase }, entry);
}

/** A pending refund past its lease has lost its owner, and may or may not have been sent. */
export function expire(refund: Refund, now: number): Refund {
  if (refund.status !== "pending" || now < refund.leaseUntil) return refund;
  // Dated at the lease's end, so it reads the same before the sweep and after.
  const at = refund.leaseUntil;
  const note = "The request ended before an outcome was recorded.";
  return advance(refund, doubted(at), { at, actor: "system", event: "expired", note });
}

export function acknowledge(refund: Refund, actor: string, note: string | null, at: number): Refund {
  if (refund.case?.state !== "open") return refund;
  // Only reminders stop. The first alert is owed to everyone on the topic.
  const alert = refund.case.alertsSent === 0 ? refund.case.alert : null;
  const acknowledged: Case = { ...refund.case, state: "acknowledged", alert };
  return advance(refund, { case: acknowledged }, { at, actor, event: "acknowledged", note });
}

export function resolve(refund: Refund, actor: string, resolution: Resolution, at: number): Refund {
  const { outcome, note } = resolution;
  if (!hasUnclosedCase(refund)) return refund;
  if (refund.status !== "unknown" && refund.status !== outcome) return refund;
  // A retried call must not close a newer case that its sender never saw.
  const repeated = refund.history.some(
    (entry) => entry.event === "resolved" && entry.actor === actor && entry.note === note,
  );
  if (repeated) return refund;

  const change: Partial<Standing> = {
    status: outcome,
    failure: outcome === "failed" ? "resolved_as_failed" : null,
    gatewayReference: refund.gatewayReference ?? resolution.gatewayReference ?? null,
    case: closed(refund.case),
  };
  return advance(refund, change, { at, actor, event: "resolved", note });
}

type Happening = Omit<HistoryEntry, "status">;

/** The change, its history and its webhook go into one row, so they are written as one. */
function advance(refund: Refund, change: Partial<Standing>, happening: Happening): Refund {
  const { at } = happening;
  const next = { ...refund, ...change, updatedAt: at };
  next.history = [...refund.history, { ...happening, status: next.status }];
  if (next.status === refund.status) return next;

  next.statusChangedAt = at;
  if (refund.wantsWebhooks) {
    const { status, gatewayReference, failure } = next;
    const standing = { status, gatewayReference, failure, case: next.case, updatedAt: at };
    const event = { standing, historyLength: next.history.length, dueAt: at, failures: 0 };
    next.webhooks = [...refund.webhooks, event];
  }
  return next;
}

function describe(outcome: Outcome, at: number): Happening {
  if (isVerdict(outcome)) {
    const note = outcome.kind === "declined" ? `Declined: ${outcome.code}.` : NOTES[outcome.kind];
    return { at, actor: "netpg", event: "answered", note, reply: outcome.reply };
  }
  if (outcome.kind === "unknown") {
    return { at, actor: "system", event: "unanswered", note: outcome.cause, reply: outcome.reply };
  }
  const note = outcome.kind === "not_sent" ? outcome.cause : "The request was never sent.";
  return { at, actor: "system", event: "not_sent", note };
}

const NOTES = { paid: "Paid.", unrecorded: "Paid, but not recorded by NetPG." };

function doubted(at: number): Partial<Standing> {
  return { status: "unknown", case: openCase("unknown", at) };
}

function openCase(kind: CaseKind, at: number): Case {
  return { kind, state: "open", openedAt: at, alertsSent: 0, alert: { dueAt: at, failures: 0 } };
}

function closed(current: Case | null): Case | null {
  return current && { ...current, state: "closed", alert: null };
}
