// Which rows are not data. A row that may be a refund is kept, so that it is read or refused, never lost.
import { addsUp, figureOf } from "./amounts.ts";
import { looksLikeSale } from "./references.ts";
import { type Cell, textOf } from "./sheet.ts";
import type { DataRow, Table } from "./table.ts";

const TOTAL = /^((sub|grand|net)[ -]?)?(totals?|sum)(?![\w-])/i;
/** What may follow it in a column that could hold a name, such as Total Fitness Ltd. */
const REST_OF_TOTAL =
  /^(\P{L}|refund(s|ed)?|amount|value|due|paid|gross|net|gbp|eur|usd)*(\b(for|of|to)\b.*)?$/iu;

export function whyNotData(table: Table, data: DataRow, header: Cell[]): string | undefined {
  const filled = data.cells.filter(Boolean).map(textOf);
  const [first] = filled;
  if (first === undefined) return "empty";
  if (header.length > 0 && header.every((cell, i) => cell === data.cells[i])) return "repeating the header";

  const sale = textOf(table.cell(data, "sale"));
  const isLabel = TOTAL.test(first) && REST_OF_TOTAL.test(first.replace(TOTAL, ""));
  // Beside its label, a total may give the count of rows.
  if (TOTAL.test(sale) || (isLabel && (!looksLikeSale(sale) || sale === String(table.rows.length)))) {
    return "a total";
  }
  // A lone word may be a sale whose amount is missing. A lone sentence is not.
  const isNote = filled.length === 1 && /[\s=]/.test(first) && !figureOf(table.cell(data, "amount"));
  return isNote && !holdsRefund(first) ? "a note" : undefined;
}

/** As "1002 6.00" does, whose separator is not the file's. "Page 1 of 2" does not. */
function holdsRefund(text: string): boolean {
  const words = text.split(/[\s;|]+/);
  const sale = words.findIndex(looksLikeSale);
  const isAmount = (word: string, i: number): boolean =>
    i !== sale && figureOf(word) !== undefined && (i === sale + 1 || /\D\d/.test(word));
  return sale >= 0 && words.some(isAmount);
}

/** The last row is only figures, and its amount is the sum of the others, as a spreadsheet's AutoSum is. */
export function endsInSum({ rows, cell }: Table): boolean {
  const last = rows.at(-1);
  // Below one row, the same amount again is as likely to be a refund that lacks its sale.
  if (!last || rows.length < 3 || cell(last, "sale") || cell(last, "reference")) return false;
  if (!last.cells.every((one) => !one || figureOf(one))) return false;
  const amounts = rows.slice(0, -1).map((row) => cell(row, "amount"));
  return addsUp(amounts, cell(last, "amount"));
}
