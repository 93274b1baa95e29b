// Finds the header, and which column plays which role.
import { figureOf } from "./amounts.ts";
import { looksLikeSale } from "./references.ts";
import { type Cell, type Choices, type Option, quoted, type Role, SheetQuestion, textOf } from "./sheet.ts";

/** For each role, patterns for its header, best first. They are tested on `nameOf` the header. */
export type Headers = Partial<Record<Role, RegExp[]>>;

export interface Layout {
  rows: Cell[][];
  /** -1 if there is no header. */
  headerIndex: number;
  columns: Partial<Record<Role, number>>;
}

export const COMMON_HEADERS = {
  sale: [
    /^(cross|x)ref(erence)?$/,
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

const HEADER_SEARCH_ROWS = 50;

/** "Refund_Amount (GBP)" is "refundamount", and "Refund (%)" is "refundpercent". */
export function nameOf(header: Cell | undefined): string {
  return textOf(header)
    .toLowerCase()
    .replace(/\(\s*(%|percent\w*)\s*\)|%/, "percent")
    .replace(/\(.*\)|[^a-z]/g, "")
    .replace(/(?<=.)(in)?(pence|cents|pounds|(minor|major)(units?)?|gbp|eur|usd|utc)$/, "");
}

export function findLayout(rows: Cell[][], headers: Headers, choices: Choices): Layout {
  const layout: Layout = { rows, headerIndex: findHeader(rows, headers, choices), columns: {} };
  const header = rows[layout.headerIndex] ?? [];
  const roles = Object.keys(headers) as Role[];
  const free = (index: number): boolean => !Object.values(layout.columns).includes(index);

  for (const role of roles) {
    const choice = choices[role];
    if (choice === undefined || choice === "none") continue;
    const found = /^\d+$/.test(choice) ? [Number(choice) - 1] : indexes(header, (cell) => is(cell, choice));
    const [index = -1] = found;
    if (found.length > 1) throw askColumn(layout, role, `Two columns are headed ${quoted(choice)}.`);
    if (!rows.some((row) => row[index] !== undefined)) {
      throw askColumn(layout, role, `The file has no column ${quoted(choice)}.`);
    }
    if (!free(index)) throw askColumn(layout, role, `Column ${index + 1} cannot play two roles.`);
    layout.columns[role] = index;
  }

  for (const role of roles.filter((name) => choices[name] === undefined)) {
    const found = headers[role]
      ?.map((pattern) => indexes(header, (cell) => pattern.test(nameOf(cell))).filter(free))
      .find(({ length }) => length > 0);
    if (!found) continue;
    const names = found.map((index) => quoted(header[index])).join(" or ");
    if (found.length > 1)
      throw askColumn(layout, role, `The ${role.replace("Amount", " total")} could be ${names}.`);
    layout.columns[role] = found[0];
  }
  return layout;
}

export function askColumn({ rows, headerIndex }: Layout, role: Role, cause: string): SheetQuestion {
  const body = rows.slice(headerIndex + 1, headerIndex + 1 + HEADER_SEARCH_ROWS);
  const width = Math.max(rows[headerIndex]?.length ?? 0, ...body.map((row) => row.length));
  const sampled = body.filter((row) => row.length > width / 2);
  const options: Option[] = Array.from({ length: width }, (_, i) => ({
    value: String(i + 1),
    label: textOf(rows[headerIndex]?.[i]) || `Column ${i + 1}`,
    sample: [...new Set(sampled.map((row) => textOf(row[i])).filter(Boolean))].slice(0, 3),
  }));
  if (role !== "sale" && role !== "amount") options.push({ value: "none", label: "No such column" });
  return new SheetQuestion(role, cause, options);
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
