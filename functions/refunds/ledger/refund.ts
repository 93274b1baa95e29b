import { FAILURES, type FailureCode, type Outcome } from "./outcome.ts";

export const STATUSES = ["pending", "succeeded", "failed", "unknown"] as const;
export const CASE_KINDS = ["unrecorded", "unknown", "conflict"] as const;
export const CASE_STATES = ["open", "acknowledged", "closed"] as const;
export const HISTORY_EVENTS = [
  "created",
  "answered",
  "not_sent",
  "unanswered",
  "expired",
  "acknowledged",
  "resolved",
  "corrected",
  "recorded",
  "noted",
  "cancelled",
] as const;

export type Status = (typeof STATUSES)[number];
export type CaseKind = (typeof CASE_KINDS)[number];
export type CaseState = (typeof CASE_STATES)[number];

/** What a storefront asked for, normalised. Amounts are whole minor units. */
export interface RefundRequest {
  crossReference: string;
  amount: number;
  saleAmount: number | null;
  reference: string | null;
  reason: string | null;
  metadata: Record<string, string>;
}

/** An alert or webhook that has yet to be sent. Every time in this folder is in epoch milliseconds. */
export interface Delivery {
  dueAt: number;
  failures: number;
  /** A run has taken it, and may be sending it now. */
  claimed?: true;
}

export interface Case {
  kind: CaseKind;
  state: CaseState;
  openedAt: number;
  alertsSent: number;
  alert: Delivery | null;
}

export interface HistoryEntry {
  at: number;
  actor: string;
  event: (typeof HISTORY_EVENTS)[number];
  status: Status;
  note: string | null;
  reply?: string;
}

/** The fields of a refund that change. A webhook event keeps a copy of them. */
export interface Standing {
  status: Status;
  gatewayReference: string | null;
  failure: FailureCode | null;
  case: Case | null;
  updatedAt: number;
}

interface WebhookEvent extends Delivery {
  standing: Standing;
  historyLength: number;
  intent?: string | null;
}

/** Who asked for what, and under which key. Optional fields are absent where they do not apply. */
export interface Asking {
  client: string;
  /** The operator who asked on the client's behalf. */
  madeBy?: string;
  idempotencyKey: string;
  /** The names under which the key counts as used, if there are more than the client's own. */
  keyHolders?: string[];
  request: RefundRequest;
  batch?: string;
  /** Its source: a direct request, a customer's link, or an intent. Releases before 0.3 did not store it. */
  hand?: "direct" | "link" | "intent";
  /** The client's duplicate guard. */
  guard?: "amount";
  /** What the asker's own records showed as refunded on the sale, not counting this refund. */
  alreadyRefunded?: number;
  /** An operator asked for it, and its storefront asked later. The operator's key and batch are not shown to it. */
  takenOver?: true;
  /** Paid elsewhere, and only recorded here. */
  outside?: { paidAt: number | null };
}

export interface Refund extends Asking, Standing {
  kind: "refund";
  id: string;
  revision: number;
  /** A sale's refunds are its rows 1, 2, 3… */
  row: number;
  /** Random for each request, so that the request can tell its own row from another request's. */
  owner: string;
  currency: string;
  /** What the request that sent it reported, once it has. Only `status` says whether money moved. */
  reported: Outcome["kind"] | null;
  /** True for a placeholder row, which is not a refund. Read it through `isRefund`. */
  withdrawn: boolean;
  leaseUntil: number;
  createdAt: number;
  statusChangedAt: number;
  history: HistoryEntry[];
  wantsWebhooks: boolean;
  /** Undelivered events, oldest first. */
  webhooks: WebhookEvent[];
  /** What became of the last event that has left the queue. */
  lastWebhook?: "delivered" | "dropped";
  /** An unsent alert about a change of status that opened no case. */
  changeAlert?: Delivery | null;
  /** The next attempt under its key. */
  supersededBy?: string;
  /** Its key had failed so often that this attempt was made only after a healthy probe. */
  probed?: true;
  /** The intent that it is an attempt of. */
  intent?: string;
  /** Its client gets that intent's webhook events, and none about this attempt. */
  heardByIntent?: true;
  /** It was never sent: it only records that its intent has ended. Its `failure` is one that release 0.2 can read. */
  cancelled?: true;
  /** On a `cancelled` row that settles its intent: the other refund that an operator says paid it. */
  settledBy?: string;
  /** On a failure: its intent has since been cancelled or settled, so nobody is to send it again. */
  intentEnded?: true;
  /** The operator whose approval sent it. */
  approvedBy?: string;
  /** On a placeholder: it keeps other requests waiting while its owner writes a row under another spelling. */
  holdsTurn?: true;
}

/** The ID and the sort key have room for four digits. */
export const LAST_ROW = 9999;

export interface Address {
  crossReference: string;
  row: number;
}

/** The ID holds the row's address, so a read by ID is consistent and needs no index. */
export function refundId({ crossReference, row }: Address, owner: string): string {
  return `rf_${crossReference}_${row}_${owner}`;
}

export function addressOf(id: string): Address | undefined {
  const [, crossReference, row] = /^rf_([A-Za-z0-9]{1,64})_(\d{1,4})_[a-z0-9]{1,32}$/.exec(id) ?? [];
  return crossReference ? { crossReference, row: Number(row) } : undefined;
}

/** The other rows are placeholders: see create/turns.ts. Release 0.1 also left one for a refund that it did not send. */
export function isRefund({ withdrawn }: Refund): boolean {
  return !withdrawn;
}

export function isPaid({ status }: Refund): boolean {
  return status === "succeeded";
}

export function isCancellation({ cancelled, settledBy }: Refund): boolean {
  return cancelled === true && !settledBy;
}

export function wasDoubted({ history }: Refund): boolean {
  return history.some(({ status, event }) => status === "unknown" || event === "corrected");
}

/** The service sent it, and decides what follows a failure. Its caller is not to send it again. */
export function isServiceSent({ hand }: Refund): boolean {
  return hand === "link" || hand === "intent";
}

export function hasUnclosedCase(refund: Refund): refund is Refund & { case: Case } {
  return refund.case !== null && refund.case.state !== "closed";
}

/** It moved no money, and its key may make another attempt. */
export function isRetryable({ failure }: Pick<Refund, "failure">): boolean {
  return failure !== null && FAILURES[failure].retryable;
}

/** Copies only the `Asking` fields out of a refund or an intent. */
export function askingOf(record: Asking): Asking {
  const { client, madeBy, idempotencyKey, keyHolders, request, batch, hand, guard } = record;
  const { alreadyRefunded, takenOver } = record;
  return {
    client,
    madeBy,
    idempotencyKey,
    keyHolders,
    request,
    batch,
    hand,
    guard,
    alreadyRefunded,
    takenOver,
  };
}

/** The same amount and exactly the same reference. Two requests may differ in the rest and be one refund. */
export function isSameRefund(one: RefundRequest, other: RefundRequest): boolean {
  return one.amount === other.amount && one.reference === other.reference;
}

export function keyHoldersOf({ keyHolders, client }: Asking): string[] {
  return keyHolders ?? [client];
}

/** Grows with each change that a caller can see. */
export function versionOf({ history, supersededBy }: Refund): number {
  return history.length + (supersededBy ? 1 : 0);
}
