import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { checkRows } from "../../sheets/bulk/check.ts";
import { type Plan, planBatch } from "../../sheets/bulk/plan.ts";
import { type Results, runBatch } from "../../sheets/bulk/run.ts";
import { isOpen, sum } from "../../sheets/bulk/tally.ts";
import { type BulkRow, readBulkRows } from "../../sheets/read/bulk-rows.ts";
import type { Choices, SheetFile } from "../../sheets/read/sheet.ts";
import { me, pacedApi } from "../app/session.ts";
import { useTask } from "../app/use-task.ts";
import { OnBehalfOf } from "../hand-refund/entry.tsx";
import { Button, Field, Form, type Values } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { Page, Section } from "../ui/page.tsx";
import { count, money, readAmount } from "../words/figures.ts";
import { BatchLines, BatchResults } from "./batch-lines.tsx";
import { inWords } from "./in-words.ts";
import { Sheet } from "./sheet.tsx";
import { useJob } from "./use-job.tsx";

export function BulkPage(): VNode {
  return (
    <Page title="Bulk refunds">
      <Sheet
        hint="CSV, TSV or XLSX, with a sale and an amount in each row. Nothing is paid until you confirm."
        roles={["sale", "amount", "reference", "saleAmount", "reason", "currency"]}
        read={read}
      >
        {({ rows }) => <Batch rows={rows} />}
      </Sheet>
    </Page>
  );
}

function read(file: SheetFile, choices: Choices): ReturnType<typeof readBulkRows> {
  const found = readBulkRows(file, choices, me.currency);
  const badRows = [...found.badRows, ...checkRows(found.rows, me.currency)];
  return { ...found, badRows: badRows.sort((a, b) => a.row - b.row) };
}

function Batch({ rows }: { rows: BulkRow[] }): VNode {
  const [plan, setPlan] = useState<Plan>();
  const [results, setResults] = useState<Results>();
  const job = useJob();
  const check = useTask();

  function preview({ name = "", onBehalfOf, allowSameAmount }: Values): void {
    job.run("Checking the batch", async (controls) => {
      const options = { name, identity: me, onBehalfOf, allowSameAmount: Boolean(allowSameAmount) };
      setPlan(await planBatch(pacedApi(), rows, { ...options, ...controls }));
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
        setResults(await runBatch(pacedApi(), confirmed, controls)),
      );
    });
  }

  const open = plan?.lines.filter(isOpen) ?? [];
  return (
    <>
      <Section title={`${count(rows.length, "refund")}, ${money(sum(rows))} in all`}>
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
          <div class="actions">
            <Button primary={!plan}>Preview</Button>
          </div>
        </Form>
      </Section>
      {job.view}
      {plan && results && !job.busy && <BatchResults batch={plan.batch} results={results} />}
      {plan && !results && (
        <Section title="Preview" focused={!job.busy}>
          {plan.warnings.length > 0 && <Notice tone="warn">{inWords(plan.warnings.join(" "))}</Notice>}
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
                  Pay {count(open.length, "refund")}, {money(sum(open))}
                </Button>
              </div>
            </Form>
          )}
        </Section>
      )}
    </>
  );
}
