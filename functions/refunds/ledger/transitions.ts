// What NetPG's answers and time do to a refund. Each returns its argument if there is nothing to do.
import { isVerdict, type Outcome } from "./outcome.ts";
import {
  type Case,
  type CaseKind,
  type HistoryEntry,
  isRefund,
  isRetryable,
  isServiceSent,
  type Refund,
  type Standing,
  type Status,
} from "./refund.ts";

type Report = "paid" | "unrecorded" | "unpaid" | "unclear";
/** A kind of case to open, or what to do with the present one. */
type CaseChange = CaseKind | "close" | "keep";

/**
 * What a report does to each status. A refund that is final before its report comes was resolved
 * by an operator, and NetPG's answer overrules their finding.
 */
// biome-ignore format: it reads as a table
const ON_REPORT: Record<Status, Record<Report, [Status, CaseChange]>> = {
  pending:   { paid: ["succeeded", "keep"],     unrecorded: ["succeeded", "unrecorded"], unpaid: ["failed", "keep"],     unclear: ["unknown", "unknown"] },
  unknown:   { paid: ["succeeded", "close"],    unrecorded: ["succeeded", "unrecorded"], unpaid: ["failed", "close"],    unclear: ["unknown", "keep"] },
  succeeded: { paid: ["succeeded", "keep"],     unrecorded: ["succeeded", "unrecorded"], unpaid: ["failed", "conflict"], unclear: ["succeeded", "keep"] },
  failed:    { paid: ["succeeded", "conflict"], unrecorded: ["succeeded", "conflict"],   unpaid: ["failed", "keep"],     unclear: ["failed", "keep"] },
};

const REPORTS: Record<Outcome["kind"], Report> = {
  paid: "paid",
  unrecorded: "unrecorded",
  declined: "unpaid",
  not_sent: "unpaid",
  withdrawn: "unpaid",
  unknown: "unclear",
};

/** Applies the outcome that the request which sent the refund has reported, on time or late. */
export function applyOutcome(stored: Refund, outcome: Outcome, now: number): Refund {
  if (stored.reported !== null || !isRefund(stored)) return stored;
  // If its lease has ended, people may have seen it as unknown, so that doubt must stay in its history.
  const refund = expire(stored, now);
  const [status, caseChange] = ON_REPORT[refund.status][REPORTS[outcome.kind]];
  const code = "code" in outcome ? outcome.code : "store_unavailable";
  const change = {
    status,
    // An operator's failure code stays, because the storefront may have followed its advice to use a new key.
    failure: status === "failed" ? (refund.failure ?? code) : null,
    gatewayReference: ("reference" in outcome && outcome.reference) || refund.gatewayReference,
    case: changeCase(refund.case, caseChange, now),
  };
  const updated = advance({ ...refund, reported: outcome.kind }, change, describe(outcome, now));
  if (status !== "failed") return updated;
  // Its caller was told to wait. With no webhook and no case, nobody would know to try again.
  const callerWillNotHear = refund.status === "unknown" && !refund.wantsWebhooks && !isServiceSent(refund);
  // If it was shown as paid, its customer is owed again. The conflict's own alert is dropped if it is closed quickly.
  return callerWillNotHear || refund.status === "succeeded" ? withChangeAlert(updated, now) : updated;
}

/** The request that was sending it has died, and it may or may not have been sent. */
export function hasLapsed(refund: Refund, now: number): boolean {
  return refund.status === "pending" && isRefund(refund) && now >= refund.leaseUntil;
}

export function expire(refund: Refund, now: number): Refund {
  if (!hasLapsed(refund, now)) return refund;
  // Dated at the lease's end, so it reads the same before the sweep and after.
  const at = refund.leaseUntil;
  const note = "The request ended before an outcome was recorded.";
  const change = { status: "unknown", case: changeCase(null, "unknown", at) } as const;
  return advance(refund, change, { at, actor: "system", event: "expired", note });
}

/** Marks a failure as retried. Its unsent events would now mislead, so they are dropped, except one that is being sent. */
export function supersede(refund: Refund, supersededBy: string): Refund {
  if (refund.supersededBy) return refund;
  return { ...refund, supersededBy, webhooks: refund.webhooks.filter(({ claimed }) => claimed) };
}

export function withChangeAlert(refund: Refund, dueAt: number): Refund {
  return { ...refund, changeAlert: { dueAt, failures: 0 } };
}

/** Holds the sale for a person. It is logged as a correction, so that old-rows.ts does not take it for one of 0.1's. */
export function openConflict(refund: Refund, note: string, at: number): Refund {
  const entry = { at, actor: "system", event: "corrected", status: refund.status, note } as const;
  return { ...refund, case: changeCase(null, "conflict", at), history: [...refund.history, entry] };
}

export type Happening = Omit<HistoryEntry, "status">;

/** Applies a change with its history entry and its webhook event. All are in one row, so one write stores them. */
export function advance(refund: Refund, change: Partial<Standing>, happening: Happening): Refund {
  const { at } = happening;
  const next = { ...refund, ...change, updatedAt: at };
  next.history = [...refund.history, { ...happening, status: next.status }];
  const moved = next.status !== refund.status;
  if (moved) next.statusChangedAt = at;

  // The shop is not told of a failure that the service will retry, or both might send the refund again.
  const serviceWillRetry =
    isServiceSent(next) && !next.cancelled && (isRetryable(next) || next.failure === "resolved_as_failed");
  if (refund.wantsWebhooks && ((moved && !serviceWillRetry) || happening.event === "corrected")) {
    const { status, gatewayReference, failure } = next;
    const standing = { status, gatewayReference, failure, case: next.case, updatedAt: at };
    const event = {
      standing,
      intent: next.intent ?? null,
      historyLength: next.history.length,
      dueAt: at,
      failures: 0,
    };
    next.webhooks = [...refund.webhooks, event];
  }
  return next;
}

export function changeCase(current: Case | null, change: CaseChange, at: number): Case | null {
  if (change === "keep") return current;
  if (change === "close") return current && { ...current, state: "closed", alert: null };
  return { kind: change, state: "open", openedAt: at, alertsSent: 0, alert: { dueAt: at, failures: 0 } };
}

const NOTES = { paid: "Paid.", unrecorded: "Paid, but not recorded by NetPG." };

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
