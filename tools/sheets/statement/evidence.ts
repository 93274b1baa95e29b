// Whether a line could be a refund, and what it would mean if it were.
import { DAY_MS, MINUTE_MS } from "../../../functions/common/timing.ts";
import { sumOf } from "../groups.ts";
import type { StatementLine } from "../read/statement-lines.ts";
import { type Entry, referenceKey } from "./entry.ts";

const CLASSES = ["matched", "settles", "contradicts", "outside", "amount_differs", "ambiguous"] as const;
export type LineClass = (typeof CLASSES)[number];
type ClassTotal = { class: LineClass; count: number; amount: number };

export interface Match {
  line: StatementLine;
  class: LineClass;
  refund?: Entry;
  /** The refunds that an ambiguous line could be. */
  candidates?: Entry[];
  /** What a person should look into, whether or not the line is applied. */
  warning?: string;
}

/** How far the gateway's clock may be behind ours. */
const SKEW_MS = 2 * MINUTE_MS;
/** How long after a refund its line may be dated: a settlement over a long weekend. */
export const LAG_MS = 5 * DAY_MS;

/**
 * `sure`: the times agree. `late`: the line is dated long after the refund.
 * `close`: they disagree, but by so little that a clock or another kind of date could explain it.
 */
export type Fit = "sure" | "late" | "close" | "no";

/** How long after the refund the line is dated. Negative if before it. */
export function gapMs({ when }: StatementLine, { at }: Entry): number {
  if (!when || at === null) return 0;
  return at > when.to ? when.to - at : Math.max(0, when.from - at);
}

/** For a line and a refund of one sale and amount, which no reference has paired. */
export function fitOf(line: StatementLine, refund: Entry): Fit {
  if (referenceKey(line) && referenceKey(refund)) return "no";
  if (refund.at === null) {
    // We know only when it was recorded. Any line from before that may be it, or may be another refund.
    const sinceRecorded = gapMs(line, { ...refund, at: Date.parse(refund.createdAt) });
    return Math.abs(sinceRecorded) < DAY_MS ? "sure" : sinceRecorded <= LAG_MS ? "close" : "no";
  }
  const gap = gapMs(line, refund);
  if (refund.origin === "outside") {
    // Its time came from an earlier statement or a person. One on the quarter hour may be a bare date, stored as midnight.
    const leeway = refund.at % (15 * MINUTE_MS) === 0 ? DAY_MS : MINUTE_MS;
    return gap > -MINUTE_MS && gap < leeway ? "sure" : Math.abs(gap) <= LAG_MS ? "close" : "no";
  }
  if (gap < 0) return gap < -SKEW_MS ? "no" : refund.wasPaid ? "sure" : "close";
  return gap > LAG_MS ? "late" : "sure";
}

export function ambiguous(line: StatementLine, warning: string, refund?: Entry): Match {
  return { line, class: "ambiguous", refund, warning };
}

/** The result for a line that has been paired with this refund. */
export function pairing(line: StatementLine, refund: Entry): Match {
  const { status } = refund;
  if (status === "pending") return ambiguous(line, "The refund is still being sent.", refund);
  if (status === "failed" && refund.wasPaid) {
    return ambiguous(line, "An operator called it failed after it was known to be paid.", refund);
  }
  if (status === "failed") return { line, refund, class: "contradicts" };
  const settles = status === "unknown" || refund.isUnrecorded;
  return { line, refund, class: settles ? "settles" : "matched" };
}

/** For every class. A line in another currency is counted, and adds nothing to the amount. */
export function totalsOf(matches: Match[], currency: string): ClassTotal[] {
  return CLASSES.map((kind) => {
    const lines = matches.filter((match) => match.class === kind).map(({ line }) => line);
    const amount = sumOf(lines.filter((line) => line.currency === currency));
    return { class: kind, count: lines.length, amount };
  });
}

export function isChange(match: Match): boolean {
  return match.class === "settles" || match.class === "contradicts" || match.class === "outside";
}
