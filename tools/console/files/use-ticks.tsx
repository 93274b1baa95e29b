// Which rows of a bulk file are to be paid. A row starts unticked if there is any doubt about it.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Batch } from "../../sheets/bulk/check.ts";
import { findRepeats } from "../../sheets/bulk/repeats.ts";
import { Button } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { count } from "../words/figures.ts";
import { columnName } from "./lines.tsx";

/** A reason to leave some rows unticked. */
interface Doubt {
  /** By row number: what to say beside the row. */
  notes: Map<number, string>;
  /** Shown above the rows, with a button that ticks them all. Without it, they are ticked one by one. */
  message?: string;
}

export interface Ticks {
  unticked: Set<number>;
  /** Why the row started unticked. Empty if it did not. */
  noteOn(row: number): string;
  tick(rows: number[], isTicked: boolean): void;
  untickFor(doubt: Doubt): void;
  notices: VNode[];
}

export function useTicks(file: Batch, onChange: () => void): Ticks {
  const [doubts, setDoubts] = useState(() => doubtsAbout(file));
  const [unticked, setUnticked] = useState(() => new Set(doubts.flatMap(rowsOf)));
  const noteOn = (row: number): string => doubts.flatMap(({ notes }) => notes.get(row) ?? []).join(" ");

  function tick(rows: number[], isTicked: boolean): void {
    const next = new Set(unticked);
    for (const row of rows) next[isTicked ? "delete" : "add"](row);
    setUnticked(next);
    onChange();
  }
  function untickFor(doubt: Doubt): void {
    setDoubts([...doubts, doubt]);
    tick(rowsOf(doubt), false);
  }
  function overrule(doubt: Doubt): void {
    const rest = doubts.filter((other) => other !== doubt);
    const cleared = rowsOf(doubt).filter((row) => !rest.some(({ notes }) => notes.has(row)));
    setDoubts(rest);
    tick(cleared, true);
  }

  const notices = doubts
    .filter(({ message }) => message)
    .map((doubt, index) => (
      <Notice key={index} tone="warn" title={`${count(doubt.notes.size, "row")} started unticked.`}>
        {doubt.message} <Button onClick={() => overrule(doubt)}>Tick anyway</Button>
      </Notice>
    ));
  return { unticked, noteOn, tick, untickFor, notices };
}

const rowsOf = ({ notes }: Doubt): number[] => [...notes.keys()];

function doubtsAbout({ rows, objections }: Batch): Doubt[] {
  const objected = objections.map(({ column, message, rows: objectedTo }) => {
    const note = column ? `Check its “${columnName(column)}”.` : "Check the note that is quoted above.";
    return { message, notes: new Map(objectedTo.map((row) => [row, note])) };
  });
  const repeats = [...findRepeats(rows)].map(([row, { row: earlier, isIdentical }]): [number, string] => [
    row,
    isIdentical ? `It repeats row ${earlier}.` : `Row ${earlier} has the same sale and reference.`,
  ]);
  return [...objected, { notes: new Map(repeats) }];
}
