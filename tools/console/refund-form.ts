import { toMinorUnits } from "../../functions/refunds/ledger/money.ts";
import type { RefundView } from "../../functions/refunds/ledger/view.ts";
import { byId, onSubmit, say, valuesOf } from "./dom.ts";
import { money, send, session } from "./session.ts";

/** One refund, however often it is sent. */
interface Attempt {
  key: string;
  values: Record<string, string>;
}

type Reply = Partial<RefundView> & {
  code?: string;
  detail?: string;
  remaining?: number;
  refund?: RefundView;
};
type State = "editing" | "sending" | "in doubt" | "done";

const SAVED_AS = "refund-in-doubt";
const IN_DOUBT =
  "No outcome came back, so this refund may have been paid. Do not make it again. Check again is safe: it cannot pay twice.";

const form = byId<HTMLFormElement>("refund-form");
const inputs = [...form.querySelectorAll("input")];
let attempt: Attempt | undefined;
let state: State = "editing";

export function setUpRefundForm(onChange: (refund?: RefundView) => void): void {
  onSubmit(form, async () => {
    if (state === "editing" || state === "in doubt") await submit(onChange);
  });
  byId("another").addEventListener("click", () => {
    attempt = undefined;
    form.reset();
    enter("editing");
    say("refund-status", "pending");
    inputs[0]?.focus();
  });

  // A reload must not forget a refund whose outcome is not known.
  attempt = JSON.parse(sessionStorage.getItem(SAVED_AS) ?? "null") ?? undefined;
  if (!attempt) return;
  for (const input of inputs) input.value = attempt.values[input.name] ?? "";
  enter("in doubt");
  say("refund-status", "unknown", IN_DOUBT);
}

async function submit(onChange: (refund?: RefundView) => void): Promise<void> {
  const values = valuesOf(form);
  const amounts = minorUnitsOf(values);
  if (!amounts) return;
  if (!attempt || JSON.stringify(attempt.values) !== JSON.stringify(values)) {
    attempt = { key: `console-${crypto.randomUUID()}`, values };
  }

  const wasInDoubt = state === "in doubt";
  enter("sending");
  say("refund-status", "pending", "Sending…");
  const reply: Reply = await send(
    "/v1/refunds",
    { ...values, ...amounts },
    { "idempotency-key": attempt.key },
  )
    .then((response) => response.json())
    .catch(() => ({}));
  showReply(reply, wasInDoubt);
  onChange(reply.id ? (reply as RefundView) : undefined);
}

function minorUnitsOf(values: Record<string, string>): Record<string, number> | undefined {
  const amounts: Record<string, number> = {};
  for (const input of inputs.filter(({ name, inputMode }) => inputMode === "decimal" && values[name])) {
    const amount = toMinorUnits(input.value, session.currency);
    if (!amount) {
      say(
        "refund-status",
        "failed",
        "Write an amount above zero, like 12.50, with no commas. Nothing was sent.",
      );
      input.focus();
      return undefined;
    }
    amounts[input.name] = amount;
  }
  return amounts;
}

function showReply(reply: Reply, wasInDoubt: boolean): void {
  const { status, code, amount = 0, remaining } = reply;
  // These are given before the key's refund is looked up, so they cannot clear an earlier doubt.
  const blind = ["unauthorized", "not_configured", "store_unavailable"].includes(code ?? "") && !reply.refund;

  if (status === "succeeded") {
    enter("done");
    say(
      "refund-status",
      "succeeded",
      `Refunded ${money(amount)}. NetPG's reference is ${reply.gatewayReference ?? "not known"}.`,
    );
  } else if (status === "unknown") {
    enter("done");
    say(
      "refund-status",
      "unknown",
      `Do not retry. NetPG may have paid this ${money(amount)}. It is now an open case.`,
    );
  } else if (!code || code === "request_in_progress" || code === "internal_error" || (wasInDoubt && blind)) {
    enter("in doubt");
    say("refund-status", "unknown", IN_DOUBT);
  } else {
    // The key of a final decline would only replay it.
    if (reply.refund?.failure?.retryable === false) attempt = undefined;
    enter("editing");
    const detail = remaining === undefined ? reply.detail : `Only ${money(remaining)} is left of this sale.`;
    say("refund-status", "failed", `Not refunded. ${detail}`);
  }
}

function enter(next: State): void {
  state = next;
  if (state === "sending" || state === "in doubt") sessionStorage.setItem(SAVED_AS, JSON.stringify(attempt));
  else sessionStorage.removeItem(SAVED_AS);

  for (const input of inputs) input.readOnly = state !== "editing";
  // The button stays where it is, so the second half of a double click lands on nothing else.
  const labels = { editing: "Refund", sending: "Sending…", "in doubt": "Check again", done: "Sent" };
  const idle = state === "editing" || state === "in doubt";
  Object.assign(byId("send"), { textContent: labels[state], ariaDisabled: String(!idle) });
  byId("another").hidden = state !== "done";
}
