// `alreadyRefunded` is how an asker shows that it knows of a sale's other refunds: it gives their
// total from its own records, and that is compared with ours.
import type { Client } from "./client.ts";
import { askerName, idsOf } from "./duplicates.ts";
import type { Intent } from "./intent.ts";
import type { Refund } from "./refund.ts";
import { commitmentsOf, committedOn, type Sale } from "./sale.ts";

export type FigureCheck = { isStale: true; committed: number } | { isStale: false; seen: string[] };

/** `sale` must leave out the intent that is being asked for. */
export function checkAlreadyRefunded(sale: Sale, client: Client, alreadyRefunded: number): FigureCheck {
  const committed = committedOn(sale);
  const ids = commitmentsOf(sale).flatMap(idsOf);

  // A sale may have had refunds before the service did, and then a stale figure can still exceed ours.
  // But no client gives one figure for two refunds, unless it has lost track of the first.
  const gaveSameFigure = (other: Intent | Refund): boolean =>
    other.alreadyRefunded === alreadyRefunded && askerName(other) === client.name;
  const repeatsIntent = sale.intents.filter(gaveSameFigure).some(({ standing: { status }, seen }) => {
    // An operator's figure is the sale's `committed`, which falls when a refund that it included is cancelled.
    const ourFigureHasFallen = client.role === "operator" && seen?.some((id) => !ids.includes(id));
    return (status === "waiting" || status === "paid") && !ourFigureHasFallen;
  });
  // Refunds and intents are read separately, so a racing ask's attempt may be here without its intent.
  const repeatsAttempt = sale.refunds
    .filter(gaveSameFigure)
    .some(({ status, intent }) => status !== "failed" && !sale.intents.some(({ id }) => id === intent));
  return alreadyRefunded < committed || repeatsIntent || repeatsAttempt
    ? { isStale: true, committed }
    : { isStale: false, seen: ids };
}
