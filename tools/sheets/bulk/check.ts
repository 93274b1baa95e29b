import { type BulkRow, readBulkRows } from "../read/bulk-rows.ts";
import type { BadRow, Choices, SheetFile } from "../read/sheet.ts";
import { API_WORDS, type Words } from "../words.ts";
import { bySale } from "./lines.ts";

const MAX_ROWS = 20_000;

/** Reads a file of refunds. Its `badRows` are those that cannot be read, and those that cannot be sent. */
export function readBatch(
  file: SheetFile,
  choices: Choices,
  currency: string,
  words = API_WORDS,
): ReturnType<typeof readBulkRows> {
  const found = readBulkRows(file, choices, currency);
  const badRows = [...found.badRows, ...checkRows(found.rows, currency, words)];
  return { ...found, badRows: badRows.sort((a, b) => a.row - b.row) };
}

/** The rows that can be read but not sent. Throws if the file as a whole cannot be. */
export function checkRows(rows: BulkRow[], currency: string, words: Words): BadRow[] {
  if (rows.length > MAX_ROWS) throw new Error("A batch takes up to 20,000 rows. Split the file by sale.");
  return [...bySale(rows).values()]
    .flatMap((ofSale) => {
      const withTotal = ofSale.find(({ saleAmount }) => saleAmount !== null);
      return ofSale.map((row) => ({ row: row.row, message: faultOf(row, currency, withTotal, words) }));
    })
    .filter(({ message }) => message)
    .sort((a, b) => a.row - b.row);
}

function faultOf(row: BulkRow, currency: string, withTotal: BulkRow | undefined, { money }: Words): string {
  if (row.currency !== currency) return `It is in ${row.currency}, and this service refunds in ${currency}.`;
  if ((row.reference?.length ?? 0) > 128) return "The reference is longer than 128 characters.";
  if ((row.reason?.length ?? 0) > 500) return "The reason is longer than 500 characters.";
  if (withTotal?.saleAmount && row.saleAmount && row.saleAmount !== withTotal.saleAmount) {
    return `Row ${withTotal.row} gives this sale another total, ${money(withTotal.saleAmount, currency)}.`;
  }
  return "";
}
