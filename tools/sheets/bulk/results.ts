import { asCellText } from "../../../functions/common/cell-text.ts";
import { toMajorUnits } from "../../../functions/common/money.ts";
import { type CsvColumns, writeCsv } from "../write-csv.ts";
import type { BatchLine } from "./lines.ts";

const COLUMNS: CsvColumns<BatchLine> = {
  row: (line) => line.row,
  crossReference: (line) => asCellText(line.crossReference),
  amountDecimal: (line) => toMajorUnits(line.amount, line.currency),
  currency: (line) => line.currency,
  reference: (line) => asCellText(line.reference ?? ""),
  reason: (line) => asCellText(line.reason ?? ""),
  status: (line) => line.status,
  refundId: (line) => line.refundId,
  gatewayReference: (line) => asCellText(line.gatewayReference ?? ""),
  message: (line) => asCellText(line.message),
  saleAmount: (line) => line.saleAmount && toMajorUnits(line.saleAmount, line.currency),
  // Cut to some of its rows, the file must still say which of two identical rows each one is.
  rowOccurrence: (line) => line.occurrence,
};

export function resultsCsv(lines: BatchLine[]): string {
  return writeCsv(COLUMNS, lines);
}
