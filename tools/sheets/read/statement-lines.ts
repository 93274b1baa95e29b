// Reads a gateway's or acquirer's transaction file, and keeps the refunds that it says were paid.
import { isTimeZone } from "../../../functions/refunds/days.ts";
import { figureOf, isOtherThan, readAmount, readCurrency } from "./amounts.ts";
import { askColumn, COMMON_HEADERS, type Headers } from "./columns.ts";
import { dateOrderOf, dateReader, notADate, type Span, wholeDays } from "./dates.ts";
import { isNetpgReference, readReference } from "./references.ts";
import {
  BadCell,
  type BadRow,
  type Cell,
  type Choices,
  quoted,
  type Reading,
  type SheetFile,
  textOf,
} from "./sheet.ts";
import { type DataRow, openTable, type Table } from "./table.ts";

export interface Line {
  row: number;
  crossReference: string | null;
  gatewayReference: string | null;
  /** Positive minor units. */
  amount: number;
  currency: string;
  when: Span | null;
}

export interface Statement {
  lines: Line[];
  /** The whole days that the file's rows cover, refunds or not. */
  period: Span | null;
  badRows: BadRow[];
  reading: Reading;
}

const HEADERS: Headers = {
  ...COMMON_HEADERS,
  reference: [/^(gateway|netpg|refund|modification)(ref|reference|id)$/, /^ref(erence)?$/],
  date: [
    /^(transaction|refund)?(date|datetime|timestamp)$/,
    /^(created|creation|processed|paid|transactioninitiation)(date|at|on)?$/,
  ],
  type: [/^(transaction|record)?type$/, /^(reportingcategory|transactioneventcode)$/],
  status: [/^(transaction|refund)?(status|state|result)$/],
};

/** T1107 is PayPal's code. Whole cells only: a RefundFailed or a RefundedReversed is no refund. */
const REFUND = /^((partial|full|card|payment)[ _-]?)?refund(s|ed)?$|^T1107$/i;
const PAID =
  /^(refund[ _-]?)?(success(ful)?|succeeded|completed?|processed|settled|paid|refunded|approved|ok)$/i;
const UNPAID = /^(refund[ _-]?)?(failed|declined|error|rejected|reversed|pending)$/i;

/** `currency` is that of lines that name none. Throws a `SheetQuestion` where a choice is needed. */
export function readStatement(file: SheetFile, choices: Choices, currency: string): Statement {
  const { timeZone = "UTC" } = choices;
  if (!isTimeZone(timeZone))
    throw new Error(`${quoted(timeZone)} is not a time zone, such as Europe/London.`);
  // A file that names no sale can still be checked by its references.
  const byReference = choices.reference !== undefined && choices.reference !== "none";
  const table = openTable(file, HEADERS, choices, byReference ? ["amount"] : ["sale", "amount"]);
  const { cell, reading, layout } = table;
  const refunds = paidRefunds(table, choices);
  const style = table.styleOf("amount", currency, refunds.length > 0 ? undefined : "major");
  table.askIfSeen("currency", refunds, isOtherThan(style.currency ?? currency));
  table.askIfSeen("status", refunds, (text) => UNPAID.test(text));
  if (layout.columns.type === undefined)
    reading.notes.push("No column gives a type, so every row is a refund.");
  reading.unit = style.unit;

  const isDated = layout.columns.date !== undefined;
  const dates = table.rows.map((data) => textOf(cell(data, "date")));
  const order = dateOrderOf(dates, choices.dateOrder);
  const readDate = dateReader(order, timeZone);
  if (order) reading.notes.push(`Dates have the ${order === "dmy" ? "day" : "month"} first.`);
  reading.notes.push(isDated ? `Dates that name no zone are in ${timeZone}.` : "No column gives a date.");

  const signs = new Map<string, number>();
  const { good, badRows } = table.readEach(refunds, (data): Line => {
    const crossReference = readReference(cell(data, "sale"), "sale");
    const gatewayReference = readReference(cell(data, "reference"), "reference");
    if (!crossReference && !gatewayReference) throw new BadCell("The sale is missing.");
    const code = readCurrency(cell(data, "currency"), cell(data, "amount"), style, currency);
    const amount = readAmount(cell(data, "amount"), style, code);
    const opposite = signs.get(`${crossReference ?? gatewayReference} ${-amount}`);
    if (opposite) throw new BadCell(`It has the opposite sign to row ${opposite}, and may reverse it.`);
    signs.set(`${crossReference ?? gatewayReference} ${amount}`, data.row);
    const date = textOf(cell(data, "date"));
    const when = isDated ? (readDate(date) ?? notADate(date)) : null;
    return {
      row: data.row,
      crossReference,
      gatewayReference,
      amount: Math.abs(amount),
      currency: code,
      when,
    };
  });

  if (good.some(({ gatewayReference: text }) => text && !isNetpgReference(text))) {
    reading.notes.push(
      "References that are not just letters and digits are not NetPG's, and are not matched.",
    );
  }

  const all = { from: Infinity, to: -Infinity };
  for (const span of dates.map(readDate)) {
    all.from = Math.min(all.from, span?.from ?? Infinity);
    all.to = Math.max(all.to, span?.from ?? -Infinity);
  }
  return { lines: good, period: all.from <= all.to ? wholeDays(all, timeZone) : null, badRows, reading };
}

const wordOf = (cell: Cell): string => textOf(cell).normalize("NFKC").replace(/\.$/, "");

function paidRefunds(table: Table, choices: Choices): DataRow[] {
  const { type, status } = table.layout.columns;
  if (type === undefined && choices.type !== "none") requireOneKind(table, choices);
  const words = choices.refundType?.split(",").map((word) => wordOf(word.trim()).toLowerCase());
  const isRefund = (text: string): boolean => words?.includes(text.toLowerCase()) ?? REFUND.test(text);

  return table.rows.filter((data) => {
    const [kind, state] = [wordOf(table.cell(data, "type")), wordOf(table.cell(data, "status"))];
    if (type !== undefined && !isRefund(kind)) table.passOver(data.row, `of type ${quoted(kind)}`);
    else if (status !== undefined && !PAID.test(state))
      table.passOver(data.row, `of status ${quoted(state)}`);
    else return true;
    return false;
  });
}

/** With no type, every row counts as a refund. A sale taken for one would close a case wrongly. */
function requireOneKind(table: Table, { refundType }: Choices): void {
  const ask = (cause: string): Error =>
    askColumn(table.layout, "type", `${cause}, and no header says which column holds the type.`);
  if (refundType) throw ask("A refund's type was given");
  const negative = table.rows.filter((data) => figureOf(table.cell(data, "amount"))?.negative).length;
  if (negative > 0 && negative < table.rows.length) throw ask("Only some amounts are negative");
  const marked = table.rows.filter(({ cells }) => cells.some((cell) => REFUND.test(textOf(cell)))).length;
  if (marked > 0 && marked < table.rows.length) throw ask("Only some rows say that they are refunds");
}
