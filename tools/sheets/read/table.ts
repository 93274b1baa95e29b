// What every kind of file shares: its rows of data by role, and an account of the rows that are not data.
import { BadCell, type DataRow, hasStruckOut, quoted, requireValue, textOf } from "./cells.ts";
import { askColumn, findLayout, type Headers, type Layout, nameOf, unreadColumnsOf } from "./columns.ts";
import { findDataRows } from "./not-data.ts";
import { type BadRow, type Choices, chooseSheet, type Reading, type Role, type SheetFile } from "./sheet.ts";

export interface Table extends Layout {
  rows: DataRow[];
  reading: Reading;
}

type CellTest = (text: string, headerName: string) => boolean;

export function openTable(file: SheetFile, headers: Headers, choices: Choices, needed: Role[]): Table {
  const sheet = chooseSheet(file, choices.sheet);
  const layout = findLayout(sheet, headers, choices);
  const { header, headerIndex, columns } = layout;
  for (const role of needed.filter((name) => columns[name] === undefined)) {
    const cause = headerIndex < 0 ? "The file has no header to say" : "No header says";
    throw askColumn(layout, role, `${cause} which column holds the ${role}.`);
  }
  for (const [role, index] of Object.entries(columns) as [Role, number][]) {
    const isStruck = sheet.struckCells?.[headerIndex]?.includes(index) || hasStruckOut(header[index]);
    if (isStruck && !choices[role])
      throw askColumn(layout, role, `The header ${quoted(header[index])} is struck out.`);
  }

  const reading: Reading = {
    format: sheet.name ? `${file.format}, sheet ${quoted(sheet.name)}` : file.format,
    headerRow: headerIndex < 0 ? null : headerIndex + 1,
    columns: Object.entries(columns).map(([role, index]) => ({
      role: role as Role,
      number: index + 1,
      header: textOf(header[index]) || null,
    })),
    unreadColumns: [],
    unit: "major",
    passedOver: [],
    skippedText: [...(sheet.comments ?? [])],
    notes: Object.values(columns).flatMap((i) =>
      sheet.hiddenColumns?.[i] ? `Column ${i + 1} is hidden, and is read.` : [],
    ),
    warnings: [],
  };
  const rows = findDataRows(layout, headers, reading);
  reading.unreadColumns = unreadColumnsOf(layout, rows);
  return { ...layout, rows, reading };
}

/** Asks for a role's column if it has none, and yet one of `rows` has a cell that belongs in it. */
export function askIfSeen(table: Table, role: Role, rows: DataRow[], belongs: CellTest): void {
  if (table.columns[role] !== undefined || table.choices[role] === "none") return;
  const names = table.header.map(nameOf);
  for (const { row, cells } of rows) {
    const seen = cells.find((cell, i) => cell && belongs(textOf(cell), names[i] ?? ""));
    if (seen)
      throw askColumn(table, role, `Row ${row} has ${quoted(seen)}, and no header names the ${role}.`);
  }
}

/** Reads each of `rows`. Those for which `read` throws a `BadCell` are added to `badRows` instead. */
export function readEach<T>(
  table: Table,
  rows: DataRow[],
  badRows: BadRow[],
  read: (row: DataRow) => T,
): T[] {
  const { header, reading, cell } = table;
  const width = rows.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);
  return rows.flatMap((data) => {
    try {
      // An unquoted 1,234.50 is two cells, and the first would be read as the amount.
      const spills = header.length > 0 && data.cells.slice(header.length).some(Boolean);
      if (spills || data.cells.length > Math.max(width, header.length)) {
        throw new BadCell("It has more cells than there are columns. Is a comma not in quotes?");
      }
      for (const { role, number } of reading.columns) requireValue(cell(data, role), role, number);
      return [read(data)];
    } catch (error) {
      if (!(error instanceof BadCell)) throw error;
      badRows.push({ row: data.row, message: error.message });
      return [];
    }
  });
}
