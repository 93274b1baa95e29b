// What every kind of file shares: its rows of data by role, and an account of the rows that are not data.
import { type AmountStyle, figureOf, styleOf } from "./amounts.ts";
import {
  askColumn,
  cellReader,
  findLayout,
  type Headers,
  type Layout,
  nameOf,
  namesRole,
} from "./columns.ts";
import { notDataFinder } from "./not-data.ts";
import { looksLikeSale } from "./references.ts";
import {
  BadCell,
  type BadRow,
  type Cell,
  type Choices,
  type DataRow,
  isError,
  quoted,
  type Reading,
  type Role,
  type Sheet,
  type SheetFile,
  SheetQuestion,
  textOf,
} from "./sheet.ts";

export interface Table {
  layout: Layout;
  rows: DataRow[];
  reading: Reading;
  /** Empty if the file has no such column. */
  cell(row: DataRow, role: Role): Cell;
  passOver(row: number, reason: string): void;
  /** `usual` is the unit to take if the column does not show its own. */
  styleOf(role: Role, currency: string, usual?: Reading["unit"]): AmountStyle;
  /** Asks for a role's column if it has none, and yet one of `rows` has a cell that belongs in it. */
  askIfSeen(role: Role, rows: DataRow[], belongs: (text: string, headerName: string) => boolean): void;
  /** Reads each of `rows`, and sets aside those for which `read` throws a `BadCell`. */
  readEach<T>(rows: DataRow[], read: (row: DataRow) => T): { good: T[]; badRows: BadRow[] };
}

const MAX_REASONS = 30;

export function openTable(file: SheetFile, headers: Headers, choices: Choices, needed: Role[]): Table {
  const sheet = chooseSheet(file, choices.sheet);
  const layout = findLayout(sheet, headers, choices);
  const { header, headerIndex, columns } = layout;
  for (const role of needed.filter((name) => columns[name] === undefined)) {
    const cause = headerIndex < 0 ? "The file has no header to say" : "No header says";
    throw askColumn(layout, role, `${cause} which column holds the ${role}.`);
  }

  const reading: Reading = {
    format: sheet.name ? `${file.format}, sheet ${quoted(sheet.name)}` : file.format,
    headerRow: headerIndex < 0 ? null : headerIndex + 1,
    columns: Object.entries(columns).map(([role, index]) => ({
      role: role as Role,
      number: index + 1,
      header: textOf(header[index]) || null,
    })),
    unit: "major",
    passedOver: [],
    notes: Object.values(columns).flatMap((i) =>
      sheet.hiddenColumns?.[i] ? `Column ${i + 1} is hidden, and is read.` : [],
    ),
    warnings: [],
  };
  const table: Table = {
    layout,
    reading,
    rows: [],
    cell: cellReader(layout),

    passOver(row, why) {
      const { passedOver } = reading;
      const isListed = passedOver.length < MAX_REASONS || passedOver.some(({ reason }) => reason === why);
      const reason = isListed ? why : "of other kinds";
      const known = passedOver.find((entry) => entry.reason === reason);
      if (known) known.count++;
      else passedOver.push({ reason, count: 1, firstRow: row });
    },

    styleOf(role, currency, usual) {
      const cells = table.rows.map((row) => table.cell(row, role));
      return styleOf(textOf(header[columns[role] ?? -1]), cells, currency, { given: choices.unit, usual });
    },

    askIfSeen(role, rows, belongs) {
      if (columns[role] !== undefined || choices[role] === "none") return;
      const names = header.map(nameOf);
      for (const { row, cells } of rows) {
        const seen = cells.find((cell, i) => cell && belongs(textOf(cell), names[i] ?? ""));
        if (!seen) continue;
        throw askColumn(layout, role, `Row ${row} has ${quoted(seen)}, and no header names the ${role}.`);
      }
    },

    readEach<T>(rows: DataRow[], read: (row: DataRow) => T) {
      const width = rows.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);
      const result = { good: [] as T[], badRows: [] as BadRow[] };
      for (const data of rows) {
        try {
          // An unquoted 1,234.50 is two cells, and the first would be read as the amount.
          const spills = header.length > 0 && data.cells.slice(header.length).some(Boolean);
          if (spills || data.cells.length > Math.max(width, header.length)) {
            throw new BadCell("It has more cells than there are columns. Is a comma not in quotes?");
          }
          const failed = reading.columns.find(
            ({ role }) => role !== "reason" && isError(table.cell(data, role)),
          );
          if (failed)
            throw new BadCell(`Column ${failed.number} shows ${quoted(table.cell(data, failed.role))}.`);
          result.good.push(read(data));
        } catch (error) {
          if (!(error instanceof BadCell)) throw error;
          result.badRows.push({ row: data.row, message: error.message });
        }
      }
      return result;
    },
  };

  const isOfAList = (data: DataRow): boolean =>
    (looksLikeSale(textOf(table.cell(data, "sale"))) && figureOf(table.cell(data, "amount")) !== undefined) ||
    (["sale", "amount"] as const).every((role) =>
      data.cells.some((cell) => namesRole(cell, role, headers, choices)),
    );

  const whyNotData = notDataFinder(layout, table.rows, reading.warnings);
  for (const [index, cells] of sheet.rows.entries()) {
    const data = { row: index + 1, cells };
    if (index < headerIndex && isOfAList(data)) {
      throw new Error(
        `Row ${data.row} looks like part of a list, but is above the header on row ${headerIndex + 1}. Give the file one header, at the top.`,
      );
    }
    if (index === headerIndex) continue;
    const isSkipped = sheet.hiddenRows?.[index] && choices.hiddenRows === "skip";
    const reason = index < headerIndex ? "above the header" : isSkipped ? "hidden" : whyNotData(data);
    if (reason) table.passOver(data.row, reason);
    else table.rows.push(data);
  }

  const hidden = table.rows.find(({ row }) => sheet.hiddenRows?.[row - 1]);
  if (hidden && choices.hiddenRows !== "include") {
    throw new SheetQuestion("hiddenRows", `Some rows are hidden or filtered out, from row ${hidden.row}.`, [
      { value: "skip", label: "Read only the rows that are shown" },
      { value: "include", label: "Read the hidden rows too" },
    ]);
  }
  if (hidden) reading.notes.push("Hidden rows are read too.");
  return table;
}

function chooseSheet({ sheets }: SheetFile, name?: string): Sheet {
  const filled = sheets.filter(({ rows }) => rows.some((row) => row.some(Boolean)));
  if (filled.length === 0) throw new Error("The file is empty.");
  const [sheet, another] = filled.filter((one) => !name || one.name.toLowerCase() === name.toLowerCase());
  if (sheet && !another) return sheet;
  const options = filled.map((one) => ({ value: one.name, label: one.name }));
  const cause = name ? `There is no sheet ${quoted(name)}.` : "The workbook has several sheets.";
  throw new SheetQuestion("sheet", cause, options);
}
