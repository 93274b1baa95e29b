// An intent is one customer's refund, from the request until it is paid. Each attempt to pay it is a `Refund`.
import type { FailureCode } from "./outcome.ts";
import type { Asking, Delivery } from "./refund.ts";

export const INTENT_STATUSES = ["offered", "waiting", "paid", "declined", "cancelled"] as const;
export const WAITING_FOR = ["gateway", "sale", "answer", "resend", "caller", "person"] as const;
export const ORIGINS = ["intent", "link", "direct"] as const;
export const INTENT_EVENTS = [
  "asked",
  "offered",
  "pressed",
  "turned_away",
  "approved",
  "restored",
  "changed",
  "settled",
  "cancel_refused",
] as const;

export type IntentStatus = (typeof INTENT_STATUSES)[number];
export type WaitingFor = (typeof WAITING_FOR)[number];

/** A final refusal. It ends the intent only if its asker is still waiting for the reply. */
export type Decline = FailureCode | "exceeds_remaining" | "too_many_refunds" | "possible_duplicate";

export type Cause =
  | Decline
  | "blocked"
  | "other_refund"
  | "paid_alike"
  | "twin_cancelled"
  | "cancel_asked"
  | "currency_changed"
  | "corrected"
  | "caller_gone"
  | "client_revoked"
  | "too_old"
  | "restored";

export interface Step {
  status: IntentStatus;
  waitingFor: WaitingFor | null;
  cause: Cause | null;
}

/** How an intent stands. It is worked out from its sale's rows, and stored for lists, alerts and events. */
export interface IntentStanding extends Step {
  /** Its attempts. */
  refunds: string[];
  paidBy: string | null;
  /** Other refunds that may have paid this same customer. */
  alike: string[];
  /** Those of them that belong to the intent's own client, which is all that a storefront may see. */
  ownAlike?: string[];
}

export interface IntentEntry extends Pick<Step, "status" | "waitingFor"> {
  at: number;
  actor: string;
  event: (typeof INTENT_EVENTS)[number];
  note: string | null;
  /** It was written before a storefront took the intent over, so only operators may read its note. */
  operatorsOnly?: true;
}

/** An event keeps what can change in an intent, so that each delivery of it has the same body. */
interface IntentEvent
  extends Delivery,
    Pick<Intent, "request" | "standing" | "version" | "updatedAt">,
    Partial<Pick<Intent, "handOver" | "alreadyRefunded" | "limit">> {}

/** Permission for the service to send an intent. Without it, the service never does. */
export interface HandOver {
  /** The client under whose limits it is sent. */
  by: string;
  at: number;
  how: "asked" | "pressed" | "approved";
  /** The table's name at the time. A restored table has another, and may have forgotten that this was paid. */
  table: string;
}

export interface Intent extends Asking {
  kind: "intent";
  id: string;
  revision: number;
  origin: (typeof ORIGINS)[number];
  currency: string;
  createdAt: number;
  sandbox?: true;

  // What clients and operators have done to it, and what they have been told.
  handOver: HandOver | null;
  /** When its caller was last told to send it again. */
  callerAt: number | null;
  linkExpiresAt: number | null;
  /** Its asker was told that the service will pay it. From then on a refusal sends it to a person. */
  promised: boolean;
  /** The refusal that its asker was told. */
  declined: Decline | null;
  /** Why it waits for a person. Only a new permission to send clears that. */
  heldFor: Cause | null;
  /** The limit that refused it, in minor units. */
  limit?: number;
  /** The refunds that were paid before it was asked for, and those that an approval or a correction overrode. */
  known: string[];
  /** The refunds and waiting intents that its asker or an approving operator showed that they knew of. */
  seen?: string[];

  // What follows from that and from the sale's rows.
  standing: IntentStanding;
  /** The sale's version when `standing` was worked out. An older reading of the sale may not replace it. */
  saleVersion: number;
  version: number;
  history: IntentEntry[];
  updatedAt: number;
  /** When time alone will next change its standing. */
  lookAt: number | null;
  alert: Delivery | null;

  wantsWebhooks: boolean;
  /** Its own client asked for it as an intent, and so gets its webhook events instead of its attempts'. */
  ownEvents: boolean;
  /** What its last event said. */
  announced: string | null;
  webhooks: IntentEvent[];
  lastWebhook?: "delivered" | "dropped";
}

/** Release 0.3 had no `seen`, and kept what an approval had overridden in `known`. */
export function seenBy({ seen, known, handOver }: Intent): string[] {
  return seen ?? (handOver?.how === "approved" ? known : []);
}

/** Asking again or pressing a link does not lift these holds. Only an operator's approval does. */
export function needsApproval({ heldFor }: Intent): boolean {
  return heldFor === "restored" || heldFor === "corrected" || heldFor === "cancel_asked";
}

/** The ID holds the sale, so a read by ID is consistent and needs no index. */
export function saleOfIntent(id: string): string | undefined {
  return /^ri_([a-z0-9]{1,64})_[a-f0-9]{20}$/.exec(id)?.[1];
}

/** It is owed, or its link can still be pressed. */
export function isLive({ standing: { status }, linkExpiresAt }: Intent, now: number): boolean {
  return status === "waiting" || (status === "offered" && now < (linkExpiresAt ?? 0));
}
