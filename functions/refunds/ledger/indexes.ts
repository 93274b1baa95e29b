import type { AnyRecord } from "./records.ts";
import type { Refund } from "./refund.ts";

export const INDEXES = [
  "byTime",
  "byClient",
  "byReference",
  "byStatus",
  "byCase",
  "alertsDue",
  "webhooksDue",
] as const;

export type Index = (typeof INDEXES)[number];

/** One partition of one index, sorted by position. */
export interface Shelf {
  index: Index;
  key: string;
}

export interface Place extends Shelf {
  position: string;
}

export const ALL_REFUNDS: Shelf = { index: "byTime", key: "all" };

export const PENDING_REFUNDS: Shelf = { index: "byStatus", key: "pending" };

export const UNCLOSED_CASES: readonly Shelf[] = [
  { index: "byCase", key: "open" },
  { index: "byCase", key: "acknowledged" },
];

/** Positions begin with an ISO time. These two bound all the positions of one instant. */
export function startOf(time: number): string {
  return new Date(time).toISOString();
}

export function endOf(time: number): string {
  return `${startOf(time)}~`;
}

export function positionOf(refund: Refund, time = refund.createdAt): string {
  return `${startOf(time)}#${refund.owner}`;
}

/** Where a record is filed. Derived on every write, so no index can be forgotten. */
export function placesOf(record: AnyRecord): Place[] {
  if (record.kind === "refund") return record.withdrawn ? [] : placesOfRefund(record);
  if (record.kind !== "notice" || !record.delivery) return [];
  const position = `${startOf(record.delivery.dueAt)}#${record.id}`;
  return [{ index: "alertsDue", key: "notice", position }];
}

function placesOfRefund(refund: Refund): Place[] {
  const places: Place[] = [];
  const file = (index: Index, key: string, time?: number): void => {
    places.push({ index, key, position: positionOf(refund, time) });
  };
  const [nextWebhook] = refund.webhooks;

  file(ALL_REFUNDS.index, ALL_REFUNDS.key);
  file("byClient", refund.client);
  if (refund.request.reference) file("byReference", refund.request.reference);
  // Nearly all refunds succeed, so byTime finds those as fast, and a write is saved.
  if (refund.status !== "succeeded") file("byStatus", refund.status);
  if (refund.case) file("byCase", refund.case.state);
  if (refund.case?.alert) file("alertsDue", "case", refund.case.alert.dueAt);
  if (nextWebhook) file("webhooksDue", refund.client, nextWebhook.dueAt);
  return places;
}
