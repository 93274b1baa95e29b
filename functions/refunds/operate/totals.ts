import { ALL_REFUNDS, startOf } from "../ledger/indexes.ts";
import type { Totals } from "../ledger/records.ts";
import { STATUSES } from "../ledger/refund.ts";
import { pages } from "../pages.ts";
import type { Base } from "../ports.ts";
import { DAY_MS } from "../timing.ts";

/** Counts and sums the refunds created on one UTC day, by their present status. */
export async function totalsOf({ store, clock }: Base, day: string, stopAt: number): Promise<Totals> {
  const start = Date.parse(day);
  const range = { after: startOf(start), before: startOf(start + DAY_MS), limit: 3000 };
  const totals = Object.fromEntries(STATUSES.map((s) => [s, { count: 0, amount: 0 }])) as Totals;
  for await (const page of pages(store, ALL_REFUNDS, range)) {
    if (clock.now() > stopAt) throw new Error(`No time was left to add up ${day}`);
    for (const { status, amount } of page) {
      const total = status && totals[status];
      if (!total || !amount) continue;
      total.count += 1;
      total.amount += amount;
    }
  }
  return totals;
}
