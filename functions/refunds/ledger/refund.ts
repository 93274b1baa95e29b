import type { FailureCode, Outcome } from "./outcome.ts";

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
  /** What the owner reported. It can disagree with a status that an operator set first. */
  reported: Outcome["kind"] | null;
  /** Written on a guess and taken back unsent. It fills its row, and nobody sees it. */
  withdrawn: boolean;
  leaseUntil: number;
  createdAt: number;
  statusChangedAt: number;
  history: HistoryEntry[];
  wantsWebhooks: boolean;
  /** Undelivered events, oldest first. */
  webhooks: WebhookEvent[];
}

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
