// Reads a gateway's or acquirer's transaction file, and keeps the refunds that it says were paid.
import { isTimeZone, TIME_ZONE_RULE } from "../../../functions/common/days.ts";
import { saleKey } from "../../../functions/common/spelling.ts";
import { dayOf } from "../../../functions/common/timing.ts";
import { API_WORDS } from "../words.ts";
import { isOtherThan, readAmount, readCurrency, styleOf } from "./amounts.ts";
import { BadCell, type DataRow, quoted, textOf } from "./cells.ts";
import { COMMON_HEADERS, type Headers } from "./columns.ts";
import { dateOrderOf, dateReader, looksLikeDate, notADate, type Span, wholeDays, withTime } from "./dates.ts";
import { isNetpgReference, readReference } from "./references.ts";
import { saysRefunds, sortRows } from "./row-kinds.ts";
import type { BadRow, Choices, Reading, SheetFile } from "./sheet.ts";
import { askIfSeen, openTable, readEach, type Table } from "./table.ts";

export interface StatementLine {
  row: number;
  crossReference: string | null;
  gatewayReference: string | null;
  /** Positive minor units. */
  amount: number;
  currency: string;
  when: Span | null;
  /** Why the file itself leaves it in doubt that this was paid. */
  doubt?: string;
}

/** A chargeback. Its amount is 0 if that cannot be read. */
export interface Dispute extends StatementLine {
  /** With its sale, the same in every file that shows it. Changing this would undo operators' unblocks. */
  name: string;
  /** The row gives the end of a dispute, which an earlier row or file may have shown the start of. */
  isLost?: boolean;
}

/** A row that says that a refund failed or came back. Its amount is 0 if that cannot be read. */
export interface Failure extends StatementLine {
  /** It came back after it was paid, so the row may have a reference of its own. */
  isReversal: boolean;
}

export interface Statement {
  lines: StatementLine[];
  failures: Failure[];
  disputes: Dispute[];
  /** Disputes that were won or reversed. */
  reversals: Dispute[];
  /** Nothing says that its rows are refunds, so they may be sales. */
  mayBeSales: boolean;
  /** The whole days that the file's rows cover, refunds or not. */
  period: Span | null;
  badRows: BadRow[];
  reading: Reading;
}

const HEADERS: Headers = {
  ...COMMON_HEADERS,
  reference: [/^(gateway|netpg|refund|modification)(ref|reference|id)$/, /^ref(erence)?$/],
  date: [
    /^(refund(ed)?(date|at|on|datetime|dateandtime|timestamp)|date(refunded|ofrefund))$/,
    /^(transaction|txn|trans?|tx)?(date|datetime|dateandtime|timestamp)$/,
    /^(created|creation|processed|paid|transactioninitiation)(date|at|on)?$/,
    /^(post(ing|ed)?|book(ing|ed)|processing|completion|completed)(date|at|on)$/,
    /^date(posted|booked|processed|paid|created)$/,
    /^(settlement|settled|value)(date|at|on)$/,
  ],
  time: [
    /^(transaction|txn|trans?|tx|refund)?time$/,
    /^(post(ing|ed)?|booking|created|creation|processed)time$|^time(posted|booked|created|processed)$/,
  ],
  type: [
    /^(transaction|txn|trans?|tx|record)?type$/,
    /^(reportingcategory|transactioneventcode|(entry|operation|event|activity)type)$/,
  ],
  status: [
    /^(transaction|txn|trans?|tx|refund)?(status|state|result)$/,
    /^(transaction|txn|refund)?outcome$/,
  ],
};

/** A column of dates shows itself within this many rows. */
const DATE_SEARCH_ROWS = 50;
const mayBeDate = (text: string, headerName: string): boolean =>
  looksLikeDate(text) || (/^date|(?<!man)date$/.test(headerName) && /\d/.test(text));

/** `currency` is that of lines that name none. Throws a `SheetQuestion` where a choice is needed. */
export function readStatement(
  file: SheetFile,
  choices: Choices,
  currency: string,
  words = API_WORDS,
): Statement {
  const { timeZone = "UTC" } = choices;
  if (!isTimeZone(timeZone))
    throw new Error(`${quoted(timeZone)} will not do as a time zone. ${TIME_ZONE_RULE}`);
  // A file that names no sale can still be checked by its references.
  const byReference = choices.reference !== undefined && choices.reference !== "none";
  const table = openTable(file, HEADERS, choices, byReference ? ["amount"] : ["sale", "amount"]);
  const { cell, reading, columns } = table;
  const { refunds, doubts, failures, disputes, lost, reversals } = sortRows(table, words);
  const style = styleOf(table, "amount", currency, refunds.length > 0 ? undefined : "major");
  askIfSeen(table, "currency", refunds, isOtherThan(style.currency ?? currency));
  askIfSeen(table, "date", refunds.slice(0, DATE_SEARCH_ROWS), mayBeDate);
  const isUntyped = columns.type === undefined;
  if (isUntyped) reading.notes.push("No column gives a type, so every row is taken for a refund.");
  reading.unit = style.unit;

  const isDated = columns.date !== undefined;
  const dateOf = (data: DataRow): string => withTime(textOf(cell(data, "date")), textOf(cell(data, "time")));
  const dates = table.rows.map(dateOf);
  const order = dateOrderOf(dates, choices.dateOrder);
  const readDate = dateReader(order, timeZone);
  if (order) reading.notes.push(`Dates have the ${order === "dmy" ? "day" : "month"} first.`);
  reading.notes.push(isDated ? `Dates that name no zone are in ${timeZone}.` : "No column gives a date.");

  function lineOf(data: DataRow, amount: number, when: Span | null): StatementLine {
    return {
      row: data.row,
      crossReference: readReference(cell(data, "sale"), "sale"),
      gatewayReference: readReference(cell(data, "reference"), "reference"),
      amount,
      currency: currencyOf(data),
      when,
    };
  }
  const currencyOf = (data: DataRow): string =>
    readCurrency(cell(data, "currency"), cell(data, "amount"), style, currency);
  const amountOf = (data: DataRow): number =>
    Math.abs(readAmount(cell(data, "amount"), style, currencyOf(data)));
  // A reversal's amount may be in another column, for credits.
  const anyAmountOf = (data: DataRow): number => readEach(table, [data], [], amountOf)[0] ?? 0;

  const failureRowOf = failureRowFinder(table, failures, anyAmountOf);
  const badRows: BadRow[] = [];
  const lines = readEach(table, refunds, badRows, (data) => {
    const date = dateOf(data);
    const line = lineOf(data, amountOf(data), isDated ? (readDate(date) ?? notADate(date)) : null);
    if (!line.crossReference && !line.gatewayReference) throw new BadCell("The sale is missing.");
    const failureRow = failureRowOf(line);
    if (failureRow) line.doubt = `Row ${failureRow} says that such a refund failed or was reversed.`;
    line.doubt = doubts.get(data) ?? line.doubt;
    return line;
  });
  const readAsWritten = dateReader(order, "UTC");
  const anyLineOf = (data: DataRow): StatementLine =>
    lineOf(data, anyAmountOf(data), readDate(dateOf(data)) ?? null);
  function disputeOf(data: DataRow): Dispute {
    const line = anyLineOf(data);
    const name = `chargeback-${line.amount}-${dayOf(readAsWritten(dateOf(data))?.from ?? 0)}`;
    return { ...line, name, isLost: lost.has(data) || undefined };
  }
  function failureOf(data: DataRow): Failure {
    const says = `${textOf(cell(data, "type"))} ${textOf(cell(data, "status"))}`;
    return { ...anyLineOf(data), isReversal: /revers|return|bounce/i.test(says) };
  }

  if (lines.some(({ gatewayReference: text }) => text && !isNetpgReference(text))) {
    reading.notes.push(
      "References that are not just letters and digits are not NetPG's, and are not matched.",
    );
  }

  const oddSale = lines.find(({ crossReference: text }) => text && !isNetpgReference(text));
  if (oddSale)
    reading.warnings.push(
      `Row ${oddSale.row}'s sale, ${quoted(oddSale.crossReference ?? "")}, is not just letters and digits, so it is not NetPG's.`,
    );

  const times = dates.flatMap((date) => readDate(date)?.from ?? []).sort((a, b) => a - b);
  const [from, to] = [times[0], times.at(-1)];
  // A refund in doubt is among the lines already.
  const plainFailures = failures.filter((data) => !doubts.has(data));
  return {
    lines,
    disputes: readEach(table, disputes, badRows, disputeOf),
    reversals: readEach(table, reversals, badRows, disputeOf),
    failures: readEach(table, plainFailures, badRows, failureOf),
    mayBeSales: isUntyped && choices.type !== "none" && !saysRefunds(table, refunds),
    period: from === undefined || to === undefined ? null : wholeDays({ from, to }, timeZone),
    badRows,
    reading,
  };
}

/** Finds the row that undoes a line: one with its reference, or with its sale and its amount or none. */
function failureRowFinder(
  { cell }: Table,
  failures: DataRow[],
  amountOf: (data: DataRow) => number,
): (line: StatementLine) => number | undefined {
  const rows = new Map<string, number>();
  for (const data of failures) {
    const [sale, reference] = [textOf(cell(data, "sale")), textOf(cell(data, "reference"))];
    if (sale) rows.set(`sale ${saleKey(sale)} ${amountOf(data)}`, data.row);
    if (reference) rows.set(`reference ${saleKey(reference)}`, data.row);
  }
  return ({ crossReference, gatewayReference, amount }) => {
    const sale = crossReference && `sale ${saleKey(crossReference)}`;
    const reference = gatewayReference && `reference ${saleKey(gatewayReference)}`;
    return rows.get(`${sale} ${amount}`) ?? rows.get(`${sale} 0`) ?? rows.get(reference ?? "");
  };
}
