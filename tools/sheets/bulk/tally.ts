import { sumOf } from "../groups.ts";
import { type BatchLine, type BatchStatus, STATUSES } from "./lines.ts";

/** The statuses that some line has, each with its count and sum. */
export function tally(lines: BatchLine[]): { status: BatchStatus; count: number; amount: number }[] {
  return STATUSES.flatMap((status) => {
    const found = lines.filter((line) => line.status === status);
    return found.length > 0 ? { status, count: found.length, amount: sumOf(found) } : [];
  });
}

/** Whether a run would send this line. */
export function isOpen({ status }: BatchLine): boolean {
  return status === "to_pay" || status === "under_way";
}

/** Whether the batch must be run again for this line. */
export function isLeft(line: BatchLine): boolean {
  return isOpen(line) || line.status === "left" || line.awaitsRun === true;
}

export function needsPerson({ status }: BatchLine): boolean {
  return status === "in_doubt" || status === "failed" || status === "held" || status === "left";
}

/** Running it again helps only rows that are left. The others say what they need. */
export function nextStep(lines: BatchLine[]): string {
  return lines.some(({ status }) => status === "left")
    ? "To pay what is left, run it again under the same batch name."
    : "Each one's note says why.";
}
