// What a statement says of each row: a paid refund, one that was undone, a chargeback, or none of these.
import { flagHint, type Words } from "../words.ts";
import { figureOf } from "./amounts.ts";
import { type Cell, type DataRow, isError, quoted, textOf } from "./cells.ts";
import { askColumn, nameOf } from "./columns.ts";
import { FAILED, NOT_PAID, objectorFor, spaced } from "./objections.ts";
import { type Choices, passOver } from "./sheet.ts";
import { askIfSeen, type Table } from "./table.ts";

/** T1107, T1111 and T1201 are PayPal's codes. Whole cells only: a RefundFailed is no refund. */
const REFUND = /^((partial|full|card|payment)[ _-]?)?refund(s|ed)?$|^T1107$/i;
const DISPUTE = /charged?[ _-]?back|^dispute\P{L}*$|^T1(111|201)$/iu;
/** A chargeback's fee, or a refund that was made to avoid one. */
const NO_DISPUTE = /\b(fees?|prevention)(,|$| for| of)|\b(avoid|prevent|no|not|un)( an?)? ?(charge|dispute)/i;
const WON =
  /\b(revers\w+|won)(,|$| for| of)|\b(cancellation|release|reimbursement) of (hold|charge|dispute)|(back|dispute),? (cancell?ed|cancellation|released?|withdrawn)(,|$)|^T1111,/i;
const OTHER_TYPE =
  /^(card[ _-]?)?(sale|payment|purchase|charge|captured?|auth(ori[sz]ation)?|fee|payout)s?$/i;
const PAID =
  /^(refund[ _-]?)?(success(ful)?|succeeded|completed?|processed|settled|paid|refunded|approved|ok)$/i;
const NOT_YET = /^(refund[ _-]?)?(pending|processing|queued|in[ _-]?progress|on[ _-]?hold)$/i;

export interface Kinds {
  refunds: DataRow[];
  /** Those of `refunds` against which something speaks, and what. */
  doubts: Map<DataRow, string>;
  /** Rows that say that a refund failed or was reversed. */
  failures: DataRow[];
  disputes: DataRow[];
  /** Those of `disputes` that are said to be lost. */
  lost: Set<DataRow>;
  /** Rows that say that a dispute was won or reversed. */
  reversals: DataRow[];
}

const wordOf = (cell: Cell): string => textOf(cell).normalize("NFKC").replace(/\.$/, "");
const wordsIn = (list?: string): string[] | undefined =>
  list ? list.split(",").map((word) => wordOf(word.trim()).toLowerCase()) : undefined;
const isNegative = ({ cell }: Table, data: DataRow): boolean =>
  figureOf(cell(data, "amount"))?.negative === true;

export function sortRows(table: Table, words: Words): Kinds {
  const ifPaid = `If such a row was paid, give that as a word for paid${flagHint("--paid-status", words)}.`;
  const { columns, choices } = table;
  const refundWords = wordsIn(choices.refundType);

  const kinds: Kinds = {
    refunds: [],
    doubts: new Map(),
    failures: [],
    disputes: [],
    lost: new Set(),
    reversals: [],
  };
  for (const data of table.rows) {
    const [kind, state] = [wordOf(table.cell(data, "type")), wordOf(table.cell(data, "status"))];
    const isCalledRefund = refundWords?.includes(kind.toLowerCase()) ?? REFUND.test(kind);
    // A row whose type is an error is kept, to be refused.
    const isRefund = isCalledRefund || columns.type === undefined || isError(kind);
    const isPaid = columns.status === undefined || PAID.test(state) || isGivenAsPaid(state, choices);
    const dispute = isCalledRefund ? undefined : disputeWordsIn(data, kind, state);
    if (dispute && /\blost(,|$)/i.test(dispute)) kinds.lost.add(data);
    if (dispute && !WON.test(dispute)) kinds.disputes.push(data);
    else if (dispute) kinds.reversals.push(data);
    else if (isRefund && (isPaid || !(FAILED.test(state) || NOT_YET.test(state)))) {
      kinds.refunds.push(data);
      if (!isPaid) kinds.doubts.set(data, `Its status is ${quoted(state)}. ${ifPaid}`);
    } else {
      passOver(table.reading, data.row, isRefund ? `of status ${quoted(state)}` : `of type ${quoted(kind)}`);
      if (FAILED.test(isRefund ? state : kind)) kinds.failures.push(data);
    }
  }

  if (columns.type === undefined && choices.type !== "none") requireOneKind(table, kinds.refunds);
  askIfSeen(table, "status", kinds.refunds, (text, name) => {
    const isWhyItWasOwed = /^(refund)?reason$/.test(name) && /^(cancel|return)/i.test(text);
    return NOT_YET.test(text) || (FAILED.test(text) && !isWhyItWasOwed);
  });
  addDoubts(kinds, table, ifPaid);
  return kinds;
}

function isGivenAsPaid(cell: Cell, { paidStatus }: Choices): boolean {
  return wordsIn(wordOf(cell))?.every((word) => wordsIn(paidStatus)?.includes(word)) === true;
}

/** A refund whose row or sign speaks against it is in doubt, and may also be the reversal of another. */
function addDoubts(kinds: Kinds, table: Table, ifPaid: string): void {
  const { header, columns, choices } = table;
  const { sale, amount, date, type } = columns;
  const objectors = header.map((name) => objectorFor(NOT_PAID, nameOf(name)));
  const objects = (cell: Cell, i: number): boolean =>
    cell !== "" &&
    ![sale, amount, date, type].includes(i) &&
    (objectors[i] ?? objectorFor(NOT_PAID, ""))(textOf(cell)) &&
    !isGivenAsPaid(cell, choices);
  const negative = kinds.refunds.filter((data) => isNegative(table, data)).length;
  const positive = kinds.refunds.length - negative;
  for (const data of kinds.refunds) {
    const objection = data.cells.find(objects);
    // A reversal is usually positive, so positive amounts count as normal only if they far outnumber the rest.
    const hasOddSign = isNegative(table, data) ? negative <= positive : positive <= 3 * negative;
    if (objection) kinds.doubts.set(data, `Its row says ${quoted(objection)}. ${ifPaid}`);
    else if (hasOddSign)
      kinds.doubts.set(data, "Other refunds have the opposite sign, so it may be a reversal.");
    if (objection || hasOddSign) kinds.failures.push(data);
  }
}

/** What the row says of a dispute, if it is about one. */
function disputeWordsIn({ cells }: DataRow, kind: string, state: string): string | undefined {
  // A sale's description may hold any words.
  const notes = OTHER_TYPE.test(kind) ? [] : cells.map(textOf);
  const says =
    [kind, state].find((text) => /dispute/i.test(text) || DISPUTE.test(text)) ??
    notes.find((text) => DISPUTE.test(text));
  const words = says && spaced(`${kind}, ${state}, ${says}`);
  return words && !NO_DISPUTE.test(words) ? words : undefined;
}

/** With no type, every row counts as a refund. A sale taken for one would close a case wrongly. */
function requireOneKind(table: Table, rows: DataRow[]): void {
  const ask = (cause: string): Error =>
    askColumn(table, "type", `${cause}, and no header says which column holds the type.`);
  if (table.choices.refundType) throw ask("A refund's type was given");
  const negative = rows.filter((data) => isNegative(table, data)).length;
  if (negative > 0 && negative < rows.length) throw ask("Only some amounts are negative");
  const unmarked = rows.filter(({ cells }) => !cells.some((cell) => REFUND.test(textOf(cell))));
  if (unmarked.length > 0 && unmarked.length < rows.length) {
    throw ask("Only some rows say that they are refunds");
  }
  askIfSeen(table, "type", unmarked, (text) => OTHER_TYPE.test(text));
}

/** For a file with no types: whether a title, a header in use, or every row says that these are refunds. */
export function saysRefunds(table: Table, refunds: DataRow[]): boolean {
  const { sheet, header, headerIndex, columns } = table;
  const says = (cell?: Cell): boolean => /refund(?!able)/i.test(textOf(cell));
  const titles = sheet.rows.slice(0, Math.max(0, headerIndex)).flat();
  if ([sheet.name, ...titles, ...Object.values(columns).map((i) => header[i])].some(says)) return true;
  return refunds.every((data) => isNegative(table, data) || data.cells.some(says));
}
