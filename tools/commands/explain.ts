// The API words its refusals for a developer. At a terminal they need figures and flags instead.
import { formatMoney } from "../../functions/common/money.ts";
import type { Problem, Refund } from "../client/index.ts";
import { plain } from "./print.ts";

const WORDINGS: Record<string, string> = {
  unauthorized: "NETPG_REFUNDS_KEY is not a current key of this service.",
  idempotency_key_reused:
    "This key was used for a different request, which may have paid. Use a new key only for another refund.",
  invalid_cross_reference: "NetPG does not know this sale. Check --cross-reference, and use a new key.",
};

export function explain({ problem, message }: { problem?: Problem; message: string }): string {
  if (!problem) return plain(message);
  const { code, existing } = problem;
  const inTheWay = existing ? ` See ${describeRefund(existing)}.` : "";
  return plain(`${code}: ${reworded(problem) ?? problem.detail}${inTheWay}`);
}

function reworded({ code, errors, remaining, limit, currency, refund, intent }: Problem): string | undefined {
  if (errors) {
    return Object.entries(errors)
      .map(([field, rule]) => `${flagOf(field)}: ${rule}`)
      .join(" ");
  }
  if (currency && remaining !== undefined) {
    return `Nothing was sent: ${formatMoney(remaining, currency)} is left of this sale.`;
  }
  if (currency && limit) {
    const period = limit.kind === "dailyLimit" ? "in a UTC day" : "at a time";
    return `Nothing was sent: this API key may refund ${formatMoney(limit.amount, currency)} ${period}. Do not make a new refund: it waits in \`intents list\`, for an operator who may pay it.`;
  }
  const changed = refund ?? intent;
  if (changed && code.endsWith("_changed")) {
    return `Nothing was changed: it is now ${changed.status}, at version ${changed.version}. Look at it again.`;
  }
  return WORDINGS[code];
}

export function describeRefund({ id, amount, currency, status, reference, createdAt }: Refund): string {
  return `${id} (${formatMoney(amount, currency)}, ${status}, ${reference ? `reference ${reference}, ` : ""}made ${createdAt})`;
}

function flagOf(field: string): string {
  return `--${field.replace(/(?<=[a-z])[A-Z]/g, "-$&").toLowerCase()}`;
}
