import { formatMoney } from "../../../functions/refunds/ledger/money.ts";
import type { BulkRow } from "../read/bulk-rows.ts";
import type { BadRow } from "../read/sheet.ts";
import { bySale } from "./lines.ts";

const MAX_ROWS = 20_000;

/** The rows that can be read but not sent. Throws if the file as a whole cannot be. */
export function checkRows(rows: BulkRow[], currency: string): BadRow[] {
  if (rows.length > MAX_ROWS) throw new Error("A batch takes up to 20,000 rows. Split the file by sale.");
  return [...bySale(rows).values()]
    .flatMap((ofSale) => {
      const withTotal = ofSale.find(({ saleAmount }) => saleAmount !== null);
      return ofSale.map((row) => ({ row: row.row, message: faultOf(row, currency, withTotal) }));
    })
    .filter(({ message }) => message)
    .sort((a, b) => a.row - b.row);
}

function faultOf(row: BulkRow, currency: string, withTotal: BulkRow | undefined): string {
  if (row.currency !== currency) return `It is in ${row.currency}, and this service refunds in ${currency}.`;
  if ((row.reference?.length ?? 0) > 128) return "The reference is longer than 128 characters.";
  if ((row.reason?.length ?? 0) > 500) return "The reason is longer than 500 characters.";
  if (withTotal?.saleAmount && row.saleAmount && row.saleAmount !== withTotal.saleAmount) {
    return `Row ${withTotal.row} gives this sale another total, ${formatMoney(withTotal.saleAmount, currency)}.`;
  }
  return "";
}
