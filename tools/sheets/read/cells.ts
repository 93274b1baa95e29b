// A cell's text, and the marks that say what is wrong with it.

/** A workbook's number has its digits, and the text that its format makes of them. */
export type Cell = string | { number: string; shown: string };

export interface DataRow {
  row: number;
  cells: Cell[];
}

/** One row cannot be read. The rest of the file still can. */
export class BadCell extends Error {}

/** Cut to 1,000 characters: no field takes more, and a pattern can take minutes over a huge cell. */
export function textOf(cell: Cell = ""): string {
  return (typeof cell === "string" ? cell : cell.shown).slice(0, 1000);
}

export function rowText(cells: Cell[]): string {
  return cells.filter(Boolean).map(textOf).join(" | ");
}

/** What a failed formula shows. */
export function isError(cell: Cell): boolean {
  return /^(#N\/A|#[A-Z/0]+[!?]|Err:\d+)$/.test(textOf(cell));
}

/** These stand in a cell's text, so that whatever shows or quotes the cell says what is wrong with it. */
export const UNSAVED_FORMULA = "[formula with no saved value]";
export const struckOut = (text: string): string => `[struck out: ${text}]`;
export const hasStruckOut = (cell?: Cell): boolean => textOf(cell).includes("[struck out:");

export function quoted(cell: Cell | undefined): string {
  const text = textOf(cell);
  return `"${text.length > 40 ? `${text.slice(0, 40)}…` : text}"`;
}

/** Refuses struck-out text. Except as a reason, it also refuses a formula that failed or has no saved value. */
export function requireValue(cell: Cell, role: string, column: number): void {
  const bad = (why: string): BadCell => new BadCell(`Column ${column} ${why}.`);
  if (hasStruckOut(cell)) throw bad(`has struck-out text: ${quoted(cell)}. Leave only what applies`);
  if (role === "reason") return;
  if (isError(cell)) throw bad(`shows ${quoted(cell)}`);
  if (cell === UNSAVED_FORMULA)
    throw bad("has a formula with no saved value. Open the file in a spreadsheet, and save it");
}
