import { isoTime } from "../../common/timing.ts";
import type { Client } from "./client.ts";
import { FAILURES } from "./outcome.ts";
import { type Delivery, isRetryable, isServiceSent, type Refund, versionOf } from "./refund.ts";
import { supportMessage } from "./support-message.ts";
import type { RefundView } from "./view-schemas.ts";

export function viewOf(refund: Refund, role: Client["role"]): RefundView {
  const forOperator = role !== "storefront";
  const hidesOperatorsKey = !forOperator && refund.takenOver;
  const view: RefundView = {
    id: refund.id,
    status: refund.status,
    ...refund.request,
    currency: refund.currency,
    client: refund.client,
    idempotencyKey: hidesOperatorsKey ? (refund.intent ?? refund.id) : refund.idempotencyKey,
    batch: hidesOperatorsKey ? null : (refund.batch ?? null),
    origin: refund.outside ? "outside" : "service",
    version: versionOf(refund),
    gatewayReference: refund.gatewayReference,
    failure: failureOf(refund),
    intent: refund.intent ?? null,
    approvedBy: refund.approvedBy ?? null,
    settledBy: refund.settledBy ?? null,
    supersededBy: (isRetryable(refund) && refund.supersededBy) || null,
    case: refund.case && { kind: refund.case.kind, state: refund.case.state },
    createdAt: isoTime(refund.createdAt),
    updatedAt: isoTime(refund.updatedAt),
    history: refund.history.map(({ at, reply, ...entry }) => ({
      at: isoTime(at),
      ...entry,
      ...(forOperator && reply !== undefined && { reply }),
    })),
  };
  if (!forOperator) return view;
  const webhook = refund.heardByIntent ? "by_intent" : webhookStateOf(refund);
  return { ...view, webhook, ...(refund.case && { supportMessage: supportMessage(view) }) };
}

export function webhookStateOf(
  record: Pick<Refund, "wantsWebhooks" | "lastWebhook"> & { webhooks: Delivery[] },
): NonNullable<RefundView["webhook"]> {
  const [next] = record.webhooks;
  if (next) return next.failures > 0 ? "failing" : "waiting";
  return record.lastWebhook ?? (record.wantsWebhooks ? "unrecorded" : "none");
}

function failureOf(refund: Refund): RefundView["failure"] {
  if (!refund.failure) return null;
  const code = refund.cancelled ? "cancelled" : refund.failure;
  return { code, ...FAILURES[code], message: otherAdvice(refund) ?? FAILURES[code].message };
}

/** Where the code's usual advice, to send it again, could pay twice. */
function otherAdvice(refund: Refund): string | undefined {
  if (refund.reported === "unrecorded") {
    return "An operator says that no money moved, but NetPG answered that it paid. Do not refund again unless the service's operator confirms that the customer has not had the money.";
  }
  if (refund.settledBy)
    return "Nothing was sent, because an operator found that another refund of the sale had paid this customer. Do not send it again, under any key.";
  if (refund.intentEnded)
    return "No money moved, and this refund has since been cancelled or paid another way. Do not send it again, under any key.";
  if (isServiceSent(refund) && !refund.cancelled)
    return "No money moved. Do not send it again yourself: its intent says what happens next.";
  return undefined;
}
