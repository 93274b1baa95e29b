import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { type Batch as BatchFile, readBatch } from "../../sheets/bulk/check.ts";
import { type Choices, type SheetFile, SheetQuestion } from "../../sheets/read/sheet.ts";
import { api, mayAct, me } from "../app/session.ts";
import { useLoad, useTask } from "../app/use-task.ts";
import { Button } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { count } from "../words/figures.ts";
import { WORDS } from "../words/problems.ts";
import { ago } from "../words/time.ts";
import { Batch } from "./batch.tsx";
import { columnName } from "./lines.tsx";
import { Sheet } from "./sheet.tsx";

export function BulkPage(): VNode {
  const [runs, setRuns] = useState(0);
  return (
    <Page title="Bulk refunds">
      <UnfinishedBatches runs={runs} />
      <Sheet
        hint="CSV, TSV or XLSX, with a sale and an amount in each row. Nothing is paid until you confirm."
        roles={["sale", "amount", "reference", "saleAmount", "reason", "currency"]}
        read={readWithOrderNumbers}
      >
        {(file) => <Batch file={file} onRun={() => setRuns(runs + 1)} />}
      </Sheet>
    </Page>
  );
}

/** `runs` counts this page's runs, after each of which the list is read again. */
function UnfinishedBatches({ runs }: { runs: number }): VNode {
  const status = useLoad(() => api.status(), [runs]);
  const { error, run } = useTask();
  const giveUp = (name: string, rows: number): Promise<void> =>
    run(() => api.reportBatch({ name, rows, left: 0 }).then(status.reload));
  return (
    <>
      {status.value?.unfinishedBatches.map(({ name, rows, left, operator, updatedAt }) => (
        <Notice key={name} tone="warn" title={`Batch ${name} has ${left} of ${count(rows, "row")} left.`}>
          {operator} last ran it {ago(updatedAt)}. To finish it, choose its file, use the same name, and
          untick any rows that they did.{" "}
          {mayAct() && <Button onClick={() => giveUp(name, rows)}>Nothing more is owed</Button>}
        </Notice>
      ))}
      <Failure error={error ?? status.error} />
    </>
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
