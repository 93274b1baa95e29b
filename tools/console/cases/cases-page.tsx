import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Refund } from "../../client/types.ts";
import { sumOf } from "../../sheets/groups.ts";
import { href, type Query } from "../app/address.ts";
import { api, mayAct } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { COLUMNS } from "../refunds/columns.tsx";
import { Button } from "../ui/form.tsx";
import { Badge, Empty, Loaded } from "../ui/notice.tsx";
import { Page, Tabs } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";
import { CASES, STATES, unclosedCase } from "../words/refund.ts";
import { ago } from "../words/time.ts";
import { CaseButtons, Progress } from "./case-buttons.tsx";
import { useChanges } from "./use-changes.ts";

const VIEWS = {
  "": "All",
  open: STATES.open,
  unknown: CASES.unknown.name,
  unrecorded: CASES.unrecorded.name,
  conflict: CASES.conflict.name,
};

/** Oldest first. */
export async function loadCases(): Promise<Refund[]> {
  const cases = new Map<string, Refund>();
  for await (const refund of api.list({ case: "unclosed" })) cases.set(refund.id, refund);
  return [...cases.values()].reverse();
}

export function CasesPage({ query: { show = "" } }: { query: Query }): VNode {
  const loading = useLoad(loadCases, [show]);
  return (
    <Page
      title="Cases"
      actions={
        <Button busy={loading.busy} onClick={loading.reload}>
          Refresh
        </Button>
      }
    >
      <Loaded from={loading}>{(cases) => <Queue key={show} loaded={cases} show={show} />}</Loaded>
    </Page>
  );
}

function Queue({ loaded, show }: { loaded: Refund[]; show: string }): VNode {
  const [ticked, setTicked] = useState(new Set<string>());
  const tick = (id: string, on: boolean): void =>
    setTicked((ids) => new Set(on ? [...ids, id] : [...ids].filter((other) => other !== id)));
  // A refund that was refused needs a look, so it must not ride along with the next click.
  const changes = useChanges(({ refund, error }) => error && tick(refund.id, false));

  const inView = (view: string) => (refund: Refund) =>
    ["", refund.case?.kind, refund.case?.state].includes(view);
  // A row stays until the next refresh, to show its result.
  const rows = loaded.filter(inView(show)).map(changes.latest);
  const unclosed = loaded.map(changes.latest).filter(unclosedCase);
  const choosable = rows.filter(unclosedCase);
  const chosen = choosable.filter(({ id }) => ticked.has(id));
  const all = chosen.length > 0 && chosen.length === choosable.length;
  const refused = new Set(changes.last?.results.filter(({ error }) => error).map(({ refund }) => refund.id));

  const select: Column<Refund> = {
    name: "Select",
    look: "tick",
    cell: (refund) =>
      unclosedCase(refund) && (
        <input
          type="checkbox"
          aria-label={`Select ${money(refund.amount)} on sale ${refund.crossReference}`}
          checked={ticked.has(refund.id)}
          onChange={({ currentTarget }) => tick(refund.id, currentTarget.checked)}
        />
      ),
  };
  const state: Column<Refund> = {
    name: "Case",
    look: "standing",
    cell: (refund) => (
      <>
        {refund.case && STATES[refund.case.state]}{" "}
        {refused.has(refund.id) && <Badge tone="bad">Look again</Badge>}
      </>
    ),
  };
  const age: Column<Refund> = { name: "Requested", look: "date", cell: ({ createdAt }) => ago(createdAt) };
  const { amount, status, sale, reference, client } = COLUMNS;

  return (
    <>
      <Tabs
        label="Kinds of case"
        current={href("/cases", { show })}
        links={Object.entries(VIEWS).map(([view, name]) => [
          `${name} ${unclosed.filter(inView(view)).length.toLocaleString("en-GB")}`,
          href("/cases", { show: view }),
        ])}
      />
      {mayAct() && rows.length > 0 && (
        <div class="toolbar">
          <Progress of={changes} />
          <label class="choice">
            <input
              type="checkbox"
              aria-label="Select all"
              checked={all}
              indeterminate={chosen.length > 0 && !all}
              onChange={() => setTicked(new Set(all ? [] : choosable.map(({ id }) => id)))}
            />
            {chosen.length > 0
              ? `${count(chosen.length, "case")} selected, ${money(sumOf(chosen))}`
              : "Select all"}
          </label>
          <div class="actions">
            <CaseButtons refunds={chosen} changes={changes} />
          </div>
        </div>
      )}
      {rows.length > 0 ? (
        <Table
          label="Cases"
          columns={[mayAct() && select, amount, status, state, sale, reference, client, age]}
          rows={rows}
        />
      ) : (
        <Empty>{show ? "No cases of this kind." : "No open cases."}</Empty>
      )}
    </>
  );
}
