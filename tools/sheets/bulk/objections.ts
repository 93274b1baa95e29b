// What a list of refunds says against paying its rows, outside the cells that make up each refund.

import { type DataRow, quoted, textOf } from "../read/cells.ts";
import { nameOf } from "../read/columns.ts";
import { objectorFor, type Rule, SAYS_YES, spaced } from "../read/objections.ts";
import { listRows } from "../read/sheet.ts";
import type { Table } from "../read/table.ts";
import { STATUSES } from "./lines.ts";
import * as rules from "./objection-rules.ts";

export interface Objection {
  /** `row`: these rows may not be owed. `amount`: their amounts may not be what is owed. */
  kind: "row" | "amount";
  column: { number: number; header: string | null } | null;
  /** The row of the heading or comment that objects, if no column does. 0 for the sheet's name. */
  noteRow: number | null;
  rows: number[];
  message: string;
}

const MAX_NOTES = 200;
const MEANINGS = { row: "which speaks against paying", amount: "so the amount may not be what is owed" };

/** Only `rows` are objected to, but the whole table shows what a column's words mean. */
export function findObjections(table: Table, rows: DataRow[]): Objection[] {
  return [...columnObjections(table, rows), ...noteObjections(table, rows)];
}

function columnObjections(table: Table, rows: DataRow[]): Objection[] {
  const { reading, rows: allRows } = table;
  const names = table.header.map(nameOf);
  const amountHeader = spaced(textOf(table.header[table.columns.amount ?? -1]));
  const isPerItem = rules.PER_ITEM.test(amountHeader);
  const amountRules: Rule[] = [
    rules.AMOUNT_REMARKS,
    ...(isPerItem ? [rules.ITEM_COUNT] : []),
    ...(rules.EXCLUDING.test(amountHeader) ? [rules.EXTRAS] : []),
    ...(isPerItem || !/refund/i.test(amountHeader) ? rules.ADJUSTMENTS : []),
  ];
  // A batch's own results can be run again: the ledger, not their status, says which rows were paid.
  const isResults = ["row", "status", "refundid", "message"].every((name) => names.includes(name));
  const freeText = reading.columns.filter(({ role }) => role === "reason" || role === "reference");

  return [...reading.unreadColumns, ...freeText].flatMap(({ number, header }) => {
    const name = names[number - 1] ?? "";
    const textIn = ({ cells }: DataRow): string => textOf(cells[number - 1]);
    const isOurs = (text: string): boolean =>
      isResults && (name === "message" || STATUSES.some((status) => status === text));
    const texts = [...new Set(allRows.map(textIn))].filter((text) => !isOurs(text));
    const tests = { row: rowObjector(name, texts), amount: objectorFor(amountRules, name) };

    return (["row", "amount"] as const).flatMap((kind) => {
      const objecting = new Set(texts.filter(tests[kind]));
      const found = rows.filter((data) => objecting.has(textIn(data)));
      if (found.length === 0) return [];
      const words = [...new Set(found.map(textIn))]
        .slice(0, 5)
        .map((text) => (text ? quoted(text) : "nothing"));
      const numbers = found.map(({ row }) => row);
      const message = `Column ${header ? quoted(header) : number} says ${words.join(" or ")} in ${listRows(numbers)}, ${MEANINGS[kind]}.`;
      return { kind, column: { number, header }, noteRow: null, rows: numbers, message };
    });
  });
}

/** `texts` are the column's distinct cells. */
function rowObjector(name: string, texts: string[]): (text: string) => boolean {
  const objects = objectorFor(rules.DO_NOT_PAY, name);
  const isMixed = texts.length > 1;
  if (rules.APPROVAL.test(name)) {
    const hasYes = texts.some((text) => text && !rules.SAYS_NO.test(text));
    return (text) => objects(text) || (text ? rules.SAYS_NO.test(text) : hasYes);
  }
  if (rules.MARKER.test(name) && !texts.every((text) => SAYS_YES.test(text)))
    return (text) => SAYS_YES.test(text);
  if (!rules.PROGRESS.test(name)) return objects;
  // Rows whose statuses differ are not all to be treated alike, whatever the language.
  const isToPay = (text: string): boolean => rules.STILL_TO_PAY.test(spaced(text));
  const hasToPay = texts.some(isToPay);
  return (text) => objects(text) || (isMixed && !isToPay(text) && (text !== "" || hasToPay));
}

function noteObjections({ sheet, reading, rows: allRows }: Table, rows: DataRow[]): Objection[] {
  const tests = {
    row: objectorFor(rules.DO_NOT_PAY, rules.NOTES),
    amount: objectorFor([rules.AMOUNT_REMARKS], rules.NOTES),
  };
  const notes = [{ row: 0, text: sheet.name }, ...reading.skippedText];
  const objecting = notes.flatMap((note) => {
    const kind = (["row", "amount"] as const).find((one) => tests[one](note.text));
    return kind ? { ...note, kind } : [];
  });
  if (objecting.length > MAX_NOTES) {
    throw new Error(
      `Over ${MAX_NOTES} notes speak against paying, from row ${objecting[0]?.row}. Make a list of only what is owed.`,
    );
  }
  const dataRows = new Set(allRows.map(({ row }) => row));
  const commented = new Set(sheet.comments?.map(({ row }) => row).filter((row) => dataRows.has(row)));
  const numbers = rows.map(({ row }) => row);

  return objecting.flatMap(({ row, text, kind }) => {
    // A comment is about its row, and a heading about the rows below it. A footer may be about any.
    const isFooter = row > (allRows.at(-1)?.row ?? 0);
    const about = numbers.filter((one) => (commented.has(row) ? one === row : isFooter || one > row));
    const source = commented.has(row) ? `A comment on row ${row}` : row ? `Row ${row}` : "The sheet's name";
    const message = `${source} says "${text.slice(0, 200)}", ${MEANINGS[kind]}. It may be about ${listRows(about)}.`;
    return about.length > 0 ? { kind, column: null, noteRow: row, rows: about, message } : [];
  });
}
