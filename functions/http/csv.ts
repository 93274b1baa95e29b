import { stringify } from "csv-stringify/sync";
import { asCellText } from "../common/cell-text.ts";
import { localTime } from "../common/days.ts";
import { toMajorUnits } from "../common/money.ts";
import type { RefundView } from "../refunds/ledger/view-schemas.ts";

const COLUMNS: Record<string, (refund: RefundView, timeZone: string) => string | number | null | undefined> =
  {
    id: (r) => r.id,
    createdAt: (r) => r.createdAt,
    status: (r) => r.status,
    crossReference: (r) => asText(r.crossReference),
    amount: (r) => r.amount,
    amountDecimal: (r) => toMajorUnits(r.amount, r.currency),
    currency: (r) => r.currency,
    reference: (r) => asText(r.reference),
    reason: (r) => asText(r.reason),
    gatewayReference: (r) => asText(r.gatewayReference),
    failure: (r) => r.failure?.code,
    caseKind: (r) => r.case?.kind,
    caseState: (r) => r.case?.state,
    client: (r) => asText(r.client),
    updatedAt: (r) => r.updatedAt,
    metadata: (r) => (Object.keys(r.metadata).length > 0 ? JSON.stringify(r.metadata) : null),
    origin: (r) => r.origin,
    supersededBy: (r) => r.supersededBy,
    createdAtLocal: (r, timeZone) => localTime(Date.parse(r.createdAt), timeZone),
    approvedBy: (r) => asText(r.approvedBy),
  };

/** Excel reads UTF-8 only behind a byte-order mark. */
export function toCsv(refunds: RefundView[], timeZone: string): string {
  const rows = refunds.map((refund) => Object.values(COLUMNS).map((cell) => cell(refund, timeZone)));
  // By itself the library quotes only a whole CRLF, and Excel ends a row at either half.
  const options = { bom: true, record_delimiter: "\r\n", quoted_match: /[\r\n]/ };
  return stringify([Object.keys(COLUMNS), ...rows], options);
}

function asText(value: string | null = null): string | null {
  return value && asCellText(value);
}
