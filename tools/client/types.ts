// The API's requests and replies. Amounts are whole minor units, and times are ISO 8601.

export type Status = "pending" | "succeeded" | "failed" | "unknown";
export type CaseKind = "unrecorded" | "unknown" | "conflict";
export type CaseState = "open" | "acknowledged" | "closed";

interface Ownership {
  /** Operators only: the storefront that will see the refund and hear of it. */
  onBehalfOf?: string;
  /** Operators share the idempotency keys of a batch, so any of them can run it again. */
  batch?: string;
}

export interface RefundRequest extends Ownership {
  crossReference: string;
  amount: number;
  saleAmount?: number;
  currency?: string;
  reference?: string;
  reason?: string;
  metadata?: Record<string, string>;
}

export interface OutsideRefundRequest extends Ownership {
  crossReference: string;
  amount: number;
  note: string;
  gatewayReference?: string;
  /** A UTC day, or a time with its zone. It becomes the refund's `createdAt`. */
  paidAt?: string;
  reference?: string;
}

export interface FormRequest extends Omit<RefundRequest, "batch"> {
  retok: string;
  retnotok: string;
  expiresInSeconds?: number;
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
    | "corrected";
  status: Status;
  note: string | null;
  /** NetPG's own words. Not for storefronts. */
  reply?: string;
}

export interface Refund {
  id: string;
  status: Status;
  version: number;
  origin: "service" | "outside";
  crossReference: string;
  amount: number;
  saleAmount: number | null;
  currency: string;
  reference: string | null;
  reason: string | null;
  metadata: Record<string, string>;
  client: string;
  idempotencyKey: string;
  batch: string | null;
  gatewayReference: string | null;
  failure: { code: string; message: string; retryable: boolean } | null;
  supersededBy: string | null;
  case: { kind: CaseKind; state: CaseState } | null;
  createdAt: string;
  updatedAt: string;
  history: HistoryEntry[];
  /** An email to NetPG's support about the case. Not for storefronts. */
  supportMessage?: string;
}

export interface Problem {
  status: number;
  code: string;
  detail: string;
  errors?: Record<string, string>;
  remaining?: number;
  /** On `limit_exceeded`: the limit that was met. */
  limit?: { kind: "maxRefund" | "dailyLimit"; amount: number };
  /** The currency of `remaining` or `limit`. */
  currency?: string;
  /** This request's own refund. */
  refund?: Refund;
  /** Another refund, which is in this one's way. */
  existing?: Refund;
}

export interface Filters {
  /** Part of an ID, sale, reference, NetPG's reference, reason or metadata value. */
  q?: string;
  crossReference?: string;
  reference?: string;
  status?: Status;
  case?: CaseKind | CaseState | "unclosed";
  from?: string;
  to?: string;
  /** The IANA zone of days in `from` and `to`. The default is UTC. */
  timeZone?: string;
}

export interface Page {
  data: Refund[];
  nextCursor: string | null;
}

/** A sale under all its spellings. */
export interface Sale {
  crossReference: string;
  saleAmount: number | null;
  refunded: number;
  reserved: number;
  remaining: number | null;
  onHold: boolean;
  refunds: Refund[];
  truncated?: true;
}

/** The last `days` (up to 31), or the days `from` one `to` another (up to 366). */
export interface Period {
  days?: number;
  from?: string;
  to?: string;
  timeZone?: string;
}

export interface Totals {
  currency: string;
  timeZone: string;
  /** Newest day first. */
  data: ({ day: string } & Record<Status, { count: number; amount: number }>)[];
}

export interface ServiceStatus {
  gateway: "ok" | "failing" | "paused" | "not_configured";
  /** The deployment's `refundsStopped` setting is on. `gateway` is then `paused`. */
  stopped: boolean;
  lastAttemptAt: string | null;
  lastReconciledAt: string | null;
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
