import type { Totals } from "../../functions/refunds/ledger/records.ts";
import { byId, showProgress, table } from "./dom.ts";
import { call, money } from "./session.ts";

const SHOWN = ["succeeded", "unknown", "failed"] as const;

export function loadTotals(): Promise<void> {
  return showProgress("totals-status", async () => {
    const { data } = await call<{ data: (Totals & { day: string })[] }>("/v1/totals?days=7");
    const rows = data.map((totals) => [
      totals.day,
      ...SHOWN.map((status) => totals[status]).map(({ count, amount }) =>
        count ? `${money(amount)} (${count})` : "–",
      ),
    ]);
    byId("totals-table").replaceChildren(
      table("Totals by day", ["Day (UTC)", "Succeeded", "Unknown", "Failed"], rows),
    );
    return undefined;
  });
}
