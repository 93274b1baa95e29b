// A batch's rows, each with the key that makes it the same refund on every run.
import { saleKey } from "../../../functions/common/spelling.ts";
import type { RefundRequest } from "../../client/index.ts";
import { groupBy } from "../groups.ts";
import type { BulkRow } from "../read/bulk-rows.ts";

export const STATUSES = [
  "to_pay",
  /** Sent, with no outcome yet. Sending it again only asks how it ended. */
  "under_way",
  "paid",
  "already_paid",
  "in_doubt",
  /** Finally not paid. Running the batch again does not send it again. */
  "failed",
  /** Kept back for a person to look at. Each run judges it afresh. */
  "held",
  /** The run ended without sending it, or NetPG could not take it. The next run sends it. */
  "left",
] as const;

export type BatchStatus = (typeof STATUSES)[number];

export interface BatchLine extends BulkRow {
  status: BatchStatus;
  /** Why, or what to know before paying it. Empty if there is nothing to say. */
  message: string;
  refundId: string | null;
  gatewayReference: string | null;
  /** 2 for the second row with this sale, amount and reference. */
  occurrence: number;
  idempotencyKey: string;
  request: RefundRequest;
  /** It is held only until a doubt about its sale is resolved. */
  awaitsRun?: boolean;
  /** It is held until a person has seen these refunds of its sale, by ID. See `similarSeen`. */
  similar?: string[];
}

const MAX_REFERENCE = 128;

/** A name that is typed again in another case, or with other spaces, is the same batch. */
export function batchOf(name: string): string {
  const batch = name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s\p{C}]/gu, "");
  if (batch === "" || batch.length > 64) throw new Error("Give the batch a name of 1 to 64 characters.");
  return batch;
}

/** Ignores case and leading zeros, which a spreadsheet drops. It is part of a row's key, so it must never change. */
export function referenceForKey(reference: string | null): string {
  return saleKey(reference?.replace(/ \(repeat \d+\)$/, "") ?? "");
}

/** What makes two rows identical. Changing this, or the key, would pay unfinished batches again. */
export function identityOf({ crossReference, amount, reference }: BulkRow): string {
  return JSON.stringify([saleKey(crossReference), amount, referenceForKey(reference)]);
}

export async function toLines(rows: BulkRow[], batch: string, onBehalfOf?: string): Promise<BatchLine[]> {
  const seen = new Map<string, Set<number>>();
  const lines: BatchLine[] = [];
  for (const { stored: _, unread, ...row } of rows) {
    const content = identityOf(row);
    const taken = seen.get(content) ?? new Set();
    let occurrence = row.rowOccurrence ?? taken.size + 1;
    while (taken.has(occurrence)) occurrence++;
    seen.set(content, taken.add(occurrence));

    const { crossReference, amount, currency } = row;
    const reference = occurrence === 1 ? row.reference : numbered(row.reference ?? batch, occurrence);
    const optional = { saleAmount: row.saleAmount, reference, reason: row.reason, onBehalfOf };
    lines.push({
      ...row,
      status: "to_pay",
      message: "",
      refundId: null,
      gatewayReference: null,
      occurrence,
      idempotencyKey: `bulk-${await digest(`${batch} ${content} ${occurrence}`)}`,
      request: { crossReference, amount, currency, batch, ...withoutEmpty(optional) },
    });
  }
  return lines;
}

export function withoutEmpty(fields: object): Partial<RefundRequest> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
}

/** Under the first row's reference, the service would refuse a repeated row as its duplicate. */
function numbered(reference: string, occurrence: number): string {
  const suffix = ` (repeat ${occurrence})`;
  return reference.slice(0, MAX_REFERENCE - suffix.length).replace(/\p{Cs}$/u, "") + suffix;
}

async function digest(text: string): Promise<string> {
  const bytes = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)), 0, 16);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** In the file's order, by `saleKey`. */
export function bySale<Row extends BulkRow>(rows: Row[]): Map<string, Row[]> {
  return groupBy(rows, ({ crossReference }) => saleKey(crossReference));
}
