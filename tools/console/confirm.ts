// The dialog that stands between a click and a change to a case.
import type { RefundView } from "../../functions/refunds/ledger/view.ts";
import { byId, onSubmit, say, showProgress, valuesOf } from "./dom.ts";
import { call, money } from "./session.ts";

const dialog = byId<HTMLDialogElement>("confirm");
const form = byId<HTMLFormElement>("confirm-form");
let chosen: { path: string; fixed: object } | undefined;

export function confirmAction(action: "acknowledge" | "resolve", refund: RefundView): void {
  const resolving = action === "resolve";
  const asksOutcome = resolving && refund.status === "unknown";
  const fixed = resolving && !asksOutcome ? { outcome: refund.status } : {};
  chosen = { path: `/v1/refunds/${refund.id}/${action}`, fixed };

  form.reset();
  say("confirm-status", "pending");
  const subject = `${money(refund.amount)} on sale ${refund.crossReference}`;
  byId("confirm-title").textContent = `${resolving ? "Resolve" : "Acknowledge"} ${subject}?`;
  byId("confirm-text").textContent = resolving
    ? `This closes the case${asksOutcome ? "" : ` as ${refund.status}`}, and cannot be undone. Say in the note how you know.`
    : "This stops the reminders. The case stays here, and in the daily summary, until it is resolved.";
  Object.assign(byId("outcome"), { hidden: !asksOutcome, disabled: !asksOutcome });
  byId("gateway-reference").hidden = !asksOutcome;
  byId<HTMLTextAreaElement>("note").required = resolving;
  dialog.showModal();
}

export function setUpConfirm(onChange: (refund: RefundView) => void): void {
  byId("cancel").addEventListener("click", () => dialog.close());
  onSubmit(form, () =>
    showProgress("confirm-status", async () => {
      if (!chosen) return undefined;
      const refund = await call<RefundView>(chosen.path, { ...valuesOf(form), ...chosen.fixed });
      dialog.close();
      // The button that opened the dialog is about to be redrawn.
      byId("cases-title").focus();
      onChange(refund);
      return undefined;
    }),
  );
}
