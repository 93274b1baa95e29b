import type { VNode } from "preact";
import type { ServiceStatus } from "../../client/types.ts";
import { type Batch as BatchFile, readBatch } from "../../sheets/bulk/check.ts";
import { type Choices, type SheetFile, SheetQuestion } from "../../sheets/read/sheet.ts";
import { api, me, refreshStatus } from "../app/session.ts";
import { useTask } from "../app/use-task.ts";
import { Button } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { count } from "../words/figures.ts";
import { WORDS } from "../words/problems.ts";
import { ago } from "../words/time.ts";
import { Batch } from "./batch.tsx";
import { columnName } from "./lines.tsx";
import { Sheet } from "./sheet.tsx";

export function BulkPage({ status }: { status?: ServiceStatus }): VNode {
  const { error, run } = useTask();
  const giveUp = (name: string, rows: number): Promise<void> =>
    run(() => api.reportBatch({ name, rows, left: 0 }).then(refreshStatus));
  return (
    <Page title="Bulk refunds">
      {status?.unfinishedBatches.map(({ name, rows, left, operator, updatedAt }) => (
        <Notice key={name} tone="warn" title={`Batch ${name} has ${left} of ${count(rows, "row")} left.`}>
          {operator} last ran it {ago(updatedAt)}. To finish it, choose its file, use the same name, and
          untick any rows that they did.{" "}
          <Button onClick={() => giveUp(name, rows)}>Nothing more is owed</Button>
        </Notice>
      ))}
      <Failure error={error} />
      <Sheet
        hint="CSV, TSV or XLSX, with a sale and an amount in each row. Nothing is paid until you confirm."
        roles={["sale", "amount", "reference", "saleAmount", "reason", "currency"]}
        read={readWithOrderNumbers}
      >
        {(file) => <Batch file={file} />}
      </Sheet>
    </Page>
  );
}

/** Asks for the order number's column where no header names it, since search finds a refund by that. */
function readWithOrderNumbers(file: SheetFile, choices: Choices): BatchFile {
  const found = readBatch(file, choices, me.currency, WORDS);
  const { columns, unreadColumns } = found.reading;
  const isSettled = choices.reference !== undefined || columns.some(({ role }) => role === "reference");
  if (isSettled || unreadColumns.length === 0 || found.badRows.length > 0) return found;
  throw new SheetQuestion(
    "reference",
    "Which column is the order number? It becomes each refund's reference.",
    [
      ...unreadColumns.map((column) => ({
        ...column,
        value: String(column.number),
        label: columnName(column),
      })),
      { value: "none", label: "None of these" },
    ],
  );
}
