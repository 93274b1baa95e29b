import { type Line, type LineStatus, STATUSES } from "./lines.ts";

/** The statuses that some line has, each with its count and sum. */
export function tally(lines: Line[]): { status: LineStatus; count: number; amount: number }[] {
  return STATUSES.flatMap((status) => {
    const found = lines.filter((line) => line.status === status);
    return found.length > 0 ? { status, count: found.length, amount: sum(found) } : [];
  });
}

export function sum(items: { amount: number }[]): number {
  return items.reduce((total, { amount }) => total + amount, 0);
}

/** A run will send it. */
export function isOpen({ status }: Line): boolean {
  return status === "to_pay" || status === "under_way";
}

export function needsPerson({ status }: Line): boolean {
  return status === "in_doubt" || status === "failed" || status === "held" || status === "left";
}
