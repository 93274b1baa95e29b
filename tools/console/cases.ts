import type { CaseKind } from "../../functions/refunds/ledger/refund.ts";
import type { RefundPage, RefundView } from "../../functions/refunds/ledger/view.ts";
import { confirmAction } from "./confirm.ts";
import { badge, byId, el, facts, showProgress, when } from "./dom.ts";
import { call, listPath, money } from "./session.ts";

const MEANINGS: Record<CaseKind, string> = {
  unknown: "This may or may not have been paid. Do not refund it again: ask NetPG, then resolve it.",
  unrecorded: "The customer was paid, but NetPG did not record it. Do not refund it again: tell NetPG.",
  conflict:
    "The real outcome arrived late, and contradicts the resolution. Check what the customer was paid.",
};

/** `changed` is newer than the list, whose index can lag behind a write. */
export function loadCases(changed?: RefundView): Promise<void> {
  return showProgress("case-status", async () => {
    const found = new Map<string, RefundView>(changed ? [[changed.id, changed]] : []);
    let cursor: string | null = null;
    do {
      const page: RefundPage = await call(listPath({ case: "unclosed", limit: "100" }, cursor));
      for (const refund of page.data) found.set(refund.id, refund);
      cursor = page.nextCursor;
    } while (cursor);

    const cases = [...found.values()]
      .filter((refund) => refund.case && refund.case.state !== "closed")
      .sort((a, b) => a.createdAt.localeCompare(b.createdAt));
    byId("cases-title").textContent = cases.length > 0 ? `Open cases (${cases.length})` : "Open cases";
    byId("case-list").replaceChildren(...cases.map(card));
    return cases.length === 0 ? "No open cases. Nothing needs you." : undefined;
  });
}

function card(refund: RefundView): HTMLElement {
  const { kind = "unknown", state } = refund.case ?? {};
  const button = (action: "acknowledge" | "resolve", text: string, className = ""): HTMLElement =>
    el("button", { type: "button", className, onclick: () => confirmAction(action, refund) }, text);

  return el(
    "article",
    { className: "panel case" },
    el(
      "div",
      { className: "actions" },
      el("h3", {}, `${money(refund.amount)} on sale ${refund.crossReference}`),
      badge("unknown", kind),
      badge("pending", state),
    ),
    el("p", {}, MEANINGS[kind]),
    facts({
      Refund: refund.id,
      Status: refund.status,
      Client: refund.client,
      Reference: refund.reference,
      "NetPG's reference": refund.gatewayReference,
      Reason: refund.reason,
    }),
    el("div", { className: "pair" }, history(refund), supportMessage(refund.supportMessage ?? "")),
    el(
      "div",
      { className: "actions" },
      button("resolve", "Resolve…", "primary"),
      state === "open" && button("acknowledge", "Acknowledge…"),
    ),
  );
}

function history(refund: RefundView): HTMLElement {
  const items = refund.history.map(({ at, actor, event, note, reply }) =>
    el(
      "li",
      {},
      el("div", { className: "hint" }, `${when(at)} · ${event.replace("_", " ")} · ${actor}`),
      note,
      reply !== undefined && el("pre", { title: "NetPG's raw reply" }, reply || "(an empty reply)"),
    ),
  );
  return el("div", { className: "stack" }, el("h4", {}, "History and NetPG's reply"), el("ol", {}, ...items));
}

function supportMessage(message: string): HTMLElement {
  const text = el("pre", {}, message);
  const result = el("span", { className: "hint", role: "status" });
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(message);
      result.textContent = "Copied.";
    } catch {
      getSelection()?.selectAllChildren(text);
      result.textContent = "Selected. Copy it with your keyboard.";
    }
  };
  const actions = el(
    "div",
    { className: "actions" },
    el("button", { type: "button", onclick: copy }, "Copy message"),
    result,
  );
  return el("div", { className: "stack" }, el("h4", {}, "Message for NetPG's support"), text, actions);
}
