// Which rows are not data. A row that may be a refund is kept, so that it is read or refused, never lost.
import { figureOf, thousandthsOf } from "./amounts.ts";
import { type DataRow, quoted, rowText, struckOut, textOf } from "./cells.ts";
import { type Headers, type Layout, namesRole } from "./columns.ts";
import { looksLikeSale } from "./references.ts";
import { listRows, passOver, type Reading, SheetQuestion, skipOrInclude } from "./sheet.ts";

const TOTAL = /^((sub|grand|net)[ -]?)?(totals?|sum)(?![\w-])/i;
/** What may follow the word in a total's label. Anything else may be a name, such as Total Fitness Ltd. */
const REST_OF_TOTAL =
  /^(\P{L}|refund(s|ed)?|amount|value|due|paid|gross|net|gbp|eur|usd)*(\b(for|of|to)\b.*)?$/iu;
const FOOTER = /[:=]|^(page \d|end of|(generated|exported|printed|prepared) )|\breport\b/i;

/** Gives the sheet's rows of data, and records in `reading` why each other row was passed over. */
export function findDataRows(layout: Layout, headers: Headers, reading: Reading): DataRow[] {
  const { sheet, choices, headerIndex, columns, cell } = layout;
  const { hiddenRows = [], struckCells = [] } = sheet;
  const rows: DataRow[] = [];
  const isOfAList = (data: DataRow): boolean =>
    (looksLikeSale(textOf(cell(data, "sale"))) && figureOf(cell(data, "amount")) !== undefined) ||
    (["sale", "amount"] as const).every((role) =>
      data.cells.some((one) => namesRole(one, role, headers, choices)),
    );
  const isStruckRow = (index: number): boolean =>
    [columns.sale ?? columns.reference, columns.amount].every((i) => struckCells[index]?.includes(i ?? -1));

  const whyNotData = notDataFinder(layout, rows, reading.warnings);
  function whyPassedOver(data: DataRow, index: number): string | undefined {
    if (index < headerIndex) return "above the header";
    if (hiddenRows[index] && choices.hiddenRows === "skip") return "hidden";
    return isStruckRow(index) && choices.struckRows === "skip" ? "struck out" : whyNotData(data);
  }

  for (const [index, cells] of sheet.rows.entries()) {
    if (index === headerIndex) continue;
    // A struck-out row is a question, below. In any other row, a struck-out cell must not pass for a live one.
    const struck = isStruckRow(index) ? undefined : struckCells[index];
    const marked = struck && cells.map((one, i) => (struck.includes(i) ? struckOut(textOf(one)) : one));
    const data = { row: index + 1, cells: marked ?? cells };
    if (index < headerIndex && isOfAList(data)) {
      throw new Error(
        `Row ${data.row} looks like part of a list, but is above the header on row ${headerIndex + 1}. Give the file one header, at the top.`,
      );
    }
    const reason = whyPassedOver(data, index);
    if (reason) passOver(reading, data.row, reason);
    else rows.push(data);
    const isQuoted = index < headerIndex || reason === "a note" || reason === "a total";
    const text = isQuoted && rowText(data.cells);
    if (text) reading.skippedText.push({ row: data.row, text });
  }

  const doubtful = [
    { setting: "hiddenRows", state: "hidden or filtered out", test: (index: number) => hiddenRows[index] },
    { setting: "struckRows", state: "struck out", test: isStruckRow },
  ] as const;
  for (const { setting, state, test } of doubtful) {
    const found = rows.map(({ row }) => row).filter((row) => test(row - 1));
    if (found.length === 0) continue;
    if (choices[setting] !== "include")
      throw skipOrInclude(setting, `Some rows are ${state}: ${listRows(found)}.`);
    reading.notes.push(`Rows that are ${state} are read too.`);
  }
  if (sheet.hasStrikeRule && choices.struckRows !== "include") {
    const cause =
      "Conditional formatting may strike rows out, and the workbook does not record which. Delete those rows and the rule, unless every row is to be read.";
    throw new SheetQuestion("struckRows", cause, [{ value: "include", label: "Read every row" }]);
  }
  return rows;
}

/**
 * The result says why a row is not data, or gives undefined if it is. Call it with each row below the
 * header, in order, and add the data rows to `rows`. A total that does not add up is put in `warnings`.
 */
function notDataFinder(
  layout: Layout,
  rows: DataRow[],
  warnings: string[],
): (data: DataRow) => string | undefined {
  const { header, cell } = layout;
  let sum = 0;
  /** A total may count from the top, or from any earlier total. */
  const sumsAtTotals = new Set([0]);

  return (data) => {
    const filled = data.cells.filter(Boolean);
    const first = textOf(filled[0]);
    if (filled.length === 0) return "empty";
    if (header.length > 0 && header.every((one, i) => one === data.cells[i])) return "repeating the header";

    const amount = thousandthsOf(cell(data, "amount"));
    const addsUp = sumsAtTotals.has(sum - amount) || sumsAtTotals.has(sum + amount);
    if (isTotal(layout, rows, data, addsUp && amount !== 0)) {
      if (!addsUp && figureOf(cell(data, "amount"))) {
        const total = `Row ${data.row} gives a total of ${quoted(cell(data, "amount"))}`;
        const rest = (Math.abs(sum) / 1000).toFixed(3).replace(/0$/, "");
        warnings.push(`${total}, but the rows above it come to ${rest}.`);
      }
      sumsAtTotals.add(sum);
      return "a total";
    }
    // A lone word may be a sale whose amount is missing, and two in a column of names may be a customer.
    if (filled.length === 1 && /[\s=]/.test(first) && amount === 0 && !holdsRefund(first)) {
      const isSetApart = data.row > (rows.at(-1)?.row ?? layout.headerIndex + 1) + 1;
      const isMisplaced = cell(data, "sale") || cell(data, "date") || cell(data, "amount");
      if (isSetApart || isMisplaced || FOOTER.test(first)) return "a note";
    }
    sum += amount;
    return undefined;
  };
}

function isTotal({ sheet, cell }: Layout, rows: DataRow[], data: DataRow, addsUp: boolean): boolean {
  const first = textOf(data.cells.find(Boolean));
  const sale = textOf(cell(data, "sale"));
  const isLabel = TOTAL.test(first) && REST_OF_TOTAL.test(first.replace(TOTAL, ""));
  // Beside its label, a total may give the count of rows, or even the sum of their sales.
  if (TOTAL.test(sale) || (isLabel && (addsUp || !looksLikeSale(sale) || sale === String(rows.length))))
    return true;
  // What is left is a subtotal such as "Rock Total", or a last row of bare figures such as AutoSum makes.
  if (!addsUp || looksLikeSale(sale)) return false;
  if (data.cells.some((one) => /\s(sub-?)?total:?$/i.test(textOf(one)))) return true;
  // Below one row, the same amount again is as likely to be a refund that lacks its sale.
  if (rows.length < 2 || cell(data, "reference")) return false;
  if (!data.cells.every((one) => !one || figureOf(one))) return false;
  return !sheet.rows.slice(data.row).some((cells) => cell({ cells }, "amount"));
}

/** Data rows that would be paid, and yet may be totals under a label that we do not know, or a count. */
export function possibleTotals({ cell }: Layout, rows: DataRow[]): DataRow[] {
  const saleOf = (data: DataRow): string => textOf(cell(data, "sale"));
  const isWord = (sale: string): boolean => /^\p{L}[\p{L} :.]*$/u.test(sale);
  const others = rows.map(saleOf).filter((sale) => !isWord(sale));
  const areNumbers = others.length > 0 && others.every((sale) => /^\d*$/.test(sale));
  const allAmounts = rows.reduce((sum, data) => sum + thousandthsOf(cell(data, "amount")), 0);

  const salesAbove = new Set<string>();
  const soFar = { sum: 0, count: 0 };
  let atLastTotal = { ...soFar };
  function mayBeTotal(data: DataRow, sale: string, amount: number): boolean {
    const sumsFrom = [{ sum: 0, count: 0 }, atLastTotal].filter(({ sum }) => soFar.sum - sum === amount);
    // Among numbered sales, a word is a label even if its total is out of date.
    if (isWord(sale))
      return areNumbers || (others.length > 0 && (sumsFrom.length > 0 || amount * 2 === allAmounts));
    if (sumsFrom.length === 0 || sale === "" || salesAbove.has(sale)) return false;
    if (sumsFrom.some(({ count }) => sale === String(soFar.count - count))) return true;
    return data === rows.at(-1) && soFar.count > 1 && isUnlike(sale, [...salesAbove]);
  }
  return rows.filter((data) => {
    const [sale, amount] = [saleOf(data), thousandthsOf(cell(data, "amount"))];
    if (amount !== 0 && mayBeTotal(data, sale, amount)) {
      atLastTotal = { ...soFar };
      return true;
    }
    salesAbove.add(sale);
    soFar.sum += amount;
    soFar.count++;
    return false;
  });
}

/** Whether it differs from all of these sales in length or in having letters, or is their sum. */
function isUnlike(sale: string, sales: string[]): boolean {
  const isSimilar = (other: string): boolean =>
    Math.abs(other.length - sale.length) < 2 && /\D/.test(other) === /\D/.test(sale);
  const isSum = sale.length > 2 && Number(sale) === sales.reduce((sum, other) => sum + Number(other), 0);
  return isSum || !sales.some(isSimilar);
}

/** True of "1002 6.00", a refund typed with the wrong separator. False of "Page 1 of 2". */
function holdsRefund(text: string): boolean {
  const words = text.split(/[\s;|]+/);
  const sale = words.findIndex(looksLikeSale);
  const isAmount = (word: string, i: number): boolean =>
    i !== sale && figureOf(word) !== undefined && (i === sale + 1 || /\D\d/.test(word));
  return sale >= 0 && words.some(isAmount);
}
