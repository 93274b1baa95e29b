import type { Webhook } from "../client.ts";
import type { Refund, WebhookEvent } from "../ledger/refund.ts";
import { viewOf } from "../ledger/view.ts";
import { dayOf, HOUR_MS, MINUTE_MS, SECOND_MS } from "../timing.ts";
import { update } from "../update.ts";
import { postNotice } from "./alerts.ts";
import type { ReconcileDeps, WebhookMessage } from "./deps.ts";
import { claim, dueRefunds, hasTime, isolated, type Slot } from "./work.ts";

const FIRST_RETRY_MS = 5 * SECOND_MS;
/** The waits between attempts: a little over three days in all. */
const RETRY_DELAYS_MS = [
  FIRST_RETRY_MS,
  ...[1, 5, 30].map((minutes) => minutes * MINUTE_MS),
  ...[2, 5, 10, 14, 20, 24].map((hours) => hours * HOUR_MS),
];
/** By then the receiver has failed for about six minutes. */
const ALERT_AFTER_FAILURES = 4;
const AT_ONCE = 10;

const NEXT_EVENT: Slot<Refund> = {
  get: ({ webhooks }) => webhooks[0],
  set: (refund, delivery) => ({
    ...refund,
    webhooks: refund.webhooks.map((event, index) => (index === 0 ? { ...event, ...delivery } : event)),
  }),
};

/** Each client has a shelf and a lane of its own, so a dead receiver delays nobody else. */
export async function deliverWebhooks(deps: ReconcileDeps): Promise<void> {
  const lanes = (await deps.listClients()).map(
    ({ name, webhook }) =>
      webhook && isolated(deps, { step: `webhooks of ${name}` }, () => runLane(deps, name, webhook)),
  );
  await Promise.all(lanes);
}

async function runLane(deps: ReconcileDeps, client: string, webhook: Webhook): Promise<void> {
  const deliverAll = async (refunds: Refund[]): Promise<Refund[]> => {
    const results = refunds.map((refund) =>
      isolated(deps, { step: "webhook", refundId: refund.id }, () => deliver(deps, webhook, refund)),
    );
    return (await Promise.all(results)).filter((refund) => refund !== undefined);
  };

  const retries: Refund[][] = [];
  for await (const page of dueRefunds(deps, { index: "webhooksDue", key: client }, AT_ONCE)) {
    retries.push((await deliverAll(page)).filter(({ webhooks }) => webhooks[0]?.failures === 1));
  }
  // The next run may be a minute away, so this one waits to make the first retry.
  for (const page of retries.filter(({ length }) => length > 0)) {
    const dueAt = Math.max(...page.map(({ webhooks }) => webhooks[0]?.dueAt ?? 0));
    if (Math.max(dueAt, deps.clock.now()) >= deps.stopAt) return;
    await deps.clock.sleep(dueAt - deps.clock.now() + 10);
    await deliverAll(page);
  }
}

/** Sends a refund's due events in order. Returns the refund if one of them failed. */
async function deliver(deps: ReconcileDeps, webhook: Webhook, refund: Refund): Promise<Refund | undefined> {
  const claimed = await claim(deps, refund, NEXT_EVENT);
  const event = claimed?.webhooks[0];
  if (!claimed || !event) return undefined;

  const retryMs = await attempt(deps, webhook, claimed, event);
  const saved = await update(deps, claimed, (current) => {
    const [first, ...rest] = current.webhooks;
    if (first?.historyLength !== event.historyLength || first.failures !== event.failures) return current;
    if (retryMs === undefined) return { ...current, webhooks: rest };
    const retry = { ...first, failures: first.failures + 1, dueAt: deps.clock.now() + retryMs };
    return { ...current, webhooks: [retry, ...rest] };
  });
  if (retryMs !== undefined) return saved;
  return saved && hasTime(deps) ? deliver(deps, webhook, saved) : undefined;
}

/** The wait before the next attempt, or undefined when there is to be none. */
async function attempt(
  deps: ReconcileDeps,
  webhook: Webhook,
  refund: Refund,
  event: WebhookEvent,
): Promise<number | undefined> {
  const { id: refundId, client } = refund;
  try {
    await deps.sendWebhook(webhook, messageOf(refund, event));
    return undefined;
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    const retryMs = RETRY_DELAYS_MS[event.failures];
    deps.log.error("A webhook was not delivered", { refundId, client, cause, gaveUp: !retryMs });
    deps.log.metric("WebhookFailures", 1);
    if (event.failures + 1 >= ALERT_AFTER_FAILURES) {
      const id = `receiver-${client}-${dayOf(deps.clock.now())}`;
      await postNotice(deps, id, { type: "receiver_dead", client, refundId, cause });
    }
    return retryMs;
  }
}

/** The refund as it stood at the event, so that every attempt carries the same body. */
function messageOf(refund: Refund, { standing, historyLength }: WebhookEvent): WebhookMessage {
  const then = { ...refund, ...standing, history: refund.history.slice(0, historyLength) };
  const data = viewOf(then, "storefront");
  return {
    id: `evt_${refund.owner}_${data.status}`,
    body: { type: `refund.${data.status}`, timestamp: data.updatedAt, data },
  };
}
