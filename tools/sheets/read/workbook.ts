// A workbook's cells, as a spreadsheet shows them.
import { type CellObject, read, SSF, utils, type WorkSheet } from "@e965/xlsx";
import { strFromU8, strToU8, type Unzipped, unzipSync, zipSync } from "fflate";
import { DAY_MS, SECOND_MS } from "../../../functions/common/timing.ts";
import type { Cell } from "./cells.ts";
import { checkSize, type RowText, type Sheet, type SheetFile } from "./sheet.ts";
import { hasStrike, hasStrikeRule, markStrikes, markUnsavedFormulas, readStrikes } from "./workbook-marks.ts";

/** The library is given only what holds cells, so a theme or a chart cannot trip it. */
const NEEDED = /^(\[Content_Types\]\.xml|xl\/(?!theme|chartsheets\/_rels).*\.(xml|rels))$/i;
/** Cells that have only a style can reach to the sheet's very end, and do not count. */
const FILLED_CELL = / r=["']([A-Z]+)(\d+)["'][^<>/]*>(?!\s*<\/)/g;
const OPTIONS = { dense: true, cellNF: true, cellText: false, cellFormula: false, cellHTML: false };

export function openWorkbook(bytes: Uint8Array): SheetFile {
  const parts = unpacked(bytes);
  const texts = Object.values(parts).map((part) => strFromU8(part));
  texts.forEach(checkExtent);
  const hasStrikes = texts.some(hasStrike);
  const isStruckByRule = hasStrikes && hasStrikeRule(texts);
  for (const [i, name] of Object.keys(parts).entries()) {
    const xml = texts[i] ?? "";
    const marked = markUnsavedFormulas(hasStrikes ? markStrikes(xml) : xml);
    if (marked !== xml) parts[name] = strToU8(marked);
  }
  // Only this option tells what is hidden or filled, and it is five times as slow on an export with no styles.
  const cellStyles = hasStrikes || texts.some((xml) => /\shidden=["'](1|true)/.test(xml));
  // Unpacked by us, a part cannot grow past the size that it declares.
  const stored = zipSync(parts, { level: 0 });
  const { Workbook, SheetNames, Sheets } = orRefuse(() => read(stored, { ...OPTIONS, cellStyles }));
  const dayZero = Workbook?.WBProps?.date1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  const sheets = SheetNames.filter((_, i) => !Workbook?.Sheets?.[i]?.Hidden).map((name) => ({
    name,
    ...contentOf(Sheets[name] ?? refuse(`its sheet ${name} is damaged`), dayZero, hasStrikes),
    hasStrikeRule: isStruckByRule,
  }));
  return { format: "XLSX", sheets };
}

function unpacked(bytes: Uint8Array): Unzipped {
  let unpackedBytes = 0;
  function count({ name, originalSize }: { name: string; originalSize: number }): false {
    if (name === "content.xml") throw new Error("it is an OpenDocument file, such as .ods");
    unpackedBytes += originalSize;
    return false;
  }
  orRefuse(() => unzipSync(bytes, { filter: count }));
  checkSize({ bytes: unpackedBytes });
  return orRefuse(() => unzipSync(bytes, { filter: ({ name }) => NEEDED.test(name) }));
}

/** The library takes seconds over a large sheet, so one that is too large is refused first. */
function checkExtent(xml: string): void {
  let [rows, columns] = [0, 0];
  for (const [, letters = "", row] of xml.matchAll(FILLED_CELL)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, utils.decode_col(letters) + 1);
  }
  checkSize({ rows, columns });
}

function contentOf(sheet: WorkSheet, dayZero: number, hasStrikes: boolean): Omit<Sheet, "name"> {
  const isFilled = (cell?: CellObject): boolean => cell?.t === "e" || (cell?.v ?? "") !== "";
  const data: (CellObject[] | undefined)[] = sheet["!data"] ?? [];
  const height = data.findLastIndex((row) => row?.some(isFilled)) + 1;
  const width = data.reduce((most, row = []) => Math.max(most, row.findLastIndex(isFilled) + 1), 0);
  checkSize({ rows: height, columns: width });
  const blanks = new Array(width).fill("");
  const struckCells: number[][] = [];
  const comments: RowText[] = [];
  function shownAt(row: number, column: number): Cell {
    let cell = data[row]?.[column];
    for (const { t } of cell?.c ?? []) comments.push({ row: row + 1, text: readStrikes({ v: t }).text });
    if (cell && hasStrikes) {
      const { text, isStruck } = readStrikes(cell);
      if (isStruck && !struckCells[row]?.push(column)) struckCells[row] = [column];
      if (cell.t === "s") cell = { ...cell, v: text };
    }
    return cellOf(cell, dayZero);
  }
  return {
    rows: Array.from({ length: height }, (_, row) => blanks.map((_, column) => shownAt(row, column))),
    struckCells,
    comments,
    hiddenRows: sheet["!rows"]?.map(({ hidden }) => hidden),
    hiddenColumns: sheet["!cols"]?.map(({ hidden }) => hidden),
  };
}

function cellOf(cell: CellObject | undefined, dayZero: number): Cell {
  if (cell?.t === "e") return utils.format_cell(cell) || "#ERROR!";
  if (typeof cell?.v !== "number") return String(cell?.v ?? "").trim();
  const { v: value, z: format = "General" } = cell;
  if (SSF.is_date(format)) {
    // A workbook's times have no zone, and as fractions of a day they can fall just short of a second.
    const time = new Date(dayZero + Math.round((value * DAY_MS) / SECOND_MS) * SECOND_MS).toJSON() ?? "";
    return time.replace(/(T00:00:00)?\.000Z$/, "") || String(value);
  }
  // A subtraction leaves 0.0999999999999943 for 0.1, and a spreadsheet keeps only 15 digits.
  const number = String(Number(Number(value.toFixed(8)).toPrecision(15)));
  try {
    return { number, shown: /^(General|@)$/i.test(`${format}`) ? number : SSF.format(format, value).trim() };
  } catch {
    // The library does not know every format.
    return { number, shown: number };
  }
}

function orRefuse<T>(open: () => T): T {
  try {
    return open();
  } catch (error) {
    return refuse((error as Error).message);
  }
}

function refuse(cause: string): never {
  throw new Error(`This is not a readable XLSX file (${cause}). Save it again, as XLSX or CSV.`);
}
