// What operators do to a refund. Each gives the changed refund, the same one for a repeat, or why not.
import { hasUnclosedCase, type Refund, type Standing, versionOf } from "./refund.ts";
import { advance, changeCase, withChangeAlert } from "./transitions.ts";

/** Keeps a row well within DynamoDB's 400 KB. A case can always be resolved. */
const MAX_HISTORY = 50;

export interface Finding {
  outcome: "succeeded" | "failed";
  note: string;
  gatewayReference?: string;
  version?: number;
}

export type Objection =
  | "request_in_progress"
  | "no_case"
  | "status_is_final"
  | "status_not_final"
  | "refund_changed"
  | "too_many_changes";

export function acknowledge(
  refund: Refund,
  actor: string,
  note: string | null,
  at: number,
): Refund | Objection {
  if (refund.status === "pending") return "request_in_progress";
  const found = refund.case;
  if (!found) return "no_case";
  if (found.state !== "open" && (note === null || hasNote(refund, actor, note))) return refund;
  if (found.state !== "open" && refund.history.length >= MAX_HISTORY) return "too_many_changes";

  // Only reminders stop. Everyone on the topic must still get the first alert.
  const alert = found.alertsSent === 0 ? found.alert : null;
  const next = found.state === "open" ? ({ ...found, state: "acknowledged", alert } as const) : found;
  return advance(refund, { case: next }, { at, actor, event: "acknowledged", note });
}

/** Only an exact repeat adds nothing. */
export function addNote(refund: Refund, actor: string, note: string, at: number): Refund | Objection {
  if (refund.status === "pending") return "request_in_progress";
  if (hasNote(refund, actor, note)) return refund;
  if (refund.history.length >= MAX_HISTORY) return "too_many_changes";
  return advance(refund, {}, { at, actor, event: "noted", note });
}

/** Says whether an unknown refund was paid, closes a case, or adds a missing reference. */
export function resolve(refund: Refund, actor: string, finding: Finding, at: number): Refund | Objection {
  if (refund.status === "pending") return "request_in_progress";
  if (changesNothing(refund, finding) && !hasUnclosedCase(refund)) return confirm(refund, actor, finding, at);
  if (isStale(refund, finding)) return "refund_changed";

  const { outcome, note, gatewayReference = refund.gatewayReference } = finding;
  const otherStatus = refund.status !== "unknown" && refund.status !== outcome;
  const otherReference = refund.gatewayReference !== null && refund.gatewayReference !== gatewayReference;
  if (otherStatus || otherReference) return "status_is_final";

  const change = { ...standingFrom(refund, finding), case: changeCase(refund.case, "close", at) };
  const resolved = advance(refund, change, { at, actor, event: "resolved", note });
  const shopWillNotHear = refund.status === "unknown" && !refund.wantsWebhooks && !refund.heardByIntent;
  return shopWillNotHear && actor !== refund.client ? withChangeAlert(resolved, at) : resolved;
}

/** Changes a final status or a reference, and raises an alert so that a second person knows. */
export function correct(refund: Refund, actor: string, finding: Finding, at: number): Refund | Objection {
  if (refund.status === "pending") return "request_in_progress";
  if (refund.status === "unknown") return "status_not_final";
  if (changesNothing(refund, finding)) return confirm(refund, actor, finding, at);
  if (isStale(refund, finding)) return "refund_changed";
  if (refund.history.length >= MAX_HISTORY) return "too_many_changes";
  // It was never sent. A payment made elsewhere is recorded as an outside refund.
  if (refund.cancelled) return "status_is_final";

  // NetPG's support cannot see a refund that NetPG paid but did not record.
  // So a finding of "not paid" is doubtful here, and holds the sale.
  const deniesNetpg = finding.outcome === "failed" && refund.reported === "unrecorded";
  const caseChange = refund.status === finding.outcome ? "keep" : deniesNetpg ? "conflict" : "close";
  const change = { ...standingFrom(refund, finding), case: changeCase(refund.case, caseChange, at) };
  return withChangeAlert(advance(refund, change, { at, actor, event: "corrected", note: finding.note }), at);
}

function changesNothing(
  refund: Refund,
  { outcome, gatewayReference = refund.gatewayReference ?? undefined }: Finding,
): boolean {
  return refund.status === outcome && (refund.gatewayReference ?? undefined) === gatewayReference;
}

function isStale(refund: Refund, { version }: Finding): boolean {
  return version !== undefined && version !== versionOf(refund);
}

/** A finding that changes nothing is kept as a note. If the call is repeated, its own note does not make its version stale. */
function confirm(refund: Refund, actor: string, finding: Finding, at: number): Refund | Objection {
  const isChanged = isStale(refund, finding) && !hasNote(refund, actor, finding.note);
  return isChanged ? "refund_changed" : addNote(refund, actor, finding.note, at);
}

function hasNote({ history }: Refund, actor: string, note: string): boolean {
  return history.some((entry) => entry.actor === actor && entry.note === note);
}

function standingFrom(refund: Refund, { outcome, gatewayReference }: Finding): Partial<Standing> {
  return {
    status: outcome,
    failure: outcome === "failed" ? (refund.failure ?? "resolved_as_failed") : null,
    gatewayReference: gatewayReference ?? refund.gatewayReference,
  };
}
