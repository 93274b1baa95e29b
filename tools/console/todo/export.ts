import { asCellText } from "../../../functions/common/cell-text.ts";
import { localTime } from "../../../functions/common/days.ts";
import { toMajorUnits } from "../../../functions/common/money.ts";
import { type CsvColumns, writeCsv } from "../../sheets/write-csv.ts";
import { pageOf } from "../refunds/columns.tsx";
import type { CustomerRefund } from "../refunds/customer-refund.ts";
import { stageOf } from "../words/stage.ts";
import { TIME_ZONE } from "../words/time.ts";
import { GROUPS, groupOf } from "./groups.ts";

const COLUMNS: CsvColumns<CustomerRefund> = {
  "To do": (row) => GROUPS[groupOf(row)].title,
  Status: (row) => stageOf(row).name,
  Why: (row) => stageOf(row).why,
  "Next step": (row) => stageOf(row).next,
  Amount: (row) => toMajorUnits(row.amount, row.currency),
  Currency: (row) => row.currency,
  Reference: (row) => asCellText(row.reference ?? ""),
  Sale: (row) => asCellText(row.crossReference),
  Reason: (row) => asCellText(row.reason ?? ""),
  From: (row) => asCellText(row.client),
  Requested: (row) => localTime(Date.parse(row.createdAt), TIME_ZONE),
  Page: (row) => new URL(pageOf(row), location.href).href,
};

export function toCsv(rows: CustomerRefund[]): string {
  return writeCsv(COLUMNS, rows);
}
