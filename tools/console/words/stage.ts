// How a customer's refund stands. Every table and page takes its status and its advice from here.
import { reasonFor, warningsOf } from "../../../functions/refunds/ledger/reasons.ts";
import type { CaseKind, Intent, Refund, Status, WaitingFor } from "../../client/types.ts";
import {
  type CustomerRefund,
  isUndecided,
  mayBeSentAgain,
  unclosedCase,
} from "../refunds/customer-refund.ts";
import type { Tone } from "../ui/notice.tsx";

export interface Stage {
  name: string;
  tone: Tone;
  why?: string;
  /** What happens next, or what staff should do. */
  next?: string;
}

const NOT_AGAIN = "Do not refund it again.";
const NOT_ANOTHER_WAY = "Do not refund it another way.";
const CHECK_FIRST = "Pay it only if the customer is still owed it.";

export const STATUSES: Record<Status, Stage> = {
  succeeded: { name: "Paid", tone: "good" },
  unknown: { name: "In doubt", tone: "warn" },
  pending: { name: "Sending", tone: "info", next: `It may have been paid. ${NOT_AGAIN}` },
  failed: { name: "Not paid", tone: "bad" },
};

const CASES: Record<CaseKind, Stage> = {
  unknown: {
    ...STATUSES.unknown,
    why: "It may have been paid.",
    next: `${NOT_AGAIN} Ask NetPG's support whether it was paid, and then resolve the case.`,
  },
  unrecorded: {
    name: "Paid, but unrecorded",
    tone: "info",
    why: "NetPG paid it but did not record it, so their support is not expected to find it.",
    next: `${NOT_AGAIN} Tell their support, and then resolve the case.`,
  },
  conflict: {
    name: "Conflict",
    tone: "bad",
    why: "An operator and NetPG disagree about it, or its sale may have been refunded too much.",
    next: "Check its history and its sale to see whether the customer was paid twice or is still owed, and then resolve the case.",
  },
};

const WAITS: Record<WaitingFor, Stage> = {
  person: { name: "Needs a decision", tone: "warn", next: `Pay it or cancel it. ${NOT_ANOTHER_WAY}` },
  caller: {
    name: "Not paid yet",
    tone: "warn",
    why: "Whoever asked for it was told to try again.",
    next: `You can pay it now, and their retry will not pay it again. ${NOT_ANOTHER_WAY}`,
  },
  gateway: {
    name: "Will be sent",
    tone: "info",
    next: `The service will send it as soon as NetPG can take it. ${NOT_ANOTHER_WAY}`,
  },
  sale: {
    name: "Sale on hold",
    tone: "info",
    next: `The service will send it when the hold ends, unless you cancel it. ${NOT_ANOTHER_WAY}`,
  },
  resend: {
    name: "Will be sent again",
    tone: "info",
    why: reasonFor("resolved_as_failed"),
    next: `The service will send it again after 15 minutes. ${NOT_ANOTHER_WAY}`,
  },
  answer: STATUSES.pending,
};

const ENDS = {
  offered: { name: "Link not pressed", tone: "info", why: "The customer has a link that will pay it." },
  expired: { name: "Link expired", tone: "plain", why: "The customer did not press it in time." },
  paid: STATUSES.succeeded,
  paidByAnother: { name: "Paid by another refund", tone: "plain", next: "Nothing more will be sent." },
  declined: { name: "Declined", tone: "bad", next: "Nothing was paid, and the service will not try again." },
  cancelled: { name: "Cancelled", tone: "plain", next: "Nothing was paid under it, and nothing will be." },
} satisfies Record<string, Stage>;

/** For a moment in an intent's history, of which only these two fields are kept. */
export function stageAt({ status, waitingFor }: Pick<Intent, "status" | "waitingFor">): Stage {
  return status === "waiting" ? WAITS[waitingFor ?? "gateway"] : ENDS[status];
}

export function stageOf({ intent, refund }: Pick<CustomerRefund, "intent" | "refund">): Stage {
  const kind = unclosedCase(refund)?.kind;
  if (refund && kind) return deniesNetpg(refund) ? { ...CASES[kind], ...DENIED } : CASES[kind];
  return intent ? stageOfIntent(intent) : stageOfRefund(refund as Refund);
}

function stageOfIntent(intent: Intent): Stage {
  const { status, cause, paidBy, refunds, linkExpiresAt } = intent;
  if (paidBy && !refunds.includes(paidBy)) return ENDS.paidByAnother;
  if (status === "offered" && Date.parse(linkExpiresAt ?? "") <= Date.now()) return ENDS.expired;
  const stage = stageAt(intent);
  const warnings = isUndecided(intent) ? warningsOf(intent) : [];
  if (!warnings[0]) return { ...stage, why: reasonFor(cause) ?? stage.why };
  const otherReason = warnings.some(({ code }) => code === cause) ? "" : (reasonFor(cause) ?? "");
  const why = `${warnings.map(({ text }) => text).join(" ")} ${otherReason}`.trim();
  return { name: warnings[0].title, tone: "bad", why, next: CHECK_FIRST };
}

function stageOfRefund(refund: Refund): Stage {
  const { status, failure, supersededBy, origin, client } = refund;
  if (failure?.code === "cancelled") return ENDS.cancelled;
  if (supersededBy) return { name: "Tried again", tone: "plain" };
  if (status === "succeeded" && origin === "outside")
    return { ...STATUSES.succeeded, why: "It was made outside the service." };
  const stage = { ...STATUSES[status], why: reasonFor(failure?.code) };
  if (!mayBeSentAgain(refund)) return stage;
  return { ...stage, next: `${client} may send it again, so check with them before you refund it yourself.` };
}

const DENIED = {
  why: "It is marked as not paid, but NetPG answered that it paid.",
  next: "Unless the bank shows that no money moved, correct it back to paid.",
};

function deniesNetpg({ status, history }: Refund): boolean {
  return (
    status === "failed" && history.some((entry) => entry.actor === "netpg" && entry.status === "succeeded")
  );
}

/** The only reasons for waiting on a person that cast no doubt on the refund itself. */
const HARMLESS_CAUSES = ["caller_gone", "too_old"];

/** It must be opened and looked at, and is never paid together with others. */
export function needsCheck(intent: Intent): boolean {
  const isHeld = intent.waitingFor === "person" && !HARMLESS_CAUSES.includes(intent.cause ?? "");
  return isUndecided(intent) && (isHeld || warningsOf(intent).length > 0);
}
