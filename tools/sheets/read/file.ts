// From a file's bytes to its cells.
import Papa from "papaparse";
import { checkSize, MAX_ROWS, type SheetFile } from "./sheet.ts";

const DELIMITERS: Record<string, string> = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };

export async function openFile(bytes: Uint8Array): Promise<SheetFile> {
  checkSize({ bytes: bytes.length });
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  if (start === "PK\x03\x04") return (await import("./workbook.ts")).openWorkbook(bytes);
  if (start === "\xd0\xcf\x11\xe0") {
    throw new Error("This is an old or password-protected Excel file. Save it as plain XLSX or CSV.");
  }

  const { text, encoding } = decode(bytes);
  if (text.includes("\0") || start === "%PDF") throw new Error("This is not a CSV, TSV or XLSX file.");
  const lines = text.replace(/\r\n?/g, "\n").trimEnd();
  const delimiter = /^"?sep=(.)"?\n/i.exec(lines)?.[1] ?? likeliestDelimiter(lines.slice(0, 65_536));
  const { data, errors } = Papa.parse<string[]>(lines, { delimiter, newline: "\n", preview: MAX_ROWS + 2 });
  checkSize({ rows: data.length, columns: data.reduce((most, { length }) => Math.max(most, length), 0) });
  if (errors[0]) throw new Error(`Row ${(errors[0].row ?? 0) + 1} has a quotation mark with no partner.`);

  for (const [i, row] of data.entries()) data[i] = row.map(withoutTextGuard);
  const format = `${encoding} text with ${DELIMITERS[delimiter] ?? delimiter}`;
  return { format, sheets: [{ name: "", rows: data }] };
}

function decode(bytes: Uint8Array): { text: string; encoding: string } {
  const as = (encoding: string): { text: string; encoding: string } => ({
    // Unless it is streaming, some versions of Node read Windows-1252 as Latin-1, which has no €.
    text: new TextDecoder(encoding).decode(bytes, { stream: encoding === "Windows-1252" }),
    encoding,
  });
  const [first, second] = bytes;
  // With no byte-order mark, UTF-16 shows in the zero byte beside an ASCII character.
  if ((first === 0xff && second === 0xfe) || second === 0) return as("UTF-16LE");
  if ((first === 0xfe && second === 0xff) || first === 0) return as("UTF-16BE");
  try {
    return { text: new TextDecoder("UTF-8", { fatal: true }).decode(bytes), encoding: "UTF-8" };
  } catch {
    const { text } = as("UTF-8");
    // Some good UTF-8 means a mixed file. A run of bad bytes means a script that Windows-1252 lacks.
    if (first !== 0xef && !/[^\p{ASCII}\ufffd]|\ufffd{4}/u.test(text)) return as("Windows-1252");
    const line = text.slice(0, text.indexOf("\ufffd")).split("\n").length;
    throw new Error(`Line ${line} is not UTF-8, and the file is not Windows-1252. Save it as UTF-8.`);
  }
}

/** The one that cuts most rows to the same width. Commas lose a tie, since amounts and names hold them. */
function likeliestDelimiter(sample: string): string {
  let best = { delimiter: ",", rows: 0 };
  for (const delimiter of ["\t", ";", "|", ","]) {
    const rowsByWidth = new Map<number, number>();
    for (const { length } of Papa.parse<string[]>(sample, { delimiter, newline: "\n", preview: 200 }).data) {
      if (length > 1) rowsByWidth.set(length, (rowsByWidth.get(length) ?? 0) + 1);
    }
    const rows = Math.max(0, ...rowsByWidth.values());
    if (rows > best.rows) best = { delimiter, rows };
  }
  return best.delimiter;
}

/** Exports, ours too, write `="00123"` and `'=1+1` to keep a spreadsheet from changing the text. */
function withoutTextGuard(cell: string): string {
  return cell
    .trim()
    .replace(/^="([^"]*)"$/, "$1")
    .replace(/^'(?=[=+\-@＝＋－＠\d])/, "");
}
