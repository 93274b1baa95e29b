import { addDays, startOfDay } from "../../common/days.ts";
import { ALL_REFUNDS, startOf } from "../ledger/indexes.ts";
import type { Totals } from "../ledger/records.ts";
import { STATUSES } from "../ledger/refund.ts";
import type { Entry, Ports } from "../ports.ts";
import { idsOf, pages } from "../records/pages.ts";
import { withoutReplacedAttempts } from "./per-customer.ts";

/** The period is split into at most this many parts, which are read in parallel. */
const PARALLEL_PARTS = 8;

export class TooManyToAdd extends Error {}

export interface Period {
  /** Consecutive days, oldest first. */
  days: string[];
  timeZone: string;
  /** Count a failure only if its customer is still unpaid. */
  perCustomer?: boolean;
}

/** Counts and sums the refunds created on each day, by their present status. Superseded attempts are left out. */
export async function totalsOf(deps: Ports, period: Period, stopAt: number): Promise<Totals[]> {
  const { days } = period;
  const size = Math.ceil(days.length / PARALLEL_PARTS);
  const parts: Promise<Totals[]>[] = [];
  for (let first = 0; first < days.length; first += size) {
    parts.push(addUp(deps, { ...period, days: days.slice(first, first + size) }, stopAt));
  }
  return (await Promise.all(parts)).flat();
}

async function addUp(deps: Ports, period: Period, stopAt: number): Promise<Totals[]> {
  const { days, timeZone, perCustomer } = period;
  const sums = days.map((day) => ({
    start: startOf(startOfDay(day, timeZone)),
    end: startOf(startOfDay(addDays(day, 1), timeZone)),
    totals: Object.fromEntries(STATUSES.map((status) => [status, { count: 0, amount: 0 }])) as Totals,
  }));
  const range = { after: sums[0]?.start, before: sums.at(-1)?.end, limit: perCustomer ? 1000 : 3000 };
  for await (const page of pages(deps.store, ALL_REFUNDS, range)) {
    if (deps.clock.now() > stopAt) throw new TooManyToAdd(`No time was left to add up ${days[0]}`);
    for (const { status, amount, position } of perCustomer ? await onePerCustomer(deps, page) : page) {
      const total = status && sums.find(({ end }) => position < end)?.totals[status];
      if (!total || !amount) continue;
      total.count += 1;
      total.amount += amount;
    }
  }
  return sums.map(({ totals }) => totals);
}

async function onePerCustomer(deps: Ports, entries: Entry[]): Promise<Entry[]> {
  const failed = await deps.store.readRefunds(idsOf(entries.filter(({ status }) => status === "failed")));
  const notCancelled = failed.filter(({ cancelled }) => !cancelled);
  const unpaid = await withoutReplacedAttempts(deps, notCancelled);
  const unpaidIds = new Set(unpaid.map(({ id }) => id));
  return entries.filter(({ id, status }) => status !== "failed" || unpaidIds.has(id));
}
