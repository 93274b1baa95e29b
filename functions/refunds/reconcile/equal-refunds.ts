// Finds the customers who may have been paid twice on one day, for the daily summary.
import { saleKey } from "../../common/spelling.ts";
import { DAY_MS, dayOf, HOUR_MS } from "../../common/timing.ts";
import { unexplainedPairs } from "../ledger/duplicates.ts";
import { ALL_REFUNDS, startOf } from "../ledger/indexes.ts";
import { addressOf, type Refund } from "../ledger/refund.ts";
import { pages } from "../records/pages.ts";
import { readSale } from "../records/sales.ts";
import { hasTime, isolated } from "../records/work.ts";
import type { ReconcileDeps } from "./deps.ts";

const AT_ONCE = 25;

/** A sale that cannot be read, or not in time, is counted as unchecked, so that it cannot hold up the summary. */
export async function findEqualRefunds(
  deps: ReconcileDeps,
  day: string,
): Promise<{ pairs: [Refund, Refund][]; uncheckedSales: number }> {
  const sales = await salesWithEqualRefunds(deps, Date.parse(day));
  const pairs: [Refund, Refund][] = [];
  let uncheckedSales = sales.length;
  const check = async (id: string): Promise<void> => {
    pairs.push(
      ...unexplainedPairs(await readSale(deps, id)).filter(([, later]) => dayOf(later.createdAt) === day),
    );
    uncheckedSales -= 1;
  };
  while (sales.length > 0 && hasTime(deps)) {
    await Promise.all(
      sales.splice(0, AT_ONCE).map((id) => isolated(deps, { step: "summary", id }, () => check(id))),
    );
  }
  return { pairs: pairs.sort(([, a], [, b]) => a.createdAt - b.createdAt), uncheckedSales };
}

/** The index holds each refund's sale, amount and status, so only the few sales with a match need be read. */
async function salesWithEqualRefunds({ store }: ReconcileDeps, dayStart: number): Promise<string[]> {
  const range = { after: startOf(dayStart - HOUR_MS), before: startOf(dayStart + DAY_MS), limit: 3000 };
  const seen = new Set<string>();
  const sales = new Map<string, string>();
  for await (const page of pages(store, ALL_REFUNDS, range)) {
    for (const { id, status, amount } of page) {
      const sale = addressOf(id)?.crossReference;
      if (!sale || status !== "succeeded") continue;
      const payment = `${saleKey(sale)}#${amount}`;
      if (seen.has(payment)) sales.set(saleKey(sale), sale);
      seen.add(payment);
    }
  }
  return [...sales.values()];
}
