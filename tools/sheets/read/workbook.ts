import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readXlsxFile from "read-excel-file/universal";
import { type Cell, checkSize, type SheetFile } from "./sheet.ts";

export async function openWorkbook(bytes: Uint8Array): Promise<SheetFile> {
  // Given packed parts, the library would start workers, which the console's policy forbids.
  const stored = zipSync(checkedParts(bytes), { level: 0 });
  const parseNumber = (number: string): Cell => ({ number });
  const sheets = await readXlsxFile(stored.buffer as ArrayBuffer, { parseNumber }).catch(notWorkbook);
  return {
    format: "XLSX",
    sheets: sheets.map(({ sheet, data }) => ({ name: sheet, rows: data.map((row) => row.map(cellOf)) })),
  };
}

function checkedParts(bytes: Uint8Array): Record<string, Uint8Array> {
  const unzip = (filter: (part: { name: string; originalSize: number }) => boolean) => {
    try {
      return unzipSync(bytes, { filter });
    } catch (error) {
      return notWorkbook(error as Error);
    }
  };
  let unpackedBytes = 0;
  unzip(({ originalSize }) => {
    unpackedBytes += originalSize;
    return false;
  });
  checkSize({ bytes: unpackedBytes });

  const parts = unzip(({ name }) => /\.(xml|rels)$/.test(name));
  for (const [name, part] of Object.entries(parts)) {
    const whole = strFromU8(part);
    const xml = withoutUnseen(whole);
    if (xml.length < whole.length) parts[name] = strToU8(xml);
    let [rows, columns] = [0, 0];
    for (const [, letters = "", row] of xml.matchAll(/ r=["']([A-Z]*)(\d+)["'][^<>/]*>/g)) {
      rows = Math.max(rows, Number(row));
      columns = Math.max(
        columns,
        [...letters].reduce((n, letter) => n * 26 + letter.charCodeAt(0) - 64, 0),
      );
    }
    checkSize({ rows, columns });
  }
  return parts;
}

/** Drops hidden sheets, and cells and rows that have only a style, which can reach to the sheet's very end. */
function withoutUnseen(xml: string): string {
  const unlessUnnumbered = (tag: string): string => (/\sr=/.test(tag) ? "" : tag);
  return xml
    .replace(emptyTags("sheet"), (tag) => (/\sstate=["'](veryH|h)idden/.test(tag) ? "" : tag))
    .replace(emptyTags("c"), unlessUnnumbered)
    .replace(emptyTags("row"), unlessUnnumbered);
}

function emptyTags(name: string): RegExp {
  return new RegExp(`<((?:\\w+:)?${name})\\s[^<>]*(?:/>|>\\s*</\\1>)`, "g");
}

function notWorkbook(cause: Error): never {
  throw new Error(`This is not a readable XLSX file (${cause.message}). Save it again, as XLSX or CSV.`);
}

function cellOf(value: unknown): Cell {
  if (value instanceof Date) {
    // A workbook's times have no zone, and as fractions of a day they can fall just short of a second.
    const time = new Date(Math.round(value.getTime() / 1000) * 1000).toJSON() ?? "";
    return time.replace(/(T00:00:00)?\.000Z$/, "");
  }
  return typeof value === "object" && value ? (value as Cell) : String(value ?? "");
}
