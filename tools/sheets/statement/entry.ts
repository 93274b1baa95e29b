import { saleKey } from "../../../functions/common/spelling.ts";
import type { Refund } from "../../client/types.ts";
import { isNetpgReference } from "../read/references.ts";
import type { StatementLine } from "../read/statement-lines.ts";

/** Operators share a batch's idempotency keys. Outside refunds from every statement are in this one. */
export const BATCH = "statement";

/** What matching keeps of a refund. A year of whole ones would not fit in memory. */
export type Entry = ReturnType<typeof entryOf>;

export function entryOf(refund: Refund) {
  const { status, origin, createdAt, history } = refund;
  return {
    id: refund.id,
    status,
    version: refund.version,
    origin,
    crossReference: refund.crossReference,
    amount: refund.amount,
    currency: refund.currency,
    gatewayReference: refund.gatewayReference,
    createdAt,
    /** When it was asked for or, if outside, paid. Null for an outside refund that was given no date. */
    at: origin === "outside" && createdAt === history[0]?.at ? null : Date.parse(createdAt),
    /** False after a decline or a request that never left. An operator who calls a refund failed may be wrong. */
    mayHaveLine: status !== "failed" || refund.failure?.code === "resolved_as_failed",
    /** True of a refund that bounced, too: its payout is on the statement all the same. */
    wasPaid: status === "succeeded" || history.some((entry) => entry.status === "succeeded"),
    isUnrecorded: refund.case?.kind === "unrecorded" && refund.case.state !== "closed",
    /** Its idempotency key, if a statement recorded it. */
    key: refund.batch === BATCH ? refund.idempotencyKey : null,
  };
}

/** Undefined unless it could be NetPG's own reference for a refund. */
export function referenceKey(line: StatementLine | Entry): string | undefined {
  const { crossReference, gatewayReference } = line;
  if (!gatewayReference || !isNetpgReference(gatewayReference)) return undefined;
  // A spreadsheet drops leading zeros from these as it does from sales.
  const key = saleKey(gatewayReference);
  return key === saleKey(crossReference ?? "") ? undefined : key;
}

/** The same however the sale is written. It is part of an outside refund's key, so it must never change. */
export function saleAndAmount({ crossReference, amount }: StatementLine | Entry): string {
  return `${saleKey(crossReference ?? "")}-${amount}`;
}
