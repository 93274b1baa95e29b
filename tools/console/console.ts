import type { RefundView } from "../../functions/refunds/ledger/view.ts";
import { loadCases } from "./cases.ts";
import { setUpConfirm } from "./confirm.ts";
import { byId, onSubmit, showProgress } from "./dom.ts";
import { setUpRefundForm } from "./refund-form.ts";
import { search, setUpSearch } from "./search.ts";
import { call, session } from "./session.ts";
import { loadTotals } from "./totals.ts";

function refresh(changed?: RefundView): void {
  void Promise.all([loadCases(changed), search(), loadTotals()]);
}

async function signIn(): Promise<undefined> {
  const input = byId<HTMLInputElement>("key");
  session.key = input.value.trim();
  if (!/^[!-~]+$/.test(session.key)) throw new Error("A key has no spaces or accents. Paste it again.");
  // Only an operator may read totals, so this checks the key too.
  session.currency = (await call<{ currency: string }>("/v1/totals?days=1")).currency;

  input.value = "";
  for (const label of document.querySelectorAll("[data-currency]")) label.textContent = session.currency;
  byId("sign-in").hidden = true;
  byId("menu").hidden = false;
  byId("workspace").hidden = false;
  byId("cases-title").focus();
  refresh();
}

onSubmit(byId<HTMLFormElement>("sign-in"), () => showProgress("sign-in-status", signIn));
byId("sign-out").addEventListener("click", () => location.reload());
byId("refresh").addEventListener("click", () => refresh());
setUpConfirm(refresh);
setUpSearch();
setUpRefundForm(refresh);
