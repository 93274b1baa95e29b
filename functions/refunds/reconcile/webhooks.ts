// Each client's events are found and sent separately, so a receiver that is down delays nobody else.
import type { Webhook } from "../ledger/client.ts";
import { isRetryable, type Refund } from "../ledger/refund.ts";
import { sharesKey } from "../ledger/sale.ts";
import { readProgress, rememberWebhookClients } from "../records/progress.ts";
import { update } from "../records/update.ts";
import { dueIds, hasTime, isolated, isolatedEach } from "../records/work.ts";
import { deliver } from "./delivery.ts";
import type { ReconcileDeps } from "./deps.ts";
import { markSuperseded } from "./review.ts";
import { goneNoticeId, type RecordWithEvents, removeEvents, webhookChannel } from "./webhook-channel.ts";

const AT_ONCE = 10;

export async function deliverWebhooks(deps: ReconcileDeps): Promise<void> {
  const listedAt = deps.clock.now();
  const [clients, progress] = await Promise.all([deps.listClients(), readProgress(deps)]);
  const webhooks = new Map(clients.flatMap(({ name, webhook }) => (webhook ? [[name, webhook]] : [])));
  const names = await rememberWebhookClients(deps, progress, [...webhooks.keys()]);

  const deliveries = names.map((name) => {
    const webhook = webhooks.get(name);
    const work = (): Promise<void> =>
      webhook ? deliverToClient(deps, name, webhook) : dropEvents(deps, name, listedAt);
    return isolated(deps, { step: `webhooks of ${name}` }, work);
  });
  await Promise.all(deliveries);
}

async function deliverToClient(deps: ReconcileDeps, client: string, webhook: Webhook): Promise<void> {
  const deliverAll = (records: RecordWithEvents[]): Promise<RecordWithEvents[]> =>
    isolatedEach(deps, "webhook", records, (record) => deliverEvents(deps, webhook, record));
  const dueAtOf = ({ webhooks }: RecordWithEvents): number => webhooks[0]?.dueAt ?? 0;

  const retries: RecordWithEvents[][] = [];
  for await (const page of recordsWithDueEvents(deps, client, AT_ONCE)) {
    const gone = await deps.store.read("notice", goneNoticeId(client, webhook));
    if (gone) return dropEvents(deps, client, deps.clock.now());
    const failed = await deliverAll(page);
    retries.push(
      failed.filter((record) => record.webhooks[0]?.failures === 1 && dueAtOf(record) < deps.stopAt),
    );
  }
  // The next run may be a minute away, so this one waits to make the first retry.
  for (const page of retries.filter(({ length }) => length > 0)) {
    if (!hasTime(deps)) return;
    await deps.clock.sleep(Math.max(...page.map(dueAtOf)) - deps.clock.now() + 10);
    await deliverAll(page);
  }
}

/** Sends one record's due events in order, and gives the record if one of them failed. */
async function deliverEvents(
  deps: ReconcileDeps,
  webhook: Webhook,
  known: RecordWithEvents,
): Promise<RecordWithEvents | undefined> {
  let record: RecordWithEvents | undefined =
    known.kind === "refund" ? await ifNextInOrder(deps, known) : known;
  while (record && hasTime(deps)) {
    [record] = await deliver(deps, webhookChannel(deps, webhook), [record]);
    if (record?.webhooks[0]?.failures) return record;
  }
  return undefined;
}

/** Undefined while an earlier attempt has an event to send, since a shop must not hear of that failure last. */
async function ifNextInOrder(deps: ReconcileDeps, refund: Refund): Promise<Refund | undefined> {
  if (refund.row === 1 && !isRetryable(refund)) return refund;
  const hasEvents = (row: Refund): boolean => sharesKey(row, refund) && row.webhooks.length > 0;
  const rows = await markSuperseded(deps, refund.request.crossReference, hasEvents);
  const first = rows.find((row) => hasEvents(row) && (isRetryable(row) || row.id === refund.id));
  return first?.id === refund.id ? first : undefined;
}

/** Drops a client's events when it has no receiver. Otherwise one added months later would get stale news. */
async function dropEvents(deps: ReconcileDeps, client: string, listedAt: number): Promise<void> {
  // A newer event may be for a webhook that was added since the clients were listed.
  const drop = (record: RecordWithEvents): RecordWithEvents => {
    const stale = record.webhooks.filter(
      (event) => ("updatedAt" in event ? event : event.standing).updatedAt <= listedAt,
    );
    return removeEvents(record, stale.length, "dropped", deps.clock.now());
  };
  for await (const page of recordsWithDueEvents(deps, client, 25, Infinity)) {
    await Promise.all(page.map((record) => update(deps, record, drop)));
  }
}

async function* recordsWithDueEvents(
  deps: ReconcileDeps,
  client: string,
  limit: number,
  by?: number,
): AsyncGenerator<RecordWithEvents[]> {
  for await (const ids of dueIds(deps, { index: "webhooksDue", key: client }, limit, by)) {
    yield (await Promise.all([deps.store.readRefunds(ids), deps.store.readIntents(ids)])).flat();
  }
}
