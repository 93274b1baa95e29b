import { BadCell, type Cell, quoted, textOf } from "./sheet.ts";

/** Whether the API would take it as a sale's reference, or as NetPG's for a refund. */
export function isNetpgReference(text: string | null): boolean {
  return /^[A-Za-z0-9]{1,64}$/.test(text ?? "");
}

/** Unlike a word in a title, a sale's reference has a digit. */
export function looksLikeSale(text: string): boolean {
  return isNetpgReference(text) && /\d/.test(text);
}

/** A reference as it was before a spreadsheet took it for a number, or a refusal. */
export function readReference(cell: Cell, name: string): string | null {
  const text = textOf(cell);
  const isRounded =
    typeof cell === "string" ? /^\d([.,]\d+E\+?|E\+)\d+$/i.test(text) : !(Math.abs(Number(text)) < 1e15);
  if (isRounded) {
    const fix = "Export the file again, with that column as text.";
    throw new BadCell(`The ${name} ${quoted(cell)} was rounded by a spreadsheet. ${fix}`);
  }
  return (typeof cell === "string" ? text : String(Number(text))) || null;
}
