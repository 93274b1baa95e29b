import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { readBatch } from "../../sheets/bulk/check.ts";
import { type Plan, planBatch } from "../../sheets/bulk/plan.ts";
import { type Results, runBatch } from "../../sheets/bulk/run.ts";
import { isOpen } from "../../sheets/bulk/tally.ts";
import { sumOf } from "../../sheets/groups.ts";
import type { BulkRow } from "../../sheets/read/bulk-rows.ts";
import { me, pacedApi } from "../app/session.ts";
import { useTask } from "../app/use-task.ts";
import { OnBehalfOf } from "../new-refund/entry.tsx";
import { Button, Field, Form, type Values } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { Page, Section } from "../ui/page.tsx";
import { count, money, readAmount } from "../words/figures.ts";
import { WORDS } from "../words/problems.ts";
import { BatchLines, BatchResults } from "./batch-lines.tsx";
import { Sheet } from "./sheet.tsx";
import { UnfinishedBatches } from "./unfinished.tsx";
import { useJob } from "./use-job.tsx";

export function BulkPage(): VNode {
  const [runs, setRuns] = useState(0);
  return (
    <Page title="Bulk refunds">
      <UnfinishedBatches runs={runs} />
      <Sheet
        hint="CSV, TSV or XLSX, with a sale and an amount in each row. Nothing is paid until you confirm."
        roles={["sale", "amount", "reference", "saleAmount", "reason", "currency"]}
        read={(file, choices) => readBatch(file, choices, me.currency, WORDS)}
      >
        {({ rows }) => <Batch rows={rows} onRun={() => setRuns(runs + 1)} />}
      </Sheet>
    </Page>
  );
}

function Batch({ rows, onRun }: { rows: BulkRow[]; onRun(): void }): VNode {
  const [plan, setPlan] = useState<Plan>();
  const [results, setResults] = useState<Results>();
  const [repeated, setRepeated] = useState<string[]>([]);
  const job = useJob();
  const check = useTask();

  function preview({ name = "", onBehalfOf, allowSameAmount, ...ticks }: Values): void {
    job.run("Checking the batch", async (controls) => {
      const repeatsBatch = repeated.filter((other) => ticks[`repeats ${other}`]);
      const options = {
        name,
        identity: me,
        onBehalfOf,
        allowSameAmount: Boolean(allowSameAmount),
        repeatsBatch,
      };
      const planned = await planBatch(pacedApi(), rows, { ...options, ...controls, words: WORDS });
      setPlan(planned);
      setRepeated([...repeatsBatch, ...planned.repeated]);
      setResults(undefined);
    });
  }

  function pay(confirmed: Plan, total: string): void {
    void check.run(() => {
      if (readAmount(total, "total") !== confirmed.total) {
        throw new Error(
          `Nothing was paid: the file comes to ${money(confirmed.total)}. Check how it was read.`,
        );
      }
      job.run("Paying the batch", async (controls) =>
        setResults(await runBatch(pacedApi(), confirmed, controls).finally(onRun)),
      );
    });
  }

  const open = plan?.lines.filter(isOpen) ?? [];
  return (
    <>
      <Section title={`${count(rows.length, "refund")}, ${money(sumOf(rows))} in all`}>
        {/* A preview holds only for the settings that it was made with. */}
        <Form onSubmit={preview} onInput={() => results || setPlan(undefined)}>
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
          <label class="choice">
            <input type="checkbox" name="allowSameAmount" /> Also pay rows whose sale already has a refund of
            the same amount
          </label>
          {repeated.map((other) => (
            <label class="choice" key={other}>
              <input type="checkbox" name={`repeats ${other}`} /> These customers are owed the same again as
              batch {other} paid them
            </label>
          ))}
          <div class="actions">
            <Button primary={!plan}>Preview</Button>
          </div>
        </Form>
      </Section>
      {job.view}
      {plan && results && !job.busy && <BatchResults batch={plan.batch} results={results} />}
      {plan && !results && (
        <Section title="Preview" focused={!job.busy}>
          {plan.warnings.length > 0 && <Notice tone="warn">{plan.warnings.join(" ")}</Notice>}
          <BatchLines lines={plan.lines} />
          {open.length === 0 ? (
            <Notice>No row of this file can be paid now.</Notice>
          ) : (
            <Form class="narrow" onSubmit={({ total = "" }) => pay(plan, total)}>
              <Field
                label={`The whole file's total (${me.currency})`}
                name="total"
                inputMode="decimal"
                required
                hint="Type it from your own records, as a check on how the file was read."
              />
              <Failure error={check.error} />
              <div class="actions">
                <Button primary>
                  Pay {count(open.length, "refund")}, {money(sumOf(open))}
                </Button>
              </div>
            </Form>
          )}
        </Section>
      )}
    </>
  );
}
