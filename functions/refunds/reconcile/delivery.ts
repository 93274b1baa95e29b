// Alerts and webhooks are all delivered this way: claim the message, send it, and record the result.

import { SECOND_MS } from "../../common/timing.ts";
import type { AnyRecord } from "../ledger/records.ts";
import type { Delivery } from "../ledger/refund.ts";
import { update } from "../records/update.ts";
import { isolatedEach } from "../records/work.ts";
import type { ReconcileDeps } from "./deps.ts";

/** A claim lasts longer than a delivery takes. If the run dies, the message is due again after this. */
const CLAIM_MS = 20 * SECOND_MS;
/** A run that stalled for longer than this does not send: a later run may have sent newer news. */
const SEND_WITHIN_MS = 10 * SECOND_MS;

/** One kind of message: where a record keeps it, and how it is sent. */
export interface Channel<R> {
  name: string;
  get(record: R): Delivery | null | undefined;
  set(record: R, delivery: Delivery): R;
  /** Sends one message for these records. Gives the wait before another attempt, if there is to be one. */
  send(records: R[], failures: number): Promise<number | undefined>;
  /** The record as it should be once this message needs no more attempts. */
  finish(record: R): R;
}

/** Sends one message for the records that are due, and returns them as they are stored afterwards. */
export async function deliver<R extends AnyRecord>(
  deps: ReconcileDeps,
  channel: Channel<R>,
  records: R[],
): Promise<R[]> {
  const startedAt = deps.clock.now();
  const claimed = await isolatedEach(deps, channel.name, records, (record) => claim(deps, channel, record));
  if (claimed.length === 0 || deps.clock.now() - startedAt > SEND_WITHIN_MS) return [];

  const failures = Math.min(...claimed.map((record) => channel.get(record)?.failures ?? 0));
  const retryMs = await channel.send(claimed, failures);

  return isolatedEach(deps, channel.name, claimed, (sent) =>
    update(deps, sent, (current) => {
      const delivery = channel.get(current);
      // An operator, a late reply or a later run has changed the delivery since we claimed it.
      if (!delivery?.claimed || delivery.dueAt !== channel.get(sent)?.dueAt) return current;
      if (retryMs === undefined) return channel.finish(current);
      return channel.set(current, { dueAt: deps.clock.now() + retryMs, failures: delivery.failures + 1 });
    }),
  );
}

/**
 * Claims a delivery by postponing it, in a conditional write. Of two overlapping runs
 * only one finds it due, and only that one sends.
 */
async function claim<R extends AnyRecord>(
  deps: ReconcileDeps,
  channel: Channel<R>,
  record: R,
): Promise<R | undefined> {
  let wasDue = false;
  const latest = await update(deps, record, (current) => {
    const delivery = channel.get(current);
    const now = deps.clock.now();
    wasDue = (delivery?.dueAt ?? Infinity) <= now;
    if (!delivery || !wasDue) return current;
    return channel.set(current, { dueAt: now + CLAIM_MS, failures: delivery.failures, claimed: true });
  });
  return wasDue ? latest : undefined;
}
