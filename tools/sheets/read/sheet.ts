// What goes into the reader and what comes out. Rows are numbered as a spreadsheet numbers them.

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

export type Flag = "sheet" | "hiddenRows" | "unit" | "dateOrder" | "refundType" | "paidStatus" | "timeZone";
type Setting = Role | Flag;

/** What a person has settled about a file. A role takes a header, a 1-based number or `none`. */
export type Choices = Partial<Record<Setting, string>>;

/** A workbook's number has its digits, and the text that its format makes of them. */
export type Cell = string | { number: string; shown: string };

export interface DataRow {
  row: number;
  cells: Cell[];
}

export interface Sheet {
  name: string;
  rows: Cell[][];
  hiddenRows?: (boolean | undefined)[];
  hiddenColumns?: (boolean | undefined)[];
}

export interface SheetFile {
  format: string;
  /** One for a text file. */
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
  unit: "major" | "minor";
  passedOver: { reason: string; count: number; firstRow: number }[];
  notes: string[];
  /** Where the file disagrees with itself. */
  warnings: string[];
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

/** One row cannot be read. The rest of the file still can. */
export class BadCell extends Error {}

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
  // Excel's own limit, and the rectangle that a workbook's one stray cell would make us fill.
  if (columns > 16_384 || rows * columns > 25_000_000)
    throw new Error("The file has too many columns. Delete the unused ones.");
}

/** No role takes text this long, and a pattern can take minutes over a huge cell. */
export function textOf(cell: Cell = ""): string {
  return (typeof cell === "string" ? cell : cell.shown).slice(0, 1000);
}

/** What a failed formula shows. */
export function isError(cell: Cell): boolean {
  return /^(#N\/A|#[A-Z/0]+[!?]|Err:\d+)$/.test(textOf(cell));
}

export function quoted(cell: Cell | undefined): string {
  const text = textOf(cell);
  return `"${text.length > 40 ? `${text.slice(0, 40)}…` : text}"`;
}
