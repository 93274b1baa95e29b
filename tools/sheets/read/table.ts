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
  unreadColumnsOf,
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
  listRows,
  quoted,
  type Reading,
  type Role,
  rowText,
  type Sheet,
  type SheetFile,
  SheetQuestion,
  STRUCK_OUT,
  skipOrInclude,
  struckOut,
  textOf,
  UNSAVED_FORMULA,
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
  for (const [role, index] of Object.entries(columns) as [Role, number][]) {
    const isStruck =
      sheet.struckCells?.[headerIndex]?.includes(index) || textOf(header[index]).includes(STRUCK_OUT);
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
      return styleOf(textOf(header[columns[role] ?? -1]), cells, currency, { ...choices, usual });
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
          for (const { role, number } of reading.columns) requireValue(table.cell(data, role), role, number);
          result.good.push(read(data));
        } catch (error) {
          if (!(error instanceof BadCell)) throw error;
          result.badRows.push({ row: data.row, message: error.message });
        }
      }
      return result;
    },
  };

  addRows(table, headers, choices);
  reading.unreadColumns = unreadColumnsOf(layout, table.rows);
  return table;
}

function requireValue(cell: Cell, role: Role, column: number): void {
  const text = textOf(cell);
  const bad = (why: string): BadCell => new BadCell(`Column ${column} ${why}.`);
  if (text.includes(STRUCK_OUT)) throw bad(`has struck-out text: ${quoted(cell)}. Leave only what applies`);
  if (role === "reason") return;
  if (isError(cell)) throw bad(`shows ${quoted(cell)}`);
  if (text === UNSAVED_FORMULA)
    throw bad("has a formula with no saved value. Open the file in a spreadsheet, and save it");
}

/** Puts each of the sheet's rows in the table, or records why it was passed over. */
function addRows(table: Table, headers: Headers, choices: Choices): void {
  const { layout, reading, cell } = table;
  const { headerIndex, columns, hiddenRows = [], struckCells = [] } = layout;
  const isOfAList = (data: DataRow): boolean =>
    (looksLikeSale(textOf(cell(data, "sale"))) && figureOf(cell(data, "amount")) !== undefined) ||
    (["sale", "amount"] as const).every((role) =>
      data.cells.some((one) => namesRole(one, role, headers, choices)),
    );
  const isStruckRow = (index: number): boolean =>
    [columns.sale ?? columns.reference, columns.amount].every((i) => struckCells[index]?.includes(i ?? -1));

  const whyNotData = notDataFinder(layout, table.rows, reading.warnings);
  function whyPassedOver(data: DataRow, index: number): string | undefined {
    if (index < headerIndex) return "above the header";
    if (hiddenRows[index] && choices.hiddenRows === "skip") return "hidden";
    return isStruckRow(index) && choices.struckRows === "skip" ? "struck out" : whyNotData(data);
  }

  for (const [index, cells] of layout.rows.entries()) {
    if (index === headerIndex) continue;
    // A struck-out row is a question, below. In any other row, a struck-out cell must not pass for a live one.
    const struck = isStruckRow(index) ? undefined : struckCells[index];
    const marked = struck && cells.map((one, i) => (struck.includes(i) ? struckOut(textOf(one)) : one));
    const data = { row: index + 1, cells: marked ?? cells };
    if (index < headerIndex && isOfAList(data)) {
      throw new Error(
        `Row ${data.row} looks like part of a list, but is above the header on row ${headerIndex + 1}. Give the file one header, at the top.`,
      );
    }
    const reason = whyPassedOver(data, index);
    if (reason) table.passOver(data.row, reason);
    else table.rows.push(data);
    const isQuoted = index < headerIndex || reason === "a note" || reason === "a total";
    const text = isQuoted && rowText(data.cells);
    if (text) reading.skippedText.push({ row: data.row, text });
  }

  function askUnlessIncluded(
    setting: "hiddenRows" | "struckRows",
    state: string,
    test: (index: number) => unknown,
  ): void {
    const rows = table.rows.map(({ row }) => row).filter((row) => test(row - 1));
    if (rows.length === 0) return;
    if (choices[setting] !== "include")
      throw skipOrInclude(setting, `Some rows are ${state}: ${listRows(rows)}.`);
    reading.notes.push(`Rows that are ${state} are read too.`);
  }
  askUnlessIncluded("hiddenRows", "hidden or filtered out", (index) => hiddenRows[index]);
  askUnlessIncluded("struckRows", "struck out", isStruckRow);
  if (layout.hasStrikeRule && choices.struckRows !== "include") {
    const cause =
      "Conditional formatting may strike rows out, and the workbook does not record which. Delete those rows and the rule, unless every row is to be read.";
    throw new SheetQuestion("struckRows", cause, [{ value: "include", label: "Read every row" }]);
  }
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
