import Papa from "papaparse";

/** Each column's header, and how to get its cell from a row. */
export type CsvColumns<Row> = Record<string, (row: Row) => string | number | null | undefined>;

/** Excel reads UTF-8 only behind a byte-order mark. */
export function writeCsv<Row>(columns: CsvColumns<Row>, rows: Row[]): string {
  const cells = rows.map((row) => Object.values(columns).map((cell) => cell(row)));
  return `\ufeff${Papa.unparse([Object.keys(columns), ...cells])}\r\n`;
}
