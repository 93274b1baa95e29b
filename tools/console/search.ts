import type { Balance } from "../../functions/refunds/ledger/sale.ts";
import type { RefundPage, RefundView } from "../../functions/refunds/ledger/view.ts";
import { badge, byId, el, facts, onSubmit, showProgress, table, valuesOf, when } from "./dom.ts";
import { call, expectOk, listPath, money, send } from "./session.ts";

const form = byId<HTMLFormElement>("search-form");
let shown: RefundPage & { filters: Record<string, string> } = { filters: {}, data: [], nextCursor: null };

export function setUpSearch(): void {
  onSubmit(form, search);
  byId("more").addEventListener("click", () => showProgress("search-status", nextPage));
  byId("export").addEventListener("click", () => showProgress("search-status", exportCsv));
}

export function search(): Promise<void> {
  shown = { filters: { ...valuesOf(form), limit: "20" }, data: [], nextCursor: null };
  byId("balance").replaceChildren();
  byId("results").replaceChildren();
  byId("more").hidden = true;
  return showProgress("search-status", async () => (await Promise.all([nextPage(), showBalance()]))[0]);
}

async function nextPage(): Promise<string | undefined> {
  const before = shown;
  const page = await call<RefundPage>(listPath(before.filters, before.nextCursor));
  // A newer search, or a second click, has overtaken this one.
  if (shown === before)
    shown = { ...before, data: [...before.data, ...page.data], nextCursor: page.nextCursor };

  byId("more").hidden = !shown.nextCursor;
  if (shown.data.length === 0)
    return shown.nextCursor ? "None so far. Show more to look further." : "No refunds match.";
  const headings = ["Created", "Sale", "Amount", "Status", "Reference", "Reason", "Refund"];
  byId("results").replaceChildren(table("Refunds found", headings, shown.data.map(row)));
  return undefined;
}

function row(refund: RefundView): (Node | string | null)[] {
  const { createdAt, crossReference, amount, status, failure, reference, reason, id } = refund;
  const standing = badge(status, failure ? `${status}: ${failure.code.replaceAll("_", " ")}` : status);
  const whole = el("span", { title: reason ?? "" }, reason);
  return [when(createdAt), crossReference, money(amount), standing, reference, whole, id];
}

async function showBalance(): Promise<void> {
  const { filters } = shown;
  if (!filters.crossReference) return;
  const sale = await call<Balance>(`/v1/sales/${encodeURIComponent(filters.crossReference)}`);
  if (shown.filters !== filters) return;
  const known = (amount: number | null): string => (amount === null ? "not known" : money(amount));
  byId("balance").replaceChildren(
    facts({
      "Sale total": known(sale.saleAmount),
      Refunded: money(sale.refunded),
      "Pending or unknown": money(sale.reserved),
      Remaining: known(sale.remaining),
      "On hold": sale.onHold ? "yes" : "no",
    }),
  );
}

async function exportCsv(): Promise<string> {
  // Decoding drops the byte-order mark, which Excel needs.
  const parts = ["\ufeff"];
  for (let path: string | undefined = listPath({ ...valuesOf(form), limit: "100" }); path; ) {
    const response = await expectOk(await send(path, undefined, { accept: "text/csv" }));
    const page = await response.text();
    parts.push(parts.length === 1 ? page : page.slice(page.indexOf("\n") + 1));
    path = /^<(\/[^>]+)>/.exec(response.headers.get("link") ?? "")?.[1];
  }
  const href = URL.createObjectURL(new Blob(parts, { type: "text/csv" }));
  el("a", { href, download: "refunds.csv" }).click();
  URL.revokeObjectURL(href);
  return "Exported refunds.csv.";
}
