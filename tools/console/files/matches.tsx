import type { ComponentChildren, VNode } from "preact";
import { sumOf } from "../../sheets/groups.ts";
import type { Dispute } from "../../sheets/read/statement-lines.ts";
import { type Applied, disputeNote } from "../../sheets/statement/apply.ts";
import { reversalNote } from "../../sheets/statement/disputes.ts";
import { type LineClass, totalsOf } from "../../sheets/statement/evidence.ts";
import type { StatementPlan } from "../../sheets/statement/plan.ts";
import { me } from "../app/session.ts";
import { type Brief, COLUMNS } from "../refunds/columns.tsx";
import { Badge, Notice } from "../ui/notice.tsx";
import { Section } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";
import { type Label, LINE_COLUMNS, type Line, notesFirst, Totals } from "./lines.tsx";

const LABELS: Record<LineClass, Label & { change?: string }> = {
  matched: { name: "Matched", tone: "good" },
  settles: { name: "Settles a case", tone: "info", change: "resolved as paid" },
  contradicts: { name: "Contradicts us", tone: "bad", change: "corrected from not paid to paid" },
  outside: { name: "Paid elsewhere", tone: "info", change: "recorded as paid outside the service" },
  amount_differs: { name: "Amount differs", tone: "warn" },
  ambiguous: { name: "Needs a person", tone: "warn" },
};

const CHARGEBACK: Label = { name: "Chargeback", tone: "bad" };
const DISPUTE_WON: Label = { name: "Dispute won", tone: "warn" };

const ROW_COLUMNS: Column<Line & { label: Label; gatewayReference: string | null }>[] = [
  LINE_COLUMNS.row,
  LINE_COLUMNS.amount,
  { name: "Status", look: "standing", cell: ({ label }) => <Badge tone={label.tone}>{label.name}</Badge> },
  LINE_COLUMNS.sale,
  { name: "Reference", look: "text", cell: ({ gatewayReference }) => gatewayReference },
  { name: "Note", look: "note", cell: ({ message }) => message },
];

interface Props {
  plan: StatementPlan;
  disputes: Dispute[];
  applied?: Applied;
  /** What was done. It goes below whatever needs a person. */
  children: ComponentChildren;
}

export function Matches({ plan: { matches, reversals }, disputes, applied, children }: Props): VNode {
  const rows = matches.map(({ line, class: kind, refund, warning }) => {
    const label = LABELS[kind];
    const refusal = applied?.notDone.get(line.row);
    const change = label.change && `It ${applied ? "was" : "will be"} ${label.change}.`;
    return {
      ...line,
      label,
      needsLook: Boolean(refusal ?? warning),
      refundId: refund?.id ?? applied?.done.get(line.row),
      message: [refusal ? `Not applied. ${refusal}` : change, warning].filter(Boolean).join(" "),
    };
  });
  const flagged = rows.filter(({ needsLook }) => needsLook);
  const urgent = [
    ...disputes.map((line) => ({ ...line, label: CHARGEBACK, message: disputeNote(line, applied) })),
    ...reversals.map((line) => ({ ...line, label: DISPUTE_WON, message: reversalNote(line) })),
    ...flagged.filter(({ label }) => label !== LABELS.ambiguous),
  ];
  // A whole file can be unclear, so only those rows may run on to another page.
  const all = [...urgent, ...flagged.filter(({ label }) => label === LABELS.ambiguous)];
  const title = `${count(all.length, "row")} ${all.length === 1 ? "needs" : "need"} a person.`;
  const rest = rows.filter(({ needsLook }) => !needsLook);
  return (
    <>
      {all.length > 0 && <Notice tone="warn" title={title} />}
      {all.length > 0 && (
        <Table
          label="Rows that need a person"
          columns={ROW_COLUMNS}
          rows={all}
          pageSize={urgent.length + 100}
        />
      )}
      {children}
      <Totals of={totalsOf(matches, me.currency).map((sum) => ({ ...sum, ...LABELS[sum.class] }))} />
      {rest.length > 0 && (
        <Table label="Rows of the file" columns={ROW_COLUMNS} rows={notesFirst(rest)} pageSize={20} />
      )}
    </>
  );
}

const MISSING_COLUMNS: Column<Brief>[] = [
  COLUMNS.amount,
  COLUMNS.sale,
  { name: "NetPG's reference", look: "text", cell: (refund) => refund.gatewayReference },
  COLUMNS.date,
];

type MissingProps = { title: string; refunds?: Brief[]; advice: string };

/** Refunds from the file's dates that no row of it shows. */
export function Missing({ title, refunds = [], advice }: MissingProps): VNode | null {
  if (refunds.length === 0) return null;
  return (
    <Section title={`${title}: ${money(sumOf(refunds))}`}>
      <p>{advice}</p>
      <Table label={title} columns={MISSING_COLUMNS} rows={refunds} pageSize={20} />
    </Section>
  );
}
