// One group of To do: its refunds, and the buttons that act on those that are ticked.
import type { VNode } from "preact";
import { sumOf } from "../../sheets/groups.ts";
import { mayAct } from "../app/session.ts";
import { CaseButtons } from "../changes/case-buttons.tsx";
import { CancelButton, PayButton } from "../changes/pay-buttons.tsx";
import type { Changes } from "../changes/use-changes.ts";
import { COLUMNS, matchColumn } from "../refunds/columns.tsx";
import { type CustomerRefund, isUndecided } from "../refunds/customer-refund.ts";
import { Checkbox } from "../ui/form.tsx";
import { Section } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";
import { needsCheck, stageOf } from "../words/stage.ts";
import { ago } from "../words/time.ts";
import { GROUPS, type Group } from "./groups.ts";

interface Props {
  group: Group;
  rows: CustomerRefund[];
  q: string;
  ticks: Set<string>;
  onTick(ticks: Set<string>): void;
  changes: Changes;
}

const WHY: Column<CustomerRefund> = { name: "Why", look: "note why", cell: (row) => stageOf(row).why };
const AGE: Column<CustomerRefund> = { name: "Requested", look: "date", cell: (row) => ago(row.createdAt) };

export function GroupList({ group, rows, q, ticks, onTick, changes }: Props): VNode {
  const { title, advice, tab } = GROUPS[group];
  const isCases = tab === "cases";
  // A tick names its group, so it does not follow a refund that moves to another.
  const tickOf = ({ id }: CustomerRefund): string => `${group} ${id}`;
  function tick(some: CustomerRefund[], on: boolean): void {
    const next = new Set(ticks);
    for (const row of some) next[on ? "add" : "delete"](tickOf(row));
    onTick(next);
  }

  const mayTick = ({ intent }: CustomerRefund): boolean => isCases || (!!intent && isUndecided(intent));
  const chosen = rows.filter((row) => mayTick(row) && ticks.has(tickOf(row)));
  const safe = rows.filter((row) => mayTick(row) && (isCases || !(row.intent && needsCheck(row.intent))));
  const hasAll = safe.every((row) => ticks.has(tickOf(row)));
  const intents = chosen.flatMap(({ intent }) => intent ?? []);

  const select: Column<CustomerRefund> = {
    name: "Select",
    look: "tick",
    cell: (row) =>
      mayTick(row) && (
        <input
          type="checkbox"
          aria-label={`Select ${money(row.amount, row.currency)} on sale ${row.crossReference}`}
          checked={ticks.has(tickOf(row))}
          onChange={({ currentTarget }) => tick([row], currentTarget.checked)}
        />
      ),
  };
  const { amount, status, reference, sale, client } = COLUMNS;
  const why = q ? matchColumn(q) : WHY;

  return (
    <Section title={title} actions={<strong>{summary(rows)}</strong>}>
      <p class="quiet">{advice}</p>
      {mayAct() && (safe.length > 0 || chosen.length > 0) && (
        <div class="toolbar">
          <Checkbox
            label={chosen.length > 0 ? `${summary(chosen)} selected` : "Select all"}
            aria-label={`Select all: ${title}`}
            checked={hasAll}
            indeterminate={chosen.length > 0 && !hasAll}
            onChange={() => tick(hasAll ? rows : safe, !hasAll)}
          />
          <div class="actions">
            {isCases ? (
              <CaseButtons
                cases={chosen.flatMap(({ refund }) => refund ?? [])}
                changes={changes}
                acknowledged={group === "resolve"}
              />
            ) : (
              <CancelButton intents={intents} changes={changes} />
            )}
            {!isCases && group !== "check" && <PayButton intents={intents} changes={changes} />}
          </div>
        </div>
      )}
      <Table
        label={title}
        columns={[mayAct() && select, amount, status, reference, sale, why, client, AGE]}
        rows={rows}
        pageSize={20}
      />
    </Section>
  );
}

function summary(rows: CustomerRefund[]): string {
  return `${count(rows.length, "refund")}, ${money(sumOf(rows))}`;
}
