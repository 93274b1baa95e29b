// The API's requests and replies. Amounts are whole minor units, and times are ISO 8601.

export type Status = "pending" | "succeeded" | "failed" | "unknown";
export type CaseKind = "unrecorded" | "unknown" | "conflict";
export type CaseState = "open" | "acknowledged" | "closed";

export interface RefundRequest {
  crossReference: string;
  amount: number;
  saleAmount?: number;
  currency?: string;
  reference?: string;
  reason?: string;
  metadata?: Record<string, string>;
  /** Operators only: the storefront that will see the refund and hear of it. */
  onBehalfOf?: string;
  /** Operators share the idempotency keys of a batch, so any of them can run it again. */
  batch?: string;
}

/** One customer's refund. It is known by its sale and its `reference`, so it needs no key. */
export interface IntentRequest extends Omit<RefundRequest, "batch"> {
  reference: string;
  /** What your own records show as refunded or on its way for this sale, not counting this refund. */
  alreadyRefunded?: number;
}

/** An exported intent, to be put back after a restore. Only a link or a direct request has a key. */
export interface RestoredIntentRequest extends RefundRequest {
  idempotencyKey?: string;
  /** The operator who asked for it, if one did. */
  madeBy?: string;
  version?: number;
}

export interface OutsideRefundRequest
  extends Omit<RefundRequest, "saleAmount" | "currency" | "reason" | "metadata"> {
  note: string;
  gatewayReference?: string;
  /** A UTC day, or a time with its zone. It becomes the refund's `createdAt`. */
  paidAt?: string;
  /** `unknown` records one that may have been paid, with a case. The default is `succeeded`. */
  status?: "succeeded" | "unknown";
}

export interface FormRequest extends Omit<RefundRequest, "batch"> {
  retok: string;
  retnotok: string;
  expiresInSeconds?: number;
  /** The customer's page names the shop by this, or else by the host of `retok`. */
  shopName?: string;
  /** What the refund is for, as the customer's page says it. */
  description?: string;
}

export interface FormLink {
  url: string;
  expiresAt: string;
  /** The ID of its intent, by which it can be read or cancelled. */
  intent: string;
}

/** What an operator found, for `resolve` and `correct`. */
export interface Finding {
  outcome: "succeeded" | "failed";
  note: string;
  gatewayReference?: string;
  /** The `version` that the operator saw. The call is refused if the refund has changed since. */
  version?: number;
}

export interface HistoryEntry {
  at: string;
  actor: string;
  event:
    | "created"
    | "recorded"
    | "answered"
    | "not_sent"
    | "unanswered"
    | "expired"
    | "acknowledged"
    | "resolved"
    | "corrected"
    | "noted"
    | "cancelled";
  status: Status;
  note: string | null;
  /** NetPG's own words. Not for storefronts. */
  reply?: string;
}

interface RefundOrIntent {
  id: string;
  version: number;
  crossReference: string;
  amount: number;
  saleAmount: number | null;
  currency: string;
  reference: string | null;
  reason: string | null;
  metadata: Record<string, string>;
  client: string;
  batch: string | null;
  createdAt: string;
  updatedAt: string;
  /** Not for storefronts. */
  webhook?: WebhookState;
}

export interface Refund extends RefundOrIntent {
  status: Status;
  origin: "service" | "outside";
  idempotencyKey: string;
  gatewayReference: string | null;
  failure: { code: string; message: string; retryable: boolean } | null;
  supersededBy: string | null;
  case: { kind: CaseKind; state: CaseState } | null;
  history: HistoryEntry[];
  /** An email to NetPG's support about the case. Not for storefronts. */
  supportMessage?: string;
  /** The intent that this is an attempt of. */
  intent?: string | null;
  /** The operator whose approval sent it. */
  approvedBy?: string | null;
  /** This was never sent, because that other refund paid its intent. */
  settledBy?: string | null;
}

/** How the storefront's latest event stands. `by_intent` means that its intent's events report it. */
export type WebhookState =
  "none" | "waiting" | "failing" | "delivered" | "dropped" | "by_intent" | "unrecorded";

export type IntentStatus = "offered" | "waiting" | "paid" | "declined" | "cancelled";
export type WaitingFor = "gateway" | "sale" | "answer" | "resend" | "caller" | "person";

export interface Intent extends RefundOrIntent {
  status: IntentStatus;
  waitingFor: WaitingFor | null;
  /** Why it waits for a person or for its sale, or why it was declined. */
  cause: string | null;
  /** How it stands, for a person. */
  message: string;
  /** The route by which it first came. */
  origin: "intent" | "link" | "direct";
  /** The operator who asked for it, if one did. */
  madeBy: string | null;
  /** Null unless it came from a link or a direct request. */
  idempotencyKey: string | null;
  linkExpiresAt: string | null;
  /** Its attempts' IDs, oldest first. */
  refunds: string[];
  /** The refund that paid it, which may be someone else's. */
  paidBy: string | null;
  /** Other refunds that may have paid it. A storefront sees only its own. */
  alike: string[];
  /** The figure that its request gave. */
  alreadyRefunded: number | null;
  /** The limit that it is over, while it waits. */
  limit: number | null;
  /** The operator who approved it. */
  approvedBy: string | null;
  /** It comes from a sandbox, where no money moves. */
  sandbox: boolean;
  history: {
    at: string;
    actor: string;
    event:
      | "asked"
      | "offered"
      | "pressed"
      | "turned_away"
      | "approved"
      | "restored"
      | "changed"
      | "settled"
      | "cancel_refused";
    status: IntentStatus;
    waitingFor: WaitingFor | null;
    note: string | null;
  }[];
}

export interface IntentReply extends Intent {
  /** The request made nothing new: the intent existed, or an earlier refund had paid it. */
  replayed: boolean;
}

export interface IntentFilters extends Pick<Filters, "q" | "crossReference" | "reference"> {
  status?: IntentStatus;
  waitingFor?: WaitingFor;
}

export interface IntentPage {
  data: Intent[];
  nextCursor: string | null;
}

/** How far a bulk run has got. One that has rows left, and goes quiet for an hour, is alerted. */
export interface BatchProgress {
  name: string;
  rows: number;
  left: number;
}

export interface Problem {
  status: number;
  code: string;
  detail: string;
  errors?: Record<string, string>;
  remaining?: number;
  /** On `sale_changed`: all that the sale has had, paid or on its way. */
  committed?: number;
  /** On `limit_exceeded`: the limit that was met. */
  limit?: { kind: "maxRefund" | "dailyLimit"; amount: number };
  /** The currency of `remaining`, `committed` or `limit`. */
  currency?: string;
  /** This request's own refund. */
  refund?: Refund;
  /** Another refund, which is in this one's way. */
  existing?: Refund;
  /** The intent that was declined or cancelled, or that could not be changed. */
  intent?: Intent;
}

/** A problem from an intent's routes, where what is in the way may be another intent. */
export interface IntentProblem extends Omit<Problem, "existing"> {
  existing?: Refund | Intent;
  replayed?: boolean;
}

export interface Filters {
  /** Part of an ID, or words in any order from a sale, reference, NetPG's reference, reason or metadata value. */
  q?: string;
  crossReference?: string;
  reference?: string;
  status?: Status;
  case?: CaseKind | CaseState | "unclosed";
  from?: string;
  to?: string;
  /** The IANA zone of days in `from` and `to`. The default is UTC. */
  timeZone?: string;
  /** Leaves out the failed attempts that a later attempt or payment has replaced. */
  perCustomer?: boolean;
}

export interface Page {
  data: Refund[];
  /** With `perCustomer`: the intents of the failed refunds. */
  intents?: Intent[];
  nextCursor: string | null;
}

export interface Block {
  note: string;
  /** Names the chargeback. Each name blocks a sale only once, so a repeat does not undo an unblock. */
  dispute?: string;
  /** How much is disputed. */
  amount?: number;
}

export interface Unblock {
  note: string;
  /** A lost dispute is recorded as an outside refund before the block is lifted. */
  outcome?: "won" | "lost";
  /** How much was lost. The default is the sale's `disputedAmount`. */
  amount?: number;
}

/** A sale, however its reference was written: `005006` and `5006` are one sale. */
export interface Sale {
  crossReference: string;
  saleAmount: number | null;
  refunded: number;
  reserved: number;
  /** All that is paid, pending or in doubt, plus the intents that wait. */
  committed: number;
  remaining: number | null;
  /** A doubt or a block stops new refunds. */
  onHold: boolean;
  blocked: boolean;
  /** Null unless it is blocked, and the block gave an amount. */
  disputedAmount: number | null;
  /** Each block and unblock, oldest first. Not for storefronts. */
  blocks?: (Unblock & { at: string; actor: string; blocked: boolean; dispute: string | null })[];
  refunds: Refund[];
  /** Those that are waiting, and links that are live. */
  intents: Intent[];
  truncated?: true;
}

/** The last `days` (up to 31), or the days between `from` and `to` (up to 366). */
export interface Period {
  days?: number;
  from?: string;
  to?: string;
  timeZone?: string;
  /** Counts a failure only if its customer is still unpaid. */
  perCustomer?: boolean;
}

export interface Totals {
  currency: string;
  timeZone: string;
  /** Newest day first. */
  data: ({ day: string } & Record<Status, { count: number; amount: number }>)[];
}

export interface ServiceStatus {
  gateway: "ok" | "failing" | "paused" | "not_configured";
  /** The deployment's `refundsStopped` setting is on, or its table is retired. `gateway` is then `paused`. */
  stopped: boolean;
  lastAttemptAt: string | null;
  lastReconciledAt: string | null;
  /** Why `gateway` is `failing`. */
  cause: "unreachable" | "account_refused" | "unclear_answers" | null;
  /** The intents that are waiting, and how many of them wait for a person, their caller or the service. */
  owed: { count: number; amount: number; forPerson: number; forCaller: number; forService: number };
  /** The cases that are not closed. */
  cases: number;
  unfinishedBatches: (BatchProgress & { operator: string; updatedAt: string })[];
}

/** Who a key belongs to, and the deployment that it opens. */
export interface Identity {
  name: string;
  role: "storefront" | "operator" | "viewer";
  maxRefund: number | null;
  dailyLimit: number | null;
  currency: string;
  /** The gateway is a simulator, so no money moves. */
  sandbox: boolean;
  /** The names that `onBehalfOf` takes. Empty unless this is an operator. */
  storefronts: string[];
}

export interface WebhookEvent {
  type: "refund.succeeded" | "refund.failed" | "refund.unknown";
  timestamp: string;
  data: Refund;
}

export interface IntentEvent {
  type: `refund_intent.${Exclude<IntentStatus, "offered">}`;
  timestamp: string;
  data: Intent;
}
