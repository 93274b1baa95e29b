import type { VNode } from "preact";
import type { BatchLine, BatchStatus } from "../../sheets/bulk/lines.ts";
import { UNREPORTED } from "../../sheets/bulk/report.ts";
import { resultsCsv } from "../../sheets/bulk/results.ts";
import type { Results } from "../../sheets/bulk/run.ts";
import { needsPerson, nextStep, tally } from "../../sheets/bulk/tally.ts";
import type { BulkRow } from "../../sheets/read/bulk-rows.ts";
import type { Reading } from "../../sheets/read/sheet.ts";
import { downloadCsv } from "../ui/download.ts";
import { Button } from "../ui/form.tsx";
import { Badge, Notice } from "../ui/notice.tsx";
import { Section } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";
import { columnName, type Label, LINE_COLUMNS, notesFirst, Totals } from "./lines.tsx";
import type { Ticks } from "./use-ticks.tsx";

const LABELS: Record<BatchStatus, Label> = {
  to_pay: { name: "To pay", tone: "info" },
  under_way: { name: "Sending", tone: "info" },
  paid: { name: "Paid", tone: "good" },
  already_paid: { name: "Already paid", tone: "good" },
  in_doubt: { name: "In doubt", tone: "warn" },
  failed: { name: "Not paid", tone: "bad" },
  held: { name: "Held back", tone: "warn" },
  left: { name: "Left to pay", tone: "plain" },
};

const PAGE_SIZE = 50;

interface RowsProps {
  rows: BulkRow[];
  reading: Reading;
  ticks: Ticks;
  /** From the latest preview or run. */
  lines?: BatchLine[];
  isFinished?: boolean;
}

/** Every row of the file with all its cells, and how each stands. */
export function BatchRows({ rows, reading, ticks, lines = [], isFinished }: RowsProps): VNode {
  const { unticked } = ticks;
  const byRow = new Map(lines.map((line) => [line.row, line]));
  const shown = rows.map((row) => {
    const line = byRow.get(row.row);
    const message = line?.message || ticks.noteOn(row.row);
    return { ...row, refundId: line?.refundId, label: line && LABELS[line.status], message };
  });
  type Row = (typeof shown)[number];

  const tick: Column<Row> = {
    name: "Pay",
    look: "tick",
    cell: ({ row }) => (
      <input
        type="checkbox"
        aria-label={`Pay row ${row}`}
        checked={!unticked.has(row)}
        onChange={({ currentTarget }) => ticks.tick([row], currentTarget.checked)}
      />
    ),
  };
  const standing: Column<Row> = {
    name: "What happens",
    look: "note",
    cell({ row, label, message }) {
      const badge = unticked.has(row) ? ({ name: "Left out", tone: "plain" } as const) : label;
      return (
        <>
          {badge && <Badge tone={badge.tone}>{badge.name}</Badge>}
          {message && <small>{message}</small>}
        </>
      );
    },
  };
  const textColumn = (name: string, textOf: (row: Row) => string | null | undefined): Column<Row> | false =>
    shown.some(textOf) && {
      name,
      look: "cell",
      cell: (row) =>
        textOf(row) && (
          <>
            <small>{name}: </small>
            {textOf(row)}
          </>
        ),
    };
  const columns = [
    !isFinished && tick,
    LINE_COLUMNS.row,
    LINE_COLUMNS.amount,
    standing,
    LINE_COLUMNS.sale,
    textColumn("Reference", (row) => row.reference),
    textColumn("Sale total", ({ saleAmount }) => (saleAmount ? money(saleAmount) : null)),
    textColumn("Reason", (row) => row.reason),
    ...reading.unreadColumns.map((column, i) => textColumn(columnName(column), (row) => row.unread?.[i])),
  ];
  return (
    <div class="file-rows">
      <Table
        label="Rows of the file"
        columns={columns}
        rows={shown.length > PAGE_SIZE ? notesFirst(shown) : shown}
        pageSize={PAGE_SIZE}
      />
    </div>
  );
}

export function BatchTotals({ lines }: { lines: BatchLine[] }): VNode {
  return <Totals of={tally(lines).map((part) => ({ ...part, name: LABELS[part.status].name }))} />;
}

export function BatchResults(props: {
  batch: string;
  results: Results;
  focused: boolean;
  children: VNode;
}): VNode {
  const { lines, stopped, reported } = props.results;
  const unfinished = lines.filter(needsPerson).length;
  const save = (): void => downloadCsv(`batch-${props.batch}-results.csv`, resultsCsv(lines));
  return (
    <Section
      title="Results"
      focused={props.focused}
      actions={<Button onClick={save}>Download results</Button>}
    >
      {unfinished === 0 ? (
        <Notice tone="good" title="Every ticked row is paid." />
      ) : (
        <Notice tone="warn" title={`Look at ${count(unfinished, "row")} below.`}>
          {stopped && `The run ended early. ${stopped} `}
          {nextStep(lines)}
        </Notice>
      )}
      {!reported && <Notice>{UNREPORTED}</Notice>}
      <BatchTotals lines={lines} />
      {props.children}
    </Section>
  );
}
