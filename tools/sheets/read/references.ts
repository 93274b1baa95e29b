import { BadCell, type Cell, quoted, textOf } from "./cells.ts";

/** Whether the API would take it as a sale's reference, or as NetPG's for a refund. */
export function isNetpgReference(text: string | null): boolean {
  return /^[A-Za-z0-9]{1,64}$/.test(text ?? "");
}

/** Unlike a word in a title, a sale's reference has a digit. */
export function looksLikeSale(text: string): boolean {
  return isNetpgReference(text) && /\d/.test(text);
}

/** The reference as the spreadsheet shows it. Throws a `BadCell` if the spreadsheet has rounded it. */
export function readReference(cell: Cell, name: string): string | null {
  const text = textOf(cell);
  const isRounded =
    typeof cell === "string"
      ? /^\d([.,]\d+E\+?|E\+)\d+$/i.test(text)
      : !(Math.abs(Number(cell.number)) < 1e15);
  if (isRounded) {
    const fix = "Export the file again, with that column as text.";
    throw new BadCell(`The ${name} ${quoted(cell)} was rounded by a spreadsheet. ${fix}`);
  }
  // Leading zeros and a prefix belong to a reference. A number's separators, as in 1,234.00, do not.
  const isQuantity = /^\p{Sc}?[\d,. ]*(E\+\d+)?$/u.test(text) && !/^\d+$/.test(text);
  return (isQuantity ? storedText(cell) : text) || null;
}

export function storedText(cell: Cell): string {
  return typeof cell === "string" ? textOf(cell) : cell.number;
}
