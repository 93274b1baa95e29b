// A file of refunds that has been read: choose its rows, preview them, and pay.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Batch as BatchFile } from "../../sheets/bulk/check.ts";
import type { BatchLine } from "../../sheets/bulk/lines.ts";
import { type Plan, planBatch } from "../../sheets/bulk/plan.ts";
import { type Results, runBatch } from "../../sheets/bulk/run.ts";
import { isOpen } from "../../sheets/bulk/tally.ts";
import { sumOf } from "../../sheets/groups.ts";
import { me, pacedApi, refreshStatus } from "../app/session.ts";
import { useTask } from "../app/use-task.ts";
import { OnBehalfOf } from "../new-refund/entry.tsx";
import { Button, Checkbox, Field, Form, type Values } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { Section } from "../ui/page.tsx";
import { count, money, readAmount } from "../words/figures.ts";
import { WORDS } from "../words/problems.ts";
import { BatchResults, BatchRows, BatchTotals } from "./batch-lines.tsx";
import { useJob } from "./use-job.tsx";
import { useTicks } from "./use-ticks.tsx";

const SIMILAR =
  "The sale has another refund of the same amount or reference, which may be this one. Tick a row only if the customer is owed both.";

export function Batch({ file }: { file: BatchFile }): VNode {
  // An outdated plan is kept, so that its notes stay in view while rows are unticked. It cannot be paid.
  const [{ plan, isOutdated, results }, show] = useState<{
    plan?: Plan;
    isOutdated?: true;
    results?: Results;
  }>({});
  const [repeated, setRepeated] = useState<string[]>([]);
  const [similarSeen, setSimilarSeen] = useState(new Map<number, string[]>());
  const job = useJob();

  const outdate = (): void => show((last) => ({ ...last, isOutdated: true }));
  const ticks = useTicks(file, outdate);

  function preview({ name = "", onBehalfOf, ...boxes }: Values): void {
    job.run("Checking the batch", async (controls) => {
      const repeatsBatch = repeated.filter((other) => boxes[`repeats ${other}`]);
      const planned = await planBatch(pacedApi(), file.rows, {
        ...controls,
        name,
        identity: me,
        onBehalfOf,
        // Here each such row is decided by its own tick.
        allowSameAmount: true,
        similarSeen,
        repeatsBatch,
        leftOut: [...ticks.unticked],
        words: WORDS,
      });
      untickSimilar(planned.similar);
      show({ plan: planned });
      setRepeated([...repeatsBatch, ...planned.repeated]);
    });
  }

  /** A row that is ticked after this is paid, unless its sale gains yet another similar refund. */
  function untickSimilar(lines: BatchLine[]): void {
    if (lines.length === 0) return;
    ticks.untickFor({ message: SIMILAR, notes: new Map(lines.map(({ row, message }) => [row, message])) });
    setSimilarSeen(
      new Map([...similarSeen, ...lines.map(({ row, similar = [] }) => [row, similar] as const)]),
    );
  }

  function pay(confirmed: Plan): void {
    job.run("Paying the batch", async (controls) =>
      show({
        plan: confirmed,
        results: await runBatch(pacedApi(), confirmed, controls).finally(refreshStatus),
      }),
    );
  }

  const ticked = file.rows.filter(({ row }) => !ticks.unticked.has(row));
  const current = isOutdated ? undefined : plan;
  return (
    <>
      <Section title={`${count(file.rows.length, "refund")}, ${money(sumOf(file.rows))} in all`}>
        <Form id="batch" onSubmit={preview} onInput={outdate}>
          <div class="pair">
            <Field
              label="Batch name"
              name="name"
              maxLength={64}
              required
              hint="To finish a batch, use its name again: paid rows are not paid twice."
            />
            <OnBehalfOf />
          </div>
          {repeated.map((other) => (
            <Checkbox
              key={other}
              name={`repeats ${other}`}
              label={`These customers are owed the same again as batch ${other} paid them`}
            />
          ))}
        </Form>
      </Section>
      {plan && results ? (
        <BatchResults batch={plan.batch} results={results} focused={!job.busy}>
          <BatchRows {...file} ticks={ticks} lines={results.lines} isFinished />
        </BatchResults>
      ) : (
        <Section title={current ? "Preview" : "Rows to pay"} focused={current && !job.busy}>
          {ticks.notices}
          {current && current.warnings.length > 0 && (
            <Notice tone="warn">{current.warnings.join(" ")}</Notice>
          )}
          {current && <BatchTotals lines={current.lines} />}
          <BatchRows {...file} ticks={ticks} lines={plan?.lines} />
        </Section>
      )}
      {job.view}
      <div class="actions">
        <Button form="batch" primary={!current}>
          {plan ? "Preview again" : "Preview"}
        </Button>
        <span class="quiet">
          {ticked.length} of {count(file.rows.length, "row")} ticked, {money(sumOf(ticked))}
        </span>
      </div>
      {current && !results && <Confirm plan={current} onConfirm={() => pay(current)} />}
    </>
  );
}

function Confirm({ plan, onConfirm }: { plan: Plan; onConfirm(): void }): VNode {
  const { error, run } = useTask();
  const open = plan.lines.filter(isOpen);
  function checkTotal(total: string): void {
    if (readAmount(total, "total") === plan.total) onConfirm();
    else throw new Error(`Nothing was paid: the ticked rows come to ${money(plan.total)}. Check them.`);
  }
  if (open.length === 0) return <Notice>No ticked row can be paid now.</Notice>;
  return (
    <Form class="narrow" onSubmit={({ total = "" }) => run(() => checkTotal(total))}>
      <Field
        label={`Total of the ticked rows (${me.currency})`}
        name="total"
        inputMode="decimal"
        required
        hint="Type it from your own records, as a check on how the file was read."
      />
      <Failure error={error} />
      <div class="actions">
        <Button primary>
          Pay {count(open.length, "refund")}, {money(sumOf(open))}
        </Button>
      </div>
    </Form>
  );
}
