import type { Client } from "../client.ts";
import { FAILURES, type Failure, type FailureCode } from "./outcome.ts";
import type { Case, HistoryEntry, Refund, RefundRequest, Status } from "./refund.ts";
import { supportMessage } from "./support-message.ts";

/** A refund as replies and webhooks show it. */
export interface RefundView extends RefundRequest {
  id: string;
  status: Status;
  currency: string;
  client: string;
  gatewayReference: string | null;
  failure: (Failure & { code: FailureCode }) | null;
  case: Pick<Case, "kind" | "state"> | null;
  createdAt: string;
  updatedAt: string;
  history: (Omit<HistoryEntry, "at"> & { at: string })[];
  supportMessage?: string;
}

export interface RefundPage {
  data: RefundView[];
  nextCursor: string | null;
}

export function viewOf(refund: Refund, role: Client["role"]): RefundView {
  const iso = (time: number): string => new Date(time).toISOString();
  const forOperator = role !== "storefront";
  const view: RefundView = {
    id: refund.id,
    status: refund.status,
    ...refund.request,
    currency: refund.currency,
    client: refund.client,
    gatewayReference: refund.gatewayReference,
    failure: refund.failure && { code: refund.failure, ...FAILURES[refund.failure] },
    case: refund.case && { kind: refund.case.kind, state: refund.case.state },
    createdAt: iso(refund.createdAt),
    updatedAt: iso(refund.updatedAt),
    history: refund.history.map(({ at, reply, ...entry }) => ({
      at: iso(at),
      ...entry,
      ...(forOperator && reply !== undefined && { reply }),
    })),
  };
  return forOperator && refund.case ? { ...view, supportMessage: supportMessage(view) } : view;
}
