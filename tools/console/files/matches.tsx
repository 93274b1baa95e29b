import type { VNode } from "preact";
import type { Applied } from "../../sheets/statement/apply.ts";
import { CLASSES, type LineClass, type Match } from "../../sheets/statement/evidence.ts";
import { type Brief, COLUMNS } from "../refunds/columns.tsx";
import { Facts, Section } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { type Label, Lines } from "./lines.tsx";

const LABELS: Record<LineClass, Label & { change?: string }> = {
  matched: { name: "Matched", tone: "good" },
  settles: { name: "Settles a case", tone: "info", change: "resolved as paid" },
  contradicts: { name: "Contradicts us", tone: "bad", change: "corrected from not paid to paid" },
  outside: { name: "Paid elsewhere", tone: "info", change: "recorded as paid outside the service" },
  amount_differs: { name: "Amount differs", tone: "warn" },
  ambiguous: { name: "Unclear", tone: "warn" },
};

export function Matches({ matches, applied }: { matches: Match[]; applied?: Applied }): VNode {
  const counts = CLASSES.map((kind) => [
    LABELS[kind].name,
    matches.filter((match) => match.class === kind).length || undefined,
  ]);
  const rows = matches.map(({ line, class: kind, refund, warning }) => {
    const label = LABELS[kind];
    const refusal = applied?.notDone.get(line.row);
    const change = label.change && `It ${applied ? "was" : "will be"} ${label.change}.`;
    return {
      ...line,
      label,
      reference: line.gatewayReference,
      refundId: refund?.id ?? applied?.done.get(line.row),
      message: [refusal ? `Not applied. ${refusal}` : change, warning].filter(Boolean).join(" "),
    };
  });
  return (
    <>
      <Facts look="figures" of={Object.fromEntries(counts)} />
      <Lines rows={rows} />
    </>
  );
}

export function Missing({ refunds }: { refunds: Brief[] }): VNode {
  const { amount, sale, date } = COLUMNS;
  const reference = {
    name: "NetPG's reference",
    look: "text",
    cell: (refund: Brief) => refund.gatewayReference,
  };
  return (
    <Section title="Missing from the file">
      <p>
        These were paid within the file's dates. NetPG can pay without recording, so do not refund them again:
        ask its support.
      </p>
      <Table
        label="Missing from the file"
        columns={[amount, sale, reference, date]}
        rows={refunds}
        pageSize={20}
      />
    </Section>
  );
}
