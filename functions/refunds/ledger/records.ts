import type { Intent, Step } from "./intent.ts";
import type { CaseKind, CaseState, Delivery, Refund, RefundRequest, Status } from "./refund.ts";

export type Totals = Record<Status, { count: number; amount: number }>;

export interface Limit {
  kind: "maxRefund" | "dailyLimit";
  amount: number;
}

/** A refund or an intent, as the daily summary names it. A summary that 0.3 stored lacks the optional fields. */
export interface SummaryLine {
  id: string;
  crossReference: string;
  amount: number;
  currency: string;
  reference?: string | null;
  client?: string;
}

export interface CaseLine extends SummaryLine {
  kind: CaseKind;
  state: CaseState;
  ageMs: number;
}

export interface OwedLine extends SummaryLine, Step {
  ageMs: number;
  alike?: string[];
  limit?: number | null;
}

/** Something to tell operators that is not about one refund. */
export type News =
  | { type: "paused"; at: number }
  | { type: "table_retired"; table: string; replacedBy: string }
  | { type: "receiver_dead"; client: string; refundId: string; cause: string }
  | { type: "receiver_gone"; client: string; refundId: string }
  | ({ type: "limit"; client: string; limit: Limit; amount: number; currency: string } & Partial<SummaryLine>)
  | {
      type: "summary";
      day: string;
      currency: string;
      totals: Totals;
      cases: CaseLine[];
      owed?: OwedLine[];
      declined?: OwedLine[];
      /** Equal refunds that may have paid one customer twice. */
      pairs?: [SummaryLine, SummaryLine][];
      uncheckedSales?: number;
      part: number;
      parts: number;
    };

interface Stored<Kind> {
  kind: Kind;
  id: string;
  revision: number;
}

/** News, stored until it is delivered. Its ID names the event, so it is posted once. */
export interface Notice extends Stored<"notice"> {
  news: News;
  delivery: Delivery | null;
}

export interface Pause extends Stored<"pause"> {
  recentUnknowns: { id: string; at: number }[];
  /** Set from the pause's start until a probe lifts it. */
  until: number | null;
  /** The start of a pause whose notice has not been posted yet. */
  unannouncedAt: number | null;
  /** Set once a restore has replaced the table. This pause never ends by itself. */
  retired?: { table: string; replacedBy: string };
}

/** When the sender last finished a run. Only `doctor` reads it. */
interface Heartbeat extends Stored<"heartbeat"> {
  lastRunAt: number;
}

interface SummaryMark extends Stored<"summary"> {
  lastDay: string;
}

/** `refusing` is a documented reply that refuses the account. */
export type Health = "healthy" | "refusing" | "silent";

/** The latest probe of NetPG, which all requests share. */
export interface Probe extends Stored<"probe"> {
  owner: string;
  startedAt: number;
  /** Null while it is under way. */
  health: Health | null;
}

/** How much the sender has slowed down because of unclear replies. */
export interface Pace extends Stored<"pace"> {
  /** How many refunds must be paid before it is back to full speed. */
  debt: number;
  /** When the last doubt came, unless the sender has paid one since. */
  doubtAt: number | null;
}

/** The spellings under which a sale has rows, in the order in which they came. */
export interface Spellings extends Stored<"spellings"> {
  all: string[];
}

/** What a client with a daily limit has had sent on one day. */
export interface Usage extends Stored<"usage"> {
  total: number;
  /** The counted refunds that have not been seen to end. */
  listed?: string[];
  /** Only release 0.2 uses it. */
  recent: string[];
}

export interface BlockChange {
  at: number;
  actor: string;
  blocked: boolean;
  note: string;
  /** Names the chargeback, if a statement showed one. */
  dispute: string | null;
  /** On a block, what is disputed. On an unblock, what was lost. */
  amount?: number;
  /** On an unblock: how the dispute ended. */
  outcome?: "won" | "lost";
}

/** Whether a sale is blocked, in all its spellings. */
export interface Block extends Stored<"block"> {
  blocked: boolean;
  history: BlockChange[];
  /** The alert about its latest changes. */
  delivery: Delivery | null;
}

/** How far a bulk run has got. */
export interface Batch extends Stored<"batch"> {
  name: string;
  operator: string;
  rows: number;
  left: number;
  updatedAt: number;
  /** The alert that it has gone quiet with rows left. */
  delivery: Delivery | null;
}

export interface FormLink {
  tokenHash: string;
  /** Of the API key that asked for it. The link works only while that key does. */
  keyHash: string;
  expiresAt: number;
  /** The refusal that was reported as final, after which the link pays nothing. */
  refused?: string;
}

/** A refund that is fixed in advance, for a browser to make. */
export interface Form extends Stored<"form"> {
  idempotencyKey: string;
  terms: { request: RefundRequest; onBehalfOf: string | null; retok: string; retnotok: string };
  /** What the customer's page says. It is no part of the terms, so it can be changed. */
  page?: { shopName?: string; description?: string };
  salt: string;
  links: FormLink[];
}

/** How far reconciling has got. */
export interface Progress extends Stored<"progress"> {
  /** How far review.ts and old-rows.ts have got, as positions in the index of all refunds. */
  reviewedTo: string | null;
  glancedTo: string | null;
  /** Every client that may have webhook events waiting, even one that has been revoked. */
  webhookClients: string[];
  lastRunAt: number | null;
}

export interface Records {
  refund: Refund;
  notice: Notice;
  pause: Pause;
  summary: SummaryMark;
  probe: Probe;
  spellings: Spellings;
  usage: Usage;
  form: Form;
  progress: Progress;
  block: Block;
  intent: Intent;
  pace: Pace;
  heartbeat: Heartbeat;
  batch: Batch;
}

export type AnyRecord = Records[keyof Records];
