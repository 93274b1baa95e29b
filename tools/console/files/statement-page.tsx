import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { isTimeZone } from "../../../functions/common/days.ts";
import type { Choices } from "../../sheets/read/sheet.ts";
import { readStatement, type Statement } from "../../sheets/read/statement-lines.ts";
import { type Applied, applyStatement } from "../../sheets/statement/apply.ts";
import { planStatement, type StatementPlan } from "../../sheets/statement/plan.ts";
import { mayAct, me, pacedApi } from "../app/session.ts";
import { Button, Field, Select } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { Page, Section } from "../ui/page.tsx";
import { count } from "../words/figures.ts";
import { WORDS } from "../words/problems.ts";
import { TIME_ZONE } from "../words/time.ts";
import { Matches, Missing } from "./matches.tsx";
import { Sheet } from "./sheet.tsx";
import { useJob } from "./use-job.tsx";

const ZONES = [...new Set(["UTC", TIME_ZONE, ...Intl.supportedValuesOf("timeZone")])].filter(isTimeZone);

export function StatementPage(): VNode {
  return (
    <Page title="Statements">
      <Sheet
        hint="A transaction file from NetPG or your acquirer: CSV, TSV or XLSX. It is read in this browser."
        roles={["sale", "amount", "reference", "date", "time", "type", "status", "currency"]}
        settings={settings}
        read={(file, choices) => readStatement(file, choices, me.currency, WORDS)}
      >
        {(statement, fileName) => <Comparison statement={statement} fileName={fileName} />}
      </Sheet>
    </Page>
  );
}

function settings({ timeZone, refundType, paidStatus }: Choices): VNode {
  return (
    <>
      <Select
        label="Time zone of its dates"
        name="timeZone"
        initial={timeZone}
        options={ZONES.map((zone) => [zone, zone])}
      />
      <Field label="Its word for a refund" name="refundType" initial={refundType} placeholder="Refund" />
      <Field label="Its word for paid" name="paidStatus" initial={paidStatus} placeholder="Settled" />
    </>
  );
}

function Comparison({ statement, fileName }: { statement: Statement; fileName: string }): VNode {
  const [{ plan, applied }, show] = useState<{ plan?: StatementPlan; applied?: Applied }>({});
  const job = useJob();

  function run(title: string, confirmed?: StatementPlan): void {
    job.run(title, async (controls) => {
      const client = pacedApi();
      const work = { ...controls, words: WORDS };
      // If it is stopped half way, the old preview no longer holds.
      show({});
      if (confirmed)
        show({ plan: confirmed, applied: await applyStatement(client, confirmed, fileName, work) });
      else show({ plan: await planStatement(client, statement, me.currency, work) });
    });
  }

  const changes = plan ? plan.changes.length + plan.blocks.length : 0;
  const lacking = plan ? plan.missing.length + plan.missingInDoubt.length : 0;
  const { lines, disputes, failures, reversals } = statement;
  const rows = lines.length + disputes.length + failures.length + reversals.length;
  if (rows === 0) {
    return (
      <Notice tone="warn" title="No row is a paid refund.">
        If the file has another word for one, give it under “Change how it is read”.
      </Notice>
    );
  }
  return (
    <>
      <div class="actions">
        <Button primary={!plan} onClick={() => run("Comparing the statement")}>
          Compare {count(rows, "row")} with our records
        </Button>
      </div>
      {job.view}
      {plan && (
        <Section title={applied ? "Results" : "Preview"} focused={!job.busy}>
          <Matches plan={plan} disputes={disputes} applied={applied}>
            {lacking > 0 && (
              <Notice
                tone="warn"
                title={`The file lacks ${count(lacking, "refund")} from its dates, listed below.`}
              />
            )}
            {applied && (
              <Notice
                tone={applied.notDone.size > 0 ? "warn" : "good"}
                title={`${changes - applied.notDone.size} of ${count(changes, "change")} made.`}
              >
                {applied.notDone.size > 0 && "Compare again for the rest. Nothing is applied twice."}
              </Notice>
            )}
          </Matches>
          {changes === 0 && <Notice>There is nothing to apply.</Notice>}
          {mayAct() && !applied && changes > 0 && (
            <div class="actions">
              <Button primary onClick={() => run("Applying the statement", plan)}>
                Apply {count(changes, "change")}
              </Button>
              <span class="quiet">This changes our records, and moves no money.</span>
            </div>
          )}
        </Section>
      )}
      <Missing
        title="In doubt, and not in the file"
        refunds={plan?.missingInDoubt}
        advice="This does not prove that they were not paid. Ask NetPG's support before you resolve them."
      />
      <Missing
        title="Paid, and not in the file"
        refunds={plan?.missing}
        advice="NetPG can pay without recording it, so do not refund these again. Ask its support."
      />
    </>
  );
}
