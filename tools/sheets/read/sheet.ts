// What goes into the reader and what comes out. Rows are numbered as a spreadsheet numbers them.
import { type Cell, quoted } from "./cells.ts";

export type Role =
  | "sale"
  | "amount"
  | "reference"
  | "currency"
  | "date"
  | "time"
  | "type"
  | "status"
  | "saleAmount"
  | "reason"
  | "occurrence";

export type Flag =
  | "sheet"
  | "hiddenRows"
  | "struckRows"
  | "totalRows"
  | "unit"
  | "decimalMark"
  | "dateOrder"
  | "refundType"
  | "paidStatus"
  | "timeZone";
type Setting = Role | Flag;

/** A person's answers about a file. A role takes a header, a column's number from 1, or `none`. */
export type Choices = Partial<Record<Setting, string>>;

export interface Sheet {
  name: string;
  rows: Cell[][];
  hiddenRows?: (boolean | undefined)[];
  hiddenColumns?: (boolean | undefined)[];
  /** For each row, the columns whose whole cell is struck out. */
  struckCells?: (number[] | undefined)[];
  /** Conditional formatting may strike cells out, and the workbook does not record which. */
  hasStrikeRule?: boolean;
  comments?: RowText[];
}

export interface RowText {
  row: number;
  text: string;
}

export interface SheetFile {
  format: string;
  /** A text file has one sheet. */
  sheets: Sheet[];
}

export interface BadRow {
  row: number;
  message: string;
}

/** How a file was read, to be shown beside whatever comes of it. */
export interface Reading {
  format: string;
  headerRow: number | null;
  columns: { role: Role; number: number; header: string | null }[];
  unreadColumns: { number: number; header: string | null; sample: string[] }[];
  unit: "major" | "minor";
  passedOver: { reason: string; count: number; firstRow: number }[];
  /** The titles, headings, notes, totals and comments that were passed over. */
  skippedText: RowText[];
  notes: string[];
  /** Where the file disagrees with itself. */
  warnings: string[];
}

const MAX_REASONS = 30;

export function passOver({ passedOver }: Reading, row: number, why: string): void {
  const isListed = passedOver.length < MAX_REASONS || passedOver.some(({ reason }) => reason === why);
  const reason = isListed ? why : "of other kinds";
  const known = passedOver.find((entry) => entry.reason === reason);
  if (known) known.count++;
  else passedOver.push({ reason, count: 1, firstRow: row });
}

export interface Option {
  value: string;
  label: string;
  /** Some cells of the column that this option names. */
  sample?: string[];
}

/** The file can be read in more than one way. Read it again with `choices[setting]` set to an option. */
export class SheetQuestion extends Error {
  override readonly name = "SheetQuestion";
  readonly setting: Setting;
  readonly options: Option[];

  constructor(setting: Setting, cause: string, options: Option[]) {
    super(cause);
    this.setting = setting;
    this.options = options;
  }
}

export function skipOrInclude(setting: Setting, cause: string): SheetQuestion {
  return new SheetQuestion(setting, cause, [
    { value: "skip", label: "Leave those rows out" },
    { value: "include", label: "Read them like the other rows" },
  ]);
}

/** "row 3", "rows 3, 4, 9", or the first ten and a count of the rest. */
export function listRows(rows: number[]): string {
  const more = rows.length > 10 ? ` and ${rows.length - 10} more` : "";
  return `${rows.length === 1 ? "row" : "rows"} ${rows.slice(0, 10).join(", ")}${more}`;
}

export const MAX_ROWS = 200_000;
const MAX_BYTES = 50 * 2 ** 20;

export function checkSize({
  bytes = 0,
  rows = 0,
  columns = 0,
}: Partial<Record<"bytes" | "rows" | "columns", number>>): void {
  if (bytes > MAX_BYTES) throw new Error("The file holds more than 50 MB. Split it.");
  // The header is not counted.
  if (rows > MAX_ROWS + 1) throw new Error("The file has more than 200,000 rows. Split it.");
  // Excel's own limit, and a limit on cells: one stray cell far from the data makes a workbook huge.
  if (columns > 16_384 || rows * columns > 25_000_000)
    throw new Error("The file has too many columns. Delete the unused ones.");
}

export function chooseSheet({ sheets }: SheetFile, name?: string): Sheet {
  const filled = sheets.filter(({ rows }) => rows.some((row) => row.some(Boolean)));
  if (filled.length === 0) throw new Error("The file is empty.");
  const [sheet, another] = filled.filter((one) => !name || one.name.toLowerCase() === name.toLowerCase());
  if (sheet && !another) return sheet;
  const options = filled.map((one) => ({ value: one.name, label: one.name }));
  const cause = name ? `There is no sheet ${quoted(name)}.` : "The workbook has several sheets.";
  throw new SheetQuestion("sheet", cause, options);
}
