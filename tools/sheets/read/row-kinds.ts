// What a statement says of each row: a paid refund, one that was undone, a chargeback, or none of these.
import { figureOf } from "./amounts.ts";
import { askColumn, nameOf } from "./columns.ts";
import { objectorFor, spaced, UNDONE } from "./objections.ts";
import { type Cell, type Choices, type DataRow, isError, quoted, textOf } from "./sheet.ts";
import type { Table } from "./table.ts";

/** T1107 and T1201 are PayPal's codes. Whole cells only: a RefundFailed is no refund. */
const REFUND = /^((partial|full|card|payment)[ _-]?)?refund(s|ed)?$|^T1107$/i;
const DISPUTE = /charged?[ _-]?back|^dispute\P{L}*$|^T1201$/iu;
/** A chargeback's fee or reversal, or a refund that was made to avoid one. */
const NO_DISPUTE =
  /\b(fees?|revers\w+|won|prevention)(,|$| for| of)|\b(avoid|prevent|no|not|un)( an?)? ?(charge|dispute)/i;
const OTHER_TYPE =
  /^(card[ _-]?)?(sale|payment|purchase|charge|captured?|auth(ori[sz]ation)?|fee|payout)s?$/i;
const PAID =
  /^(refund[ _-]?)?(success(ful)?|succeeded|completed?|processed|settled|paid|refunded|approved|ok)$/i;
const NOT_YET = /^(refund[ _-]?)?(pending|processing|queued|in[ _-]?progress|on[ _-]?hold)$/i;
const IF_PAID = "If such a row was paid, give that as a word for paid (--paid-status).";

export interface Kinds {
  refunds: DataRow[];
  /** Those of `refunds` against which something speaks, and what. */
  doubts: Map<DataRow, string>;
  /** Rows that say that a refund failed or was reversed. */
  undoings: DataRow[];
  disputes: DataRow[];
}

const wordOf = (cell: Cell): string => textOf(cell).normalize("NFKC").replace(/\.$/, "");
const wordsIn = (list?: string): string[] | undefined =>
  list ? list.split(",").map((word) => wordOf(word.trim()).toLowerCase()) : undefined;
const isNegative = ({ cell }: Table, data: DataRow): boolean =>
  figureOf(cell(data, "amount"))?.negative === true;

export function sortRows(table: Table, choices: Choices): Kinds {
  const { columns } = table.layout;
  const refundWords = wordsIn(choices.refundType);

  const kinds: Kinds = { refunds: [], doubts: new Map(), undoings: [], disputes: [] };
  for (const data of table.rows) {
    const [kind, state] = [wordOf(table.cell(data, "type")), wordOf(table.cell(data, "status"))];
    const isCalledRefund = refundWords?.includes(kind.toLowerCase()) ?? REFUND.test(kind);
    // A row whose type is an error is kept, to be refused.
    const isRefund = isCalledRefund || columns.type === undefined || isError(kind);
    const isPaid = columns.status === undefined || PAID.test(state) || isGivenAsPaid(state, choices);
    if (!isCalledRefund && isDispute(data, kind, state)) kinds.disputes.push(data);
    else if (isRefund && (isPaid || !(UNDONE.test(state) || NOT_YET.test(state)))) {
      kinds.refunds.push(data);
      if (!isPaid) kinds.doubts.set(data, `Its status is ${quoted(state)}. ${IF_PAID}`);
    } else {
      table.passOver(data.row, isRefund ? `of status ${quoted(state)}` : `of type ${quoted(kind)}`);
      if (UNDONE.test(isRefund ? state : kind)) kinds.undoings.push(data);
    }
  }

  if (columns.type === undefined && choices.type !== "none") requireOneKind(table, kinds.refunds, choices);
  table.askIfSeen("status", kinds.refunds, (text, name) => {
    const isWhyItWasOwed = /^(refund)?reason$/.test(name) && /^(cancel|return)/i.test(text);
    return NOT_YET.test(text) || (UNDONE.test(text) && !isWhyItWasOwed);
  });
  addDoubts(kinds, table, choices);
  return kinds;
}

function isGivenAsPaid(cell: Cell, { paidStatus }: Choices): boolean {
  return wordsIn(wordOf(cell))?.every((word) => wordsIn(paidStatus)?.includes(word)) === true;
}

/** A refund that its own row or sign speaks against may be what undid another. */
function addDoubts(kinds: Kinds, table: Table, choices: Choices): void {
  const { header, columns } = table.layout;
  const { sale, amount, date, type } = columns;
  const objectors = header.map((name) => objectorFor(nameOf(name)));
  const objects = (cell: Cell, i: number): boolean =>
    cell !== "" &&
    ![sale, amount, date, type].includes(i) &&
    (objectors[i] ?? objectorFor(""))(spaced(textOf(cell))) &&
    !isGivenAsPaid(cell, choices);
  const negative = kinds.refunds.filter((data) => isNegative(table, data)).length;
  const positive = kinds.refunds.length - negative;
  for (const data of kinds.refunds) {
    const objection = data.cells.find(objects);
    // A positive amount among negative ones is the usual reversal, so it takes more of them to be the rule.
    const hasOddSign = isNegative(table, data) ? negative <= positive : positive <= 3 * negative;
    if (objection) kinds.doubts.set(data, `Its row says ${quoted(objection)}. ${IF_PAID}`);
    else if (hasOddSign)
      kinds.doubts.set(data, "Other refunds have the opposite sign, so it may be a reversal.");
    if (objection || hasOddSign) kinds.undoings.push(data);
  }
}

function isDispute({ cells }: DataRow, kind: string, state: string): boolean {
  // A sale's description may hold any words.
  const notes = OTHER_TYPE.test(kind) ? [] : cells.map(textOf);
  const says =
    [kind, state].find((text) => /dispute/i.test(text) || DISPUTE.test(text)) ??
    notes.find((text) => DISPUTE.test(text));
  return says !== undefined && !NO_DISPUTE.test(spaced(`${kind}, ${state}, ${says}`));
}

/** With no type, every row counts as a refund. A sale taken for one would close a case wrongly. */
function requireOneKind(table: Table, rows: DataRow[], { refundType }: Choices): void {
  const ask = (cause: string): Error =>
    askColumn(table.layout, "type", `${cause}, and no header says which column holds the type.`);
  if (refundType) throw ask("A refund's type was given");
  const negative = rows.filter((data) => isNegative(table, data)).length;
  if (negative > 0 && negative < rows.length) throw ask("Only some amounts are negative");
  const unmarked = rows.filter(({ cells }) => !cells.some((cell) => REFUND.test(textOf(cell))));
  if (unmarked.length > 0 && unmarked.length < rows.length) {
    throw ask("Only some rows say that they are refunds");
  }
  table.askIfSeen("type", unmarked, (text) => OTHER_TYPE.test(text));
}

/** For a file with no types: whether a title, a header in use, or every row says that these are refunds. */
export function saysRefunds(table: Table, refunds: DataRow[]): boolean {
  const { name, rows, header, headerIndex, columns } = table.layout;
  const says = (cell?: Cell): boolean => /refund(?!able)/i.test(textOf(cell));
  const titles = rows.slice(0, Math.max(0, headerIndex)).flat();
  if ([name, ...titles, ...Object.values(columns).map((i) => header[i])].some(says)) return true;
  return refunds.every((data) => isNegative(table, data) || data.cells.some(says));
}
