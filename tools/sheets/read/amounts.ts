// Reads money as people write it. It works on digits, never on floats.
import { decimalsOf } from "../../../functions/common/money.ts";
import { BadCell, type Cell, quoted, textOf } from "./cells.ts";
import { type Reading, type Role, SheetQuestion } from "./sheet.ts";
import type { Table } from "./table.ts";

const CODES = new Set(Intl.supportedValuesOf("currency"));
const FIGURE = /^(\p{Sc}|[A-Za-z]{3})?(\d[\d.,]*|[.,]\d+)(\p{Sc}|[A-Za-z]{3})?$/u;
const GROUPED = /^[1-9]\d{0,2}([.,])(\d{2,3}\1)*\d{3}$/;

const MARKS: Record<string, string> = { point: ".", comma: "," };

export interface AmountStyle {
  unit: Reading["unit"];
  /** The decimal mark, which matters to a figure like 1,234. Undefined if no cell shows it. */
  mark?: string;
  /** A currency's code or symbol in the header. */
  currency?: string;
}

export interface Figure {
  digits: string;
  negative: boolean;
  /** A currency's code or symbol. */
  currency?: string;
}

export function figureOf(cell: Cell): Figure | undefined {
  if (typeof cell !== "string") {
    // The format may round the digits, and only the format names a currency.
    const stored = figureOf(cell.number);
    return cell.shown === cell.number
      ? stored
      : stored && { ...stored, currency: figureOf(cell.shown)?.currency };
  }
  // Most amounts are plain, and a long file has each looked at several times.
  if (/^\d{1,15}(\.\d\d)?$/.test(cell)) return { digits: cell, negative: false };
  const text = textOf(cell).replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))|(?<!\d)\s|\s(?!\d)/g, "");
  const unsigned = text.replace(/^(\D*)\((.*)\)(\D*)$|^(\D*)[-−–](.*)$|^(.*)-$/, "$1$2$3$4$5$6");
  const [, before, digits, after] = FIGURE.exec(unsigned.replace(/^\+/, "")) ?? [];
  const currency = (before ?? after)?.toUpperCase();
  if (!digits || (before && after) || (currency?.length === 3 && !CODES.has(currency))) return undefined;
  return { digits, negative: unsigned !== text, currency };
}

/** The whole column decides the unit: `75` below `461.5` is in major units. If it cannot, `usual` is taken. */
export function styleOf(table: Table, role: Role, currency: string, usual?: Reading["unit"]): AmountStyle {
  const { unit: given, decimalMark = "" } = table.choices;
  const header = textOf(table.header[table.columns[role] ?? -1]);
  const cells = table.rows.map((row) => table.cell(row, role));
  const figures = cells.flatMap((cell) => figureOf(cell) ?? []);
  const marks = new Set(figures.flatMap(({ digits }) => markOf(digits) ?? []));
  const words = header.replace(/([a-z])([A-Z])/g, "$1 $2").split(/[^\p{L}\p{Sc}]+/u);
  const named = words.find((word) => CODES.has(word.toUpperCase()) || /^\p{Sc}$/u.test(word))?.toUpperCase();
  const says = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  // Our own exports head the column amountDecimal, and write 1.250 for a currency with three decimals.
  if (says(/^decimal$/i) && !figures.some(({ digits }) => digits.includes(","))) marks.add(".");
  const style = {
    mark: MARKS[decimalMark] ?? (marks.size === 1 ? [...marks][0] : undefined),
    currency: named,
  };

  if (given === "major" || given === "minor") return { ...style, unit: given };
  // A lone p is pence, and P&P is postage.
  const saysP = words.filter((word) => /^p$/i.test(word)).length === 1;
  if (saysP || says(/^(minor|pence|pennies|cents)$/i)) return { ...style, unit: "minor" };
  const isMajor =
    says(/^(major|pounds|euros|dollars|decimal)$/i) ||
    named !== undefined ||
    decimalsOf(currency) === 0 ||
    cells.some((cell) => typeof cell !== "string" && cell.shown.includes(".")) ||
    figures.some((figure) => figure.currency || markOf(figure.digits) || figure.digits.includes("."));
  if (isMajor) return { ...style, unit: "major" };
  if (usual || figures.length === 0) return { ...style, unit: usual ?? "major" };
  const cause = `No amount has a decimal mark, so ${figures[0]?.digits} could be read in two ways.`;
  throw new SheetQuestion("unit", cause, [
    { value: "major", label: "Whole pounds, euros or the like" },
    { value: "minor", label: "Pence, cents or the like" },
  ]);
}

/** The decimal mark, where the figure alone shows it. */
function markOf(digits: string): string | undefined {
  return GROUPED.test(digits) ? undefined : /([.,])\d*$/.exec(digits)?.[1];
}

/** For adding cells up, in whatever unit they are. 0 if it is not a figure. */
export function thousandthsOf(cell: Cell): number {
  const { digits = "", negative = false } = figureOf(cell) ?? {};
  const [whole = "", fraction = ""] = digits.split(markOf(digits) ?? " ");
  return Number(whole.replace(/\D/g, "") + fraction.padEnd(3, "0").slice(0, 3)) * (negative ? -1 : 1);
}

/** Minor units, with the cell's sign. */
export function readAmount(cell: Cell, style: AmountStyle, currency: string): number {
  const bad = (why: string): BadCell => new BadCell(`The amount ${quoted(cell)} ${why}.`);
  if (cell === "") throw new BadCell("The amount is missing.");
  const figure = figureOf(cell);
  if (!figure) throw bad("is not a number");
  if (typeof cell !== "string") {
    // A format may round, but one that shows 0.2 as 20% or 1250 as 12.50 leaves two amounts to choose from.
    const shown = Number(figureOf(cell.shown)?.digits.replaceAll(",", ""));
    if (!(Math.abs(shown - Number(figure.digits)) < 1)) throw bad(`is stored as ${cell.number}`);
  }
  for (const named of [figure.currency, style.currency]) {
    if (named && !isSameCurrency(named, currency)) throw bad(`is in ${named}, not ${currency}`);
  }

  const { digits } = figure;
  const decimals = style.unit === "minor" ? 0 : decimalsOf(currency);
  let mark = typeof cell === "string" ? markOf(digits) : ".";
  const lone = /^\d+([.,])\d+$/.exec(digits)?.[1];
  if (!mark && lone) {
    if (style.mark === undefined && (lone === "." || decimals > 2)) {
      throw new SheetQuestion("decimalMark", `The amount ${quoted(cell)} could be read in two ways.`, [
        { value: "point", label: "The decimal mark is a point, as in 1,234.5" },
        { value: "comma", label: "The decimal mark is a comma, as in 1.234,5" },
      ]);
    }
    if (lone === style.mark) mark = lone;
  }
  const [whole = "", fraction = "", ...rest] = mark ? digits.split(mark) : [digits];
  if (rest.length > 0 || /\D/.test(fraction) || (/\D/.test(whole) && !GROUPED.test(whole))) {
    throw bad("is not a number");
  }
  if (style.unit === "minor" && (fraction || figure.currency)) throw bad("is not in whole minor units");
  // 1.250 among 5.00 and 7.50 is as likely to be a thousand as to have a spare zero.
  if (/[^0]/.test(fraction.slice(decimals)) || (decimals < 3 && GROUPED.test(digits) && fraction)) {
    const why = `has more decimals than ${currency} has`;
    throw bad(typeof cell === "string" ? why : `is stored as ${cell.number}, which ${why}. Use ROUND`);
  }

  const amount = Number(whole.replace(/\D/g, "") + fraction.slice(0, decimals).padEnd(decimals, "0"));
  if (amount === 0) throw bad("is zero");
  if (amount > 9_999_999_999) throw bad("is too large");
  return figure.negative ? -amount : amount;
}

/** The row's own currency, else the one that its amount or the header names, else the default. */
export function readCurrency(cell: Cell, amount: Cell, style: AmountStyle, fallback: string): string {
  const named = textOf(cell).toUpperCase() || (figureOf(amount)?.currency ?? style.currency ?? fallback);
  if (/^[A-Z]{3}$/.test(named)) return named;
  const code = [fallback, "GBP", "EUR", "USD"].find((candidate) => isSameCurrency(named, candidate));
  if (!code) throw new BadCell(`The currency ${quoted(named)} is not a three-letter code.`);
  return code;
}

export const isOtherThan =
  (currency: string) =>
  (text: string): boolean =>
    text !== currency && CODES.has(text);

const symbols = new Map<string, string | undefined>();

function isSameCurrency(named: string, currency: string): boolean {
  if (!symbols.has(currency)) {
    const format = new Intl.NumberFormat("en", {
      style: "currency",
      currency,
      currencyDisplay: "narrowSymbol",
    });
    symbols.set(currency, format.formatToParts(1).find(({ type }) => type === "currency")?.value);
  }
  return named === currency || named === symbols.get(currency);
}
