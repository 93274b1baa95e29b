import type { AttributeValue } from "@aws-sdk/client-dynamodb";
import { saleKey } from "../common/spelling.ts";
import { filingsOf, type Index } from "../refunds/ledger/indexes.ts";
import { saleOfIntent } from "../refunds/ledger/intent.ts";
import type { AnyRecord } from "../refunds/ledger/records.ts";
import { addressOf, isRetryable, type Refund, STATUSES } from "../refunds/ledger/refund.ts";
import type { Entry } from "../refunds/ports.ts";
import { indexDefinition } from "./table.ts";

export type Item = Record<string, AttributeValue>;

const FORMAT = { N: "1" };

export function salePartition(crossReference: string): AttributeValue {
  return { S: `sale#${crossReference}` };
}

/** Holds a sale's intents and block. In the sale's own partition, an older release would read them as refunds. */
export function besidePartition(crossReference: string): AttributeValue {
  return { S: `beside#${saleKey(crossReference)}` };
}

/** Undefined for a refund's or an intent's ID that is not well formed. */
export function keyOf(kind: AnyRecord["kind"], id: string): Item | undefined {
  if (kind === "block") return { pk: besidePartition(id), sk: { S: "block" } };
  if (kind === "intent") {
    const sale = saleOfIntent(id);
    return sale === undefined ? undefined : { pk: besidePartition(sale), sk: { S: id } };
  }
  if (kind !== "refund") return { pk: { S: `${kind}#${id}` }, sk: { S: "-" } };
  const address = addressOf(id);
  return (
    address && { pk: salePartition(address.crossReference), sk: { S: String(address.row).padStart(4, "0") } }
  );
}

export function bindingKey(holder: string, idempotencyKey: string): Item {
  return { pk: { S: `key#${holder}#${idempotencyKey}` }, sk: { S: "-" } };
}

export function bindingItem(key: Item, crossReference: string): Item {
  return { ...key, format: FORMAT, sale: { S: crossReference } };
}

/** The record is kept whole in `json`. The other attributes serve conditions and indexes. */
export function toItem(record: AnyRecord): Item {
  const item: Item = {
    ...keyOf(record.kind, record.id),
    format: FORMAT,
    id: { S: record.id },
    revision: { N: String(record.revision) },
    json: { S: JSON.stringify(record) },
  };
  if (record.kind === "refund" || record.kind === "intent") {
    item.client = { S: record.client };
    item.amount = { N: String(record.request.amount) };
  }
  if (record.kind === "refund") {
    // Totals read this from an index, and leave a superseded attempt out.
    item.status = { S: record.supersededBy && isRetryable(record) ? "superseded" : record.status };
  }
  for (const { index, key, position } of filingsOf(record)) {
    const { partitionKey, sortKey } = indexDefinition(index);
    item[partitionKey] = { S: key };
    item[sortKey] = { S: position };
  }
  return item;
}

/** Throws rather than guess: a misread row could free money that is spent. */
export function fromItem<R extends AnyRecord>(item: Item): R {
  const name = `Item ${item.pk?.S} ${item.sk?.S}`;
  if (item.format?.N !== FORMAT.N) throw new Error(`${name} has a format that this release cannot read`);
  const record: R | null = JSON.parse(item.json?.S ?? "null");
  const intact =
    record !== null &&
    record.id === item.id?.S &&
    String(record.revision) === item.revision?.N &&
    (record.kind !== "refund" || isWellFormed(record));
  if (!intact) throw new Error(`${name} is damaged`);
  return record;
}

function isWellFormed({ status, request, leaseUntil, createdAt, history, webhooks }: Refund): boolean {
  return (
    STATUSES.includes(status) &&
    [request?.amount, leaseUntil, createdAt].every(Number.isFinite) &&
    [history, webhooks].every(Array.isArray)
  );
}

export function toEntry(item: Item, index: Index): Entry {
  return {
    id: item.id?.S ?? "",
    position: item[indexDefinition(index).sortKey]?.S ?? "",
    client: item.client?.S,
    status: STATUSES.find((status) => status === item.status?.S),
    amount: item.amount && Number(item.amount.N),
  };
}
