// What a statement's type and status say of each row: a paid refund, one that was undone, or neither.
import { figureOf } from "./amounts.ts";
import { askColumn } from "./columns.ts";
import { type Cell, type Choices, quoted, textOf } from "./sheet.ts";
import type { DataRow, Table } from "./table.ts";

/** T1107 is PayPal's code. Whole cells only: a RefundFailed or a RefundedReversed is no refund. */
const REFUND = /^((partial|full|card|payment)[ _-]?)?refund(s|ed)?$|^T1107$/i;
const OTHER_TYPE =
  /^(card[ _-]?)?(sale|payment|purchase|charge|captured?|auth(ori[sz]ation)?|fee|payout|chargeback|dispute)s?$/i;
const PAID =
  /^(refund[ _-]?)?(success(ful)?|succeeded|completed?|processed|settled|paid|refunded|approved|ok)$/i;
const NOT_YET = /^(refund[ _-]?)?(pending|processing|queued|in[ _-]?progress|on[ _-]?hold)$/i;
const UNDONE =
  /^(refund(ed)?[ _-]*)?(fail(ed|ure)?|declined?|error|rejected|refused|denied|revers(ed|al)|cancell?(ed|ation)|void(ed)?|returned|bounced|expired|aborted|unsuccessful|(un|not[ _-]?)paid)([ _-]*(of )?refund)?$/i;

export interface Kinds {
  refunds: DataRow[];
  /** Those of `refunds` whose status is a word that we do not know, and that word. */
  unsure: Map<DataRow, string>;
  /** Rows that say that a refund failed or was reversed. */
  undoings: DataRow[];
}

const wordOf = (cell: Cell): string => textOf(cell).normalize("NFKC").replace(/\.$/, "");
const wordsIn = (list?: string): string[] | undefined =>
  list ? list.split(",").map((word) => wordOf(word.trim()).toLowerCase()) : undefined;

export function sortRows(table: Table, choices: Choices): Kinds {
  const { type, status } = table.layout.columns;
  if (type === undefined && choices.type !== "none") requireOneKind(table, choices);
  const [refundWords, paidWords] = [wordsIn(choices.refundType), wordsIn(choices.paidStatus)];

  const kinds: Kinds = { refunds: [], unsure: new Map(), undoings: [] };
  for (const data of table.rows) {
    const [kind, state] = [wordOf(table.cell(data, "type")), wordOf(table.cell(data, "status"))];
    const isRefund = type === undefined || (refundWords?.includes(kind.toLowerCase()) ?? REFUND.test(kind));
    const isPaid = status === undefined || PAID.test(state) || paidWords?.includes(state.toLowerCase());
    if (isRefund && (isPaid || !(UNDONE.test(state) || NOT_YET.test(state)))) {
      kinds.refunds.push(data);
      if (!isPaid) kinds.unsure.set(data, state);
      continue;
    }
    table.passOver(data.row, isRefund ? `of status ${quoted(state)}` : `of type ${quoted(kind)}`);
    if (UNDONE.test(isRefund ? state : kind)) kinds.undoings.push(data);
  }

  table.askIfSeen("status", kinds.refunds, (text, header) => {
    const isWhyItWasOwed = /^(refund)?reason$/.test(header) && /^(cancel|return)/i.test(text);
    return NOT_YET.test(text) || (UNDONE.test(text) && !isWhyItWasOwed);
  });
  return kinds;
}

/** With no type, every row counts as a refund. A sale taken for one would close a case wrongly. */
function requireOneKind(table: Table, { refundType }: Choices): void {
  const ask = (cause: string): Error =>
    askColumn(table.layout, "type", `${cause}, and no header says which column holds the type.`);
  if (refundType) throw ask("A refund's type was given");
  const negative = table.rows.filter((data) => figureOf(table.cell(data, "amount"))?.negative).length;
  if (negative > 0 && negative < table.rows.length) throw ask("Only some amounts are negative");
  const unmarked = table.rows.filter(({ cells }) => !cells.some((cell) => REFUND.test(textOf(cell))));
  if (unmarked.length > 0 && unmarked.length < table.rows.length) {
    throw ask("Only some rows say that they are refunds");
  }
  table.askIfSeen("type", unmarked, (text) => OTHER_TYPE.test(text));
}
