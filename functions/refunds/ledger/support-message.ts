// Emails to NetPG's support. They leave out the merchant ID, which is a secret.
import { formatMoney } from "../../common/money.ts";
import type { CaseKind } from "./refund.ts";

const SUPPORT_ADDRESS = "support@ukfast.net";

const QUESTIONS: Record<CaseKind, string> = {
  unrecorded:
    "The gateway replied that the payment was refunded, but that there was a problem recording " +
    "the transaction. Please record it, and confirm. Do not refund it again.",
  unknown:
    "We received no clear reply. Please tell us whether this refund was paid and, if so, under " +
    "which reference. The gateway can pay a refund without recording it, so please check the " +
    "payments themselves. Do not make the refund for us.",
  conflict:
    "Our records disagree about this refund. Please tell us whether it was paid, and list every " +
    "refund made against this sale. Do not make the refund for us.",
};

/** The part of an operator's view of a refund that support needs. */
export interface Query {
  crossReference: string;
  amount: number;
  currency: string;
  createdAt: string;
  gatewayReference: string | null;
  case: { kind: CaseKind } | null;
  history: { reply?: string }[];
}

export function supportMessageFor(refunds: Query[]): { to: string; subject: string; body: string } {
  const [only, another] = refunds;
  const about =
    only && !another
      ? `reference ${only.gatewayReference ?? only.crossReference}`
      : `${refunds.length} refunds`;
  const sections = Object.entries(QUESTIONS).flatMap(([kind, question]) => {
    const ofKind = refunds.filter((refund) => (refund.case?.kind ?? "unknown") === kind).map(describe);
    if (ofKind.length === 0) return [];
    return another ? [`For each refund below: ${question}`, ...ofKind] : [...ofKind, question];
  });
  return { to: SUPPORT_ADDRESS, subject: `NetPG refund query, ${about}`, body: sections.join("\n\n") };
}

export function supportMessage(...refunds: Query[]): string {
  const { to, subject, body } = supportMessageFor(refunds);
  return `To: ${to}\nSubject: ${subject}\n\n${body}`;
}

function describe({ crossReference, amount, currency, createdAt, gatewayReference, history }: Query): string {
  const reply = history.findLast((entry) => entry.reply)?.reply;
  // On one line and in quotes, so that it cannot pass for our own words.
  const quoted = reply && JSON.stringify(reply.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ").trim());
  return [
    `Original sale cross reference: ${crossReference}`,
    `Refund amount: ${formatMoney(amount, currency)} (${amount} in minor units)`,
    `Requested at: ${createdAt}`,
    `Reference given by NetPG: ${gatewayReference ?? "none"}`,
    `The gateway's reply: ${quoted ?? "none"}`,
  ].join("\n");
}
