import type { BulkRow } from "../read/bulk-rows.ts";
import { bySale, identityOf } from "./lines.ts";
import { comparableReference } from "./other-refunds.ts";

/** The earlier row that a row repeats. Unless they are identical, they share only a sale and a reference. */
interface Repeat {
  row: number;
  isIdentical: boolean;
}

/** By the later row's number. */
export function findRepeats(rows: BulkRow[]): Map<number, Repeat> {
  const repeats = new Map<number, Repeat>();
  for (const ofSale of bySale(rows).values()) {
    const firstRows = new Map<string, number>();
    for (const row of ofSale) {
      const [content, reference] = [identityOf(row), comparableReference(row.reference)];
      const earlier = firstRows.get(content) ?? firstRows.get(reference);
      if (earlier) repeats.set(row.row, { row: earlier, isIdentical: firstRows.has(content) });
      for (const key of [content, reference]) if (key && !firstRows.has(key)) firstRows.set(key, row.row);
    }
  }
  return repeats;
}
