// Which rows of a bulk file are to be paid. A row starts unticked if there is any doubt about it.
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Batch } from "../../sheets/bulk/check.ts";
import type { Objection } from "../../sheets/bulk/objections.ts";
import { findRepeats } from "../../sheets/bulk/repeats.ts";
import { Button } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { count } from "../words/figures.ts";
import { columnName } from "./lines.tsx";

export interface Ticks {
  unticked: Set<number>;
  /** By row number: why the row started unticked. */
  doubts: Map<number, string>;
  tick(rows: number[], isTicked: boolean): void;
  /** The file's objections, each with a button that overrules it. */
  notices: VNode[];
}

export function useTicks(file: Batch, onChange: () => void): Ticks {
  const [objections, setObjections] = useState(file.objections);
  const doubts = useMemo(() => doubtsAbout({ ...file, objections }), [objections]);
  const [unticked, setUnticked] = useState(() => new Set(doubts.keys()));

  function tick(rows: number[], isTicked: boolean): void {
    const next = new Set(unticked);
    for (const row of rows) next[isTicked ? "delete" : "add"](row);
    setUnticked(next);
    onChange();
  }
  function overrule(objection: Objection): void {
    const rest = objections.filter((other) => other !== objection);
    const stillDoubted = doubtsAbout({ ...file, objections: rest });
    const cleared = objection.rows.filter((row) => !stillDoubted.has(row));
    setObjections(rest);
    tick(cleared, true);
  }

  const notices = objections.map((objection) => (
    <Notice
      key={objection.message}
      tone="warn"
      title={`${count(objection.rows.length, "row")} started unticked.`}
    >
      {objection.message} <Button onClick={() => overrule(objection)}>Tick anyway</Button>
    </Notice>
  ));
  return { unticked, doubts, tick, notices };
}

function doubtsAbout({ rows, objections }: Batch): Map<number, string> {
  const doubts = new Map<number, string>();
  for (const [row, { row: earlier, isIdentical }] of findRepeats(rows)) {
    doubts.set(
      row,
      isIdentical ? `It repeats row ${earlier}.` : `Row ${earlier} has the same sale and reference.`,
    );
  }
  for (const { column, rows: objectedTo } of objections) {
    const doubt = column ? `Check its “${columnName(column)}”.` : "Check the note that is quoted above.";
    for (const row of objectedTo) doubts.set(row, `${doubt} ${doubts.get(row) ?? ""}`.trim());
  }
  return doubts;
}
