// Finds the header, and which column plays which role.
import { figureOf } from "./amounts.ts";
import { type Cell, type DataRow, quoted, textOf } from "./cells.ts";
import { looksLikeSale } from "./references.ts";
import { type Choices, type Option, type Reading, type Role, type Sheet, SheetQuestion } from "./sheet.ts";

/** For each role, patterns for its header, best first. They are tested on `nameOf` the header. */
export type Headers = Partial<Record<Role, RegExp[]>>;

export interface Layout {
  sheet: Sheet;
  choices: Choices;
  header: Cell[];
  /** -1 if there is no header. */
  headerIndex: number;
  columns: Partial<Record<Role, number>>;
  /** Empty if the file has no such column. */
  cell(data: Pick<DataRow, "cells">, role: Role): Cell;
}

export const COMMON_HEADERS = {
  sale: [
    /^(original)?(cross|x)ref(erence)?$/,
    /^(sale|original(sale|transaction|payment)?)(ref|reference|id|no|number)?$/,
  ],
  amount: [
    /^(amountdecimal|refund(ed)?amount|amount(refunded|torefund))$/,
    /^(amount|refund)$/,
    /^gross(debit|(transaction)?amount)?$/,
    /^value$/,
  ],
  currency: [/^(currency(code)?|ccy|gross(transaction)?currency)$/],
} satisfies Headers;

/**
 * For a role that no header names exactly. A header that contains the first pattern is taken, if it is
 * the only one and passes the second, which rules out such headers as "Order amount".
 */
const PARTIAL_HEADERS: Headers = {
  sale: [/(cross|x)ref|sale(id|ref|no$|number)/, /^(?!refund)/],
  amount: [/amount/, /^(?!.*(fee|tax|vat|net(?!pg)|paid|order|sale|original|percent))/],
  date: [/(?<!man|up)date/, /^(?!.*(order|sale|original|purchase|payment|event|expir|birth|due))/],
};

const HEADER_SEARCH_ROWS = 50;

/** "Refund_Amount (GBP)" is "refundamount", and "Refund (%)" is "refundpercent". */
export function nameOf(header: Cell | undefined): string {
  return textOf(header)
    .toLowerCase()
    .replace(/\(\s*(%|percent\w*)\s*\)|%/, "percent")
    .replace(/\(.*\)|[^a-z]/g, "")
    .replace(/(?<=.)(in)?(pence|cents|pounds|(minor|major)(units?)?|gbp|eur|usd|utc)$/, "");
}

export function findLayout(sheet: Sheet, headers: Headers, choices: Choices): Layout {
  const { rows, hiddenColumns = [] } = sheet;
  const headerIndex = findHeader(rows, headers, choices);
  const header = rows[headerIndex] ?? [];
  const columns: Layout["columns"] = {};
  const cell: Layout["cell"] = ({ cells }, role) => cells[columns[role] ?? -1] ?? "";
  const layout = { sheet, choices, header, headerIndex, columns, cell };
  const roles = Object.keys(headers) as Role[];
  const free = (index: number): boolean => !Object.values(columns).includes(index);

  for (const role of roles) {
    const choice = choices[role];
    if (choice === undefined || choice === "none") continue;
    const found = columnsCalled(choice, header);
    const [index = -1] = found;
    if (found.length > 1) throw askColumn(layout, role, `Two columns are headed ${quoted(choice)}.`);
    if (!rows.some((row) => row[index] !== undefined)) {
      throw askColumn(layout, role, `The file has no column ${quoted(choice)}.`);
    }
    if (!free(index)) throw askColumn(layout, role, `Column ${index + 1} cannot play two roles.`);
    columns[role] = index;
  }

  const matching = (pattern: RegExp): number[] =>
    indexes(header, (one) => pattern.test(nameOf(one))).filter(free);
  const open = (): Role[] => roles.filter((role) => (choices[role] ?? columns[role]) === undefined);
  for (const role of open()) {
    const ranks = (headers[role] ?? []).map(matching).filter(({ length }) => length > 0);
    const [best = []] = ranks;
    // Whoever checked the file could not see a hidden column, so it never wins without a question.
    const isHidden = hiddenColumns[best[0] ?? -1];
    const found = isHidden ? ranks.flat() : best;
    const names = found.map((index) => quoted(header[index])).join(" or ");
    if (found.length > 1)
      throw askColumn(layout, role, `The ${role.replace("Amount", " total")} could be ${names}.`);
    if (isHidden && role === "amount") throw askColumn(layout, role, `The column ${names} is hidden.`);
    if (found.length > 0) columns[role] = found[0];
  }
  for (const role of open()) {
    const [holds, isOfRefund] = PARTIAL_HEADERS[role] ?? [];
    const [index = -1, competing] = holds ? matching(holds) : [];
    const isUsed = !hiddenColumns[index] && rows.some((row, i) => i > headerIndex && row[index]);
    if (isUsed && competing === undefined && isOfRefund?.test(nameOf(header[index]))) columns[role] = index;
  }
  return layout;
}

/** The indexes of the columns that a person means by a header, or by a number from 1. */
export function columnsCalled(name: string, header: Cell[]): number[] {
  return /^\d+$/.test(name) ? [Number(name) - 1] : indexes(header, (cell) => is(cell, name));
}

/** The columns that play no role, and have a header or some text. */
export function unreadColumnsOf({ header, columns }: Layout, rows: DataRow[]): Reading["unreadColumns"] {
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), header.length);
  const body = rows.map(({ cells }) => cells);
  return Array.from({ length: width }, (_, i) => i)
    .filter((i) => !Object.values(columns).includes(i))
    .map((i) => ({ number: i + 1, header: textOf(header[i]) || null, sample: sampleOf(body, i) }))
    .filter(({ header, sample }) => header || sample.length > 0);
}

function sampleOf(rows: Cell[][], column: number): string[] {
  const filled = rows.filter((row) => row[column]).slice(0, HEADER_SEARCH_ROWS);
  return [...new Set(filled.map((row) => textOf(row[column])))].filter(Boolean).slice(0, 3);
}

export function askColumn({ sheet, headerIndex }: Layout, role: Role, cause: string): SheetQuestion {
  return new SheetQuestion(role, cause, columnOptions(sheet.rows, headerIndex, role));
}

export function columnOptions(rows: Cell[][], headerIndex: number, role: Role): Option[] {
  const body = rows.slice(headerIndex + 1, headerIndex + 1 + HEADER_SEARCH_ROWS);
  const width = Math.max(rows[headerIndex]?.length ?? 0, ...body.map((row) => row.length));
  const sampled = body.filter((row) => row.length > width / 2);
  const options: Option[] = Array.from({ length: width }, (_, i) => ({
    value: String(i + 1),
    label: textOf(rows[headerIndex]?.[i]) || `Column ${i + 1}`,
    sample: sampleOf(sampled, i),
  }));
  const none = role === "type" ? "None: every row is a refund" : "No such column";
  if (role !== "sale" && role !== "amount") options.push({ value: "none", label: none });
  return options;
}

/** The row that names most roles. Failing that, the widest row of words above the first figure. */
function findHeader(rows: Cell[][], headers: Headers, choices: Choices): number {
  const roles = Object.keys(headers) as Role[];
  const named = (cell: Cell): boolean => roles.some((role) => namesRole(cell, role, headers, choices));
  let best = { index: -1, score: 1 };
  let belowFigures = false;
  for (const [index, row] of rows.slice(0, HEADER_SEARCH_ROWS).entries()) {
    const cells = row.filter(Boolean);
    const hasFigure =
      cells.some((cell) => figureOf(cell) || /^[^a-z]*\d[^a-z]*$/i.test(textOf(cell))) ||
      looksLikeSale(textOf(row[Number(choices.sale) - 1]));
    belowFigures ||= hasFigure && cells.length > 1;
    const hits = cells.filter(named).length;
    const score = hits * 1000 + cells.length;
    if (!hasFigure && (hits > 0 || !belowFigures) && score > best.score) best = { index, score };
  }
  return best.index;
}

export function namesRole(cell: Cell, role: Role, headers: Headers, choices: Choices): boolean {
  return is(cell, choices[role]) || (headers[role] ?? []).some((pattern) => pattern.test(nameOf(cell)));
}

const is = (cell: Cell, name?: string): boolean => textOf(cell).toLowerCase() === name?.trim().toLowerCase();

function indexes(header: Cell[], test: (cell: Cell) => boolean): number[] {
  return header.flatMap((cell, index) => (test(cell) ? [index] : []));
}
