import { type BulkRow, checkRowCount, readBulkRows } from "../read/bulk-rows.ts";
import { quoted, rowText, textOf } from "../read/cells.ts";
import { columnsCalled } from "../read/columns.ts";
import { type BadRow, type Choices, passOver, type Reading, type SheetFile } from "../read/sheet.ts";
import type { Table } from "../read/table.ts";
import { API_WORDS, type Words } from "../words.ts";
import { bySale } from "./lines.ts";
import { findObjections, type Objection } from "./objections.ts";

/** A person's answers to a file's objections. A column is given by its header or its number. */
export interface Selection {
  /** A row is chosen if, in each column named, it has one of the values given for that column. */
  only?: { column: string; value: string }[];
  ignoreColumn?: string[];
  ignoreNote?: number[];
}

export interface Batch {
  /** With those that are left out, since a row's key depends on the identical rows above it. */
  rows: BulkRow[];
  /** The numbers of the rows that `only` does not choose. */
  leftOut: number[];
  /** The chosen rows that cannot be read, or cannot be sent. */
  badRows: BadRow[];
  /** Those that nobody has answered. */
  objections: Objection[];
  reading: Reading;
}

export function readBatch(
  file: SheetFile,
  choices: Choices,
  currency: string,
  words = API_WORDS,
  selection: Selection = {},
): Batch {
  const { rows, badRows, table } = readBulkRows(file, choices, currency);
  const { reading } = table;
  if (table.rows.length === 0) return { rows, leftOut: [], badRows, objections: [], reading };
  const wanted = valuesByColumn(table, selection);
  const chosen = table.rows.filter(({ row, cells }) => {
    const isChosen = [...wanted].every(([column, values]) =>
      values.includes(comparable(textOf(cells[column - 1]))),
    );
    if (!isChosen) passOver(reading, row, "not chosen");
    // With no digit in it, the row is a heading that would otherwise have been refused.
    const text = isChosen ? "" : rowText(cells);
    if (/^\D+$/.test(text)) reading.skippedText.push({ row, text });
    return isChosen;
  });
  if (wanted.size > 0 && chosen.length === 0)
    throw new Error("No row has all of the values that were chosen.");
  const chosenRows = new Set(chosen.map(({ row }) => row));
  const isChosen = ({ row }: { row: number }): boolean => chosenRows.has(row);
  const faults = [...badRows.filter(isChosen), ...checkRows(rows.filter(isChosen), currency, words)];

  const ignored = (selection.ignoreColumn ?? []).map((name) => numberOfColumn(table, name));
  const isAnswered = ({ kind, column, noteRow }: Objection): boolean =>
    column
      ? ignored.includes(column.number) || (kind === "row" && wanted.has(column.number))
      : (selection.ignoreNote ?? []).some((row) => row === noteRow);
  return {
    rows,
    leftOut: rows.filter((row) => !isChosen(row)).map(({ row }) => row),
    badRows: faults.sort((a, b) => a.row - b.row),
    objections: findObjections(table, chosen).filter((objection) => !isAnswered(objection)),
    reading,
  };
}

const comparable = (text: string): string => text.normalize("NFKC").replace(/\s+/g, " ").trim().toLowerCase();

function valuesByColumn(table: Table, { only = [] }: Selection): Map<number, string[]> {
  const wanted = new Map<number, string[]>();
  for (const { column, value } of only) {
    const number = numberOfColumn(table, column);
    const present = [...new Set(table.rows.map(({ cells }) => textOf(cells[number - 1])))];
    // A mistyped value would leave its customers unpaid, with no word said.
    if (!present.map(comparable).includes(comparable(value))) {
      const some = present.slice(0, 10).map(quoted).join(", ");
      throw new Error(`No row has ${quoted(value)} in column ${quoted(column)}. Its values include ${some}.`);
    }
    wanted.set(number, [...(wanted.get(number) ?? []), comparable(value)]);
  }
  return wanted;
}

function numberOfColumn({ header, rows }: Table, name: string): number {
  const [index = -1, another] = columnsCalled(name, header);
  if (another !== undefined)
    throw new Error(`Two columns are headed ${quoted(name)}. Give the column's number.`);
  if (!header[index] && !rows.some(({ cells }) => cells[index]))
    throw new Error(`The file has no column ${quoted(name)}.`);
  return index + 1;
}

/** The rows that can be read but not sent. Throws if the file as a whole cannot be. */
export function checkRows(rows: BulkRow[], currency: string, words: Words): BadRow[] {
  checkRowCount(rows);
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
