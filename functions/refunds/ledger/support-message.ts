import { formatMoney } from "./money.ts";
import type { CaseKind, Refund } from "./refund.ts";

const SUPPORT_ADDRESS = "support@ukfast.net";

const QUESTIONS: Record<CaseKind, string> = {
  unrecorded:
    "The gateway replied that the payment was refunded, but that there was a problem recording " +
    "the transaction. Please record it, and confirm. Do not refund it again.",
  unknown:
    "We received no clear reply. Please tell us whether this refund was paid and, if so, under " +
    "which reference. Do not make the refund for us.",
  conflict:
    "Our records disagree about this refund. Please tell us whether it was paid, and list every " +
    "refund made against this sale. Do not make the refund for us.",
};

/** An email to NetPG's support, ready to send. It leaves out the merchant ID, which is a secret. */
export function supportMessage(refund: Refund, kind: CaseKind): string {
  const { crossReference, amount } = refund.request;
  return [
    `To: ${SUPPORT_ADDRESS}`,
    `Subject: NetPG refund query, reference ${refund.gatewayReference ?? crossReference}`,
    "",
    `Original sale cross reference: ${crossReference}`,
    `Refund amount: ${formatMoney(amount, refund.currency)} (${amount} in minor units)`,
    `Requested at: ${new Date(refund.createdAt).toISOString()}`,
    `Reference given by NetPG: ${refund.gatewayReference ?? "none"}`,
    "",
    QUESTIONS[kind],
  ].join("\n");
}
