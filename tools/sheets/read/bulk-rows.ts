// Reads a file of refunds to make.
import { figureOf, isOtherThan, readAmount, readCurrency, styleOf } from "./amounts.ts";
import { BadCell, quoted, rowText, textOf } from "./cells.ts";
import { askColumn, COMMON_HEADERS, type Headers, nameOf } from "./columns.ts";
import { possibleTotals } from "./not-data.ts";
import { isNetpgReference, readReference, storedText } from "./references.ts";
import { type BadRow, type Choices, listRows, passOver, type SheetFile, skipOrInclude } from "./sheet.ts";
import { askIfSeen, openTable, readEach, type Table } from "./table.ts";

/** Amounts are positive minor units. */
export interface BulkRow {
  row: number;
  crossReference: string;
  amount: number;
  currency: string;
  saleAmount: number | null;
  reference: string | null;
  reason: string | null;
  /** Its text in each of the reading's `unreadColumns`. */
  unread?: string[];
  /** From a file of results: which of several identical rows this was. */
  rowOccurrence?: number;
  /** A workbook's cells without their number formats, which is how 0.2 read them. */
  stored?: Pick<BulkRow, "crossReference" | "reference">;
}

const HEADERS: Headers = {
  ...COMMON_HEADERS,
  reference: [/^(our|own|refund)?ref(erence)?$/],
  saleAmount: [/^(sale|original)(amount|total|value)$/],
  reason: [/^(refund)?reason$/],
  occurrence: [/^rowoccurrence$/],
};

/** `currency` is that of rows that name none. Throws a `SheetQuestion` where a choice is needed. */
export function readBulkRows(
  file: SheetFile,
  choices: Choices,
  currency: string,
): { rows: BulkRow[]; badRows: BadRow[]; table: Table } {
  const table = openTable(file, HEADERS, choices, ["sale", "amount"]);
  checkRowCount(table.rows);
  const { cell, reading } = table;
  if (choices.amount === undefined) requireOneAmount(table);
  askAboutTotals(table);
  const style = styleOf(table, "amount", currency);
  const saleStyle = styleOf(table, "saleAmount", currency, style.unit);
  saleStyle.mark ??= style.mark;
  askIfSeen(table, "currency", table.rows, isOtherThan(style.currency ?? currency));
  reading.unit = style.unit;
  if (saleStyle.unit !== style.unit) reading.notes.push(`Sale amounts are in ${saleStyle.unit} units.`);

  const badRows: BadRow[] = [];
  const good = readEach(table, table.rows, badRows, (data): BulkRow => {
    const crossReference = readReference(cell(data, "sale"), "sale");
    if (!crossReference) throw new BadCell("The sale is missing.");
    if (!isNetpgReference(crossReference)) {
      throw new BadCell(`The sale ${quoted(crossReference)} is not 1 to 64 letters and digits.`);
    }
    const code = readCurrency(cell(data, "currency"), cell(data, "amount"), style, currency);
    const saleAmount = cell(data, "saleAmount");
    const occurrence = textOf(cell(data, "occurrence"));
    if (!/^([1-9]\d{0,4})?$/.test(occurrence)) throw new BadCell("Its rowOccurrence is not a count.");
    return {
      row: data.row,
      crossReference,
      amount: readAmount(cell(data, "amount"), style, code),
      currency: code,
      saleAmount: saleAmount === "" ? null : Math.abs(readAmount(saleAmount, saleStyle, code)),
      reference: readReference(cell(data, "reference"), "reference"),
      reason: textOf(cell(data, "reason")) || null,
      unread: reading.unreadColumns.map(({ number }) => textOf(data.cells[number - 1])),
      rowOccurrence: Number(occurrence) || undefined,
      stored: {
        crossReference: storedText(cell(data, "sale")),
        reference: storedText(cell(data, "reference")) || null,
      },
    };
  });

  // Accounts write every refund as negative. One among positive amounts means something else.
  if (good.length > 0 && good.every(({ amount }) => amount < 0)) {
    reading.notes.push("Every amount is negative, and is read without its sign.");
    return { rows: good.map((row) => ({ ...row, amount: -row.amount })), badRows, table };
  }
  for (const { row } of good.filter(({ amount }) => amount < 0)) {
    badRows.push({ row, message: "The amount is negative, and others are not." });
  }
  badRows.sort((a, b) => a.row - b.row);
  return { rows: good.filter(({ amount }) => amount > 0), badRows, table };
}

export function checkRowCount(rows: unknown[]): void {
  if (rows.length > 20_000) throw new Error("A batch takes up to 20,000 rows. Split the file by sale.");
}

function askAboutTotals(table: Table): void {
  const { totalRows } = table.choices;
  const totals = possibleTotals(table, table.rows);
  if (totals.length === 0 || totalRows === "include") return;
  if (totalRows !== "skip") {
    const first = totals.slice(0, 3).map((data) => quoted(rowText(data.cells)));
    const cause = `The sale and amount of ${listRows(totals.map(({ row }) => row))} look like a total, not a refund: ${first.join(", ")}.`;
    throw skipOrInclude("totalRows", cause);
  }
  for (const data of totals) {
    passOver(table.reading, data.row, "a total");
    table.reading.skippedText.push({ row: data.row, text: rowText(data.cells) });
  }
  const skipped = new Set(totals);
  table.rows = table.rows.filter((data) => !skipped.has(data));
}

/** "Amount" beside "Refund due" may be the sale's, and "Amount refunded" may be what has been paid already. */
function requireOneAmount(table: Table): void {
  const { header, columns, rows } = table;
  const chosen = header[columns.amount ?? -1];
  if (/^(amountdecimal|refundamount|amounttorefund)$/.test(nameOf(chosen))) return;
  const money = /refunded/.test(nameOf(chosen))
    ? /refund|due|owed|topay|amount|price|total|value|gross/
    : /refund|due|owed|topay/;
  const competing = header.find(
    (cell, i) =>
      !Object.values(columns).includes(i) &&
      money.test(nameOf(cell)) &&
      !/((?<!pa)id|ref|reference|no|number|code|date)$/.test(nameOf(cell)) &&
      rows.some(({ cells }) => figureOf(cells[i] ?? "")),
  );
  if (competing)
    throw askColumn(table, "amount", `The amount could be ${quoted(chosen)} or ${quoted(competing)}.`);
}
