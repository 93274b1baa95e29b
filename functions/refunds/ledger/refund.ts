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

/** A message that is owed. Every time in this folder is in epoch milliseconds. */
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

/** The part of a refund that changes, as a webhook event must remember it. */
export interface Standing {
  status: Status;
  gatewayReference: string | null;
  failure: FailureCode | null;
  case: Case | null;
  updatedAt: number;
}

export interface WebhookEvent extends Delivery {
  standing: Standing;
  historyLength: number;
}

/** Optional fields are absent where they do not apply, as in all rows that release 0.1 wrote. */
export interface Refund extends Standing {
  kind: "refund";
  id: string;
  revision: number;
  /** A sale's refunds are its rows 1, 2, 3… */
  row: number;
  /** Random for each request, so that it can tell its own write from a rival's. */
  owner: string;
  client: string;
  idempotencyKey: string;
  request: RefundRequest;
  currency: string;
  /** What the owner reported, once it has. Only `status` says whether money moved. */
  reported: Outcome["kind"] | null;
  /** Not a refund: it only fills its row, and nobody sees it. */
  withdrawn: boolean;
  leaseUntil: number;
  createdAt: number;
  statusChangedAt: number;
  history: HistoryEntry[];
  wantsWebhooks: boolean;
  /** Undelivered events, oldest first. */
  webhooks: WebhookEvent[];
  /** An alert that is owed about a change of status that opened no case. */
  changeAlert?: Delivery | null;
  /** Paid elsewhere, and only recorded here. */
  outside?: { paidAt: number | null };
  /** The operator who made it on the client's behalf. */
  madeBy?: string;
  batch?: string;
  /** The names that hold its idempotency key, where that is not just the client's. */
  keyHolders?: string[];
  /** The next attempt under its key. */
  supersededBy?: string;
  /** It was tried because a probe had passed. */
  probed?: true;
  /** Its maker had a daily limit. */
  limited?: true;
  /** On a withdrawn row: it holds the sale's turn for its owner's row under another spelling. */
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

export function hasUnclosedCase(refund: Refund): refund is Refund & { case: Case } {
  return refund.case !== null && refund.case.state !== "closed";
}

/** It moved no money, and its key may make another attempt. */
export function isRetryable({ failure }: Pick<Refund, "failure">): boolean {
  return failure !== null && FAILURES[failure].retryable;
}

export function keyHoldersOf({ keyHolders, client }: Refund): string[] {
  return keyHolders ?? [client];
}

/** Grows with each change that a caller can see. */
export function versionOf({ history, supersededBy }: Refund): number {
  return history.length + (supersededBy ? 1 : 0);
}
