import type { Client, Webhook } from "../ledger/client.ts";
import type { Batch, Block, News } from "../ledger/records.ts";
import type { Case, Refund } from "../ledger/refund.ts";
import type { IntentView, RefundView } from "../ledger/view-schemas.ts";
import type { UnsavedOutcome } from "../ports.ts";
import type { RunPorts } from "../records/work.ts";

export interface OwedIntent extends IntentView {
  /** The first few of the refunds in `alike`. */
  others: Refund[];
}

export type Alert =
  | News
  | { type: "owed"; owed: OwedIntent[] }
  | { type: "block"; block: Block; currency: string }
  | { type: "batch"; batch: Batch }
  | { type: "changes"; refunds: Refund[] }
  | { type: "cases"; refunds: (Refund & { case: Case })[] };

export interface WebhookMessage {
  id: string;
  body: { type: string; timestamp: string; data: RefundView | IntentView };
}

/** A webhook's receiver answered, but not with a 2xx. */
export class ReceiverError extends Error {
  readonly status: number;
  readonly retryAfterMs: number;

  constructor(status: number, retryAfterMs: number) {
    super(`HTTP ${status}`);
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }
}

export interface QueuedOutcome extends UnsavedOutcome {
  remove(): Promise<void>;
}

/** What one reconcile run is given. There is no gateway here, so a run cannot move money. */
export interface ReconcileDeps extends RunPorts {
  receiveOutcomes(): Promise<QueuedOutcome[]>;
  /** Given when a restored table is in use. It retires the stack's own table. */
  retireReplacedTable?(): Promise<void>;
  publish(alert: Alert): Promise<void>;
  listClients(): Promise<Client[]>;
  sendWebhook(webhook: Webhook, message: WebhookMessage): Promise<void>;
}
