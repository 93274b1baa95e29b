import type { VNode } from "preact";
import { api, mayAct } from "../app/session.ts";
import { useLoad, useTask } from "../app/use-task.ts";
import { Button } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { count } from "../words/figures.ts";
import { ago } from "../words/time.ts";

/** `runs` counts this page's runs, after each of which the list is read again. */
export function UnfinishedBatches({ runs }: { runs: number }): VNode {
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
