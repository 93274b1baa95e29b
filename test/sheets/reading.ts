import { join } from "node:path";
import { readBulkRows } from "../../tools/sheets/read/bulk-rows.ts";
import { openFile } from "../../tools/sheets/read/file.ts";
import { readStatement } from "../../tools/sheets/read/statement-lines.ts";

export const fixture = (name) => join(import.meta.dirname, `../fixtures/sheets/${name}.xlsx`);
export const open = (content) => openFile(typeof content === "string" ? Buffer.from(content) : content);
export async function bulk(content, choices = {}, currency = "GBP") {
  const { rows, badRows, table } = readBulkRows(await open(content), choices, currency);
  return { rows, badRows, reading: table.reading };
}
export const statement = async (content, choices = {}) => readStatement(await open(content), choices, "GBP");
export const pairs = ({ rows, lines }) =>
  (rows ?? lines).map(({ crossReference, amount }) => [crossReference, amount]);
