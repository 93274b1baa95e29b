// How one webhook event is sent, and when it is tried again.

import { sha256 } from "../../common/hash.ts";
import { DAY_MS, dayOf, HOUR_MS, MINUTE_MS, SECOND_MS } from "../../common/timing.ts";
import type { Webhook } from "../ledger/client.ts";
import type { Intent } from "../ledger/intent.ts";
import { intentViewOf } from "../ledger/intent-view.ts";
import { isRetryable, type Refund } from "../ledger/refund.ts";
import { withChangeAlert } from "../ledger/transitions.ts";
import { viewOf } from "../ledger/view.ts";
import { postNotice } from "../records/notices.ts";
import type { Channel } from "./delivery.ts";
import { ReceiverError, type ReconcileDeps, type WebhookMessage } from "./deps.ts";

/** The waits between attempts: a little over three days in all. */
const RETRY_DELAYS_MS = [
  5 * SECOND_MS,
  ...[1, 5, 30].map((minutes) => minutes * MINUTE_MS),
  ...[2, 5, 10, 14, 20, 24].map((hours) => hours * HOUR_MS),
];
/** By then the receiver has failed for about six minutes. */
const ALERT_AFTER_FAILURES = 4;

/** While a notice with this ID exists, the receiver has answered 410. A new URL or secret gives a new ID. */
export function goneNoticeId(client: string, { url, secret }: Webhook): string {
  return `gone-${client}-${sha256(url + secret).slice(0, 16)}`;
}

export type RecordWithEvents = Refund | Intent;

export function webhookChannel(deps: ReconcileDeps, webhook: Webhook): Channel<RecordWithEvents> {
  let lastWebhook: Refund["lastWebhook"];
  return {
    name: "webhook",
    get: ({ webhooks }) => webhooks[0],
    set: (record, delivery) => {
      const [first, ...rest] = record.webhooks;
      const webhooks = [{ ...first, claimed: undefined, ...delivery }, ...rest];
      return { ...record, webhooks } as RecordWithEvents;
    },
    async send([record], failures) {
      const message = record && (record.kind === "refund" ? refundMessage(record) : intentMessage(record));
      if (!message) return undefined;
      const { delivered, retryMs } = await attempt(deps, webhook, record, message, failures);
      lastWebhook = delivered ? "delivered" : "dropped";
      return retryMs;
    },
    finish: (record) => removeEvents(record, 1, lastWebhook, deps.clock.now()),
  };
}

/** Removes the oldest events. If that means the shop will never hear of a change, an operator is alerted. */
export function removeEvents(
  record: RecordWithEvents,
  count: number,
  lastWebhook: Refund["lastWebhook"],
  now: number,
): RecordWithEvents {
  if (count === 0) return record;
  const ended = { ...record, webhooks: record.webhooks.slice(count), lastWebhook } as RecordWithEvents;
  if (lastWebhook !== "dropped" || ended.webhooks.length > 0) return ended;
  if (ended.kind === "intent") {
    const isNews = ended.standing.status !== "waiting" && ended.promised;
    return isNews ? { ...ended, alert: { dueAt: now, failures: 0 } } : ended;
  }
  // The first two entries are the request and its outcome, which the caller had in its reply.
  return ended.history.length > 2 || ended.cancelled ? withChangeAlert(ended, now) : ended;
}

async function attempt(
  deps: ReconcileDeps,
  webhook: Webhook,
  { id: refundId, client }: RecordWithEvents,
  message: WebhookMessage,
  failures: number,
): Promise<{ delivered: boolean; retryMs?: number }> {
  try {
    await deps.sendWebhook(webhook, message);
    return { delivered: true };
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    const { status = 0, retryAfterMs = 0 } = error instanceof ReceiverError ? error : {};
    const delayMs = status === 410 ? undefined : RETRY_DELAYS_MS[failures];
    deps.log.error("A webhook was not delivered", { refundId, client, cause, gaveUp: !delayMs });
    deps.log.metric("WebhookFailures", 1);

    if (status === 410) {
      await postNotice(deps, goneNoticeId(client, webhook), { type: "receiver_gone", client, refundId });
    } else if (failures + 1 >= ALERT_AFTER_FAILURES) {
      const id = `receiver-${client}-${dayOf(deps.clock.now())}`;
      await postNotice(deps, id, { type: "receiver_dead", client, refundId, cause });
    }
    return { delivered: false, retryMs: delayMs && Math.max(delayMs, Math.min(retryAfterMs, DAY_MS)) };
  }
}

/** The refund as it stood at the event, so that every attempt carries the same body. */
function refundMessage(refund: Refund): WebhookMessage | undefined {
  // A failure that has since been retried is no longer news.
  if (!refund.webhooks[0] || (refund.supersededBy && isRetryable(refund))) return undefined;
  const { standing, historyLength, intent = null } = refund.webhooks[0];
  const history = refund.history.slice(0, historyLength);
  const reported = history.some(({ event }) => event === "answered") ? refund.reported : null;
  // A later cancel changes a failure's message, but it has an event of its own.
  const atEvent = { ...refund, ...standing, history, reported, intentEnded: undefined };
  const data = { ...viewOf(atEvent, "storefront"), intent };
  // When a refund returns to an earlier status, the new event needs an ID of its own.
  const again = history.slice(0, -1).some(({ status }) => status === data.status);
  return {
    id: `evt_${refund.owner}_${data.status}${again ? `_${historyLength}` : ""}`,
    body: { type: `refund.${data.status}`, timestamp: data.updatedAt, data },
  };
}

function intentMessage(intent: Intent): WebhookMessage | undefined {
  const [event] = intent.webhooks;
  if (!event) return undefined;
  const { request, standing, version, updatedAt, handOver = null, alreadyRefunded, limit } = event;
  const history = intent.history.slice(0, Math.max(1, intent.history.length - (intent.version - version)));
  const state = { request, standing, version, updatedAt, handOver, alreadyRefunded, limit, history };
  const data = intentViewOf({ ...intent, ...state }, "storefront");
  return {
    id: `evt_${intent.id}_${version}`,
    body: { type: `refund_intent.${data.status}`, timestamp: data.updatedAt, data },
  };
}
