import { setTimeout as sleep } from "node:timers/promises";
import {
  type AttributeValue,
  BatchGetItemCommand,
  type DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  type PutItemInput,
  QueryCommand,
  type QueryInput,
} from "@aws-sdk/client-dynamodb";
import type { AnyRecord, Records } from "../refunds/ledger/records.ts";
import { type Log, type Store, StoreError } from "../refunds/ports.ts";
import {
  besidePartition,
  bindingItem,
  bindingKey,
  fromItem,
  type Item,
  keyOf,
  salePartition,
  toEntry,
  toItem,
} from "./items.ts";
import { indexDefinition } from "./table.ts";

const BATCH_SIZE = 100;
const MAX_BATCH_ROUNDS = 8;

const IS_NEW = "attribute_not_exists(pk)";
// A refund's ID holds a random token, so a request that lost the race for a row cannot update the winner's.
const IS_UNCHANGED = "id = :id AND revision = :revision";

type Condition = Pick<
  PutItemInput,
  "ConditionExpression" | "ExpressionAttributeNames" | "ExpressionAttributeValues"
>;

export function dynamoStore(client: DynamoDBClient, TableName: string, log: Log): Store {
  async function put(Item: Item, condition: Condition): Promise<boolean> {
    try {
      await client.send(new PutItemCommand({ TableName, Item, ...condition }));
      return true;
    } catch (error) {
      if (error instanceof Error && error.name === "ConditionalCheckFailedException") return false;
      return unavailable(error);
    }
  }

  /** Also true if the item is there already with the same value of `attribute`, so it is safe to repeat. */
  function putIfNewOrSame(item: Item, attribute: string): Promise<boolean> {
    return put(item, {
      ConditionExpression: `${IS_NEW} OR #same = :same`,
      ExpressionAttributeNames: { "#same": attribute },
      ExpressionAttributeValues: { ":same": { S: item[attribute]?.S ?? "" } },
    });
  }

  async function get(Key: Item): Promise<Item | undefined> {
    const command = new GetItemCommand({ TableName, Key, ConsistentRead: true });
    return (await client.send(command).catch(unavailable)).Item;
  }

  /** Follows DynamoDB's pages, which end at 1 MB, and may be empty with more to come. */
  async function query(input: Omit<QueryInput, "TableName">): Promise<Item[]> {
    const items: Item[] = [];
    let ExclusiveStartKey: Item | undefined;
    do {
      const page = await client
        .send(new QueryCommand({ TableName, ExclusiveStartKey, ...input }))
        .catch(unavailable);
      items.push(...(page.Items ?? []));
      ExclusiveStartKey = page.LastEvaluatedKey;
    } while (ExclusiveStartKey && items.length < (input.Limit ?? Infinity));
    return items;
  }

  async function readPartition<R extends AnyRecord>(partition: AttributeValue): Promise<R[]> {
    const items = await query({
      KeyConditionExpression: "pk = :pk",
      ExpressionAttributeValues: { ":pk": partition },
      ConsistentRead: true,
    });
    return items.map((item) => fromItem<R>(item));
  }

  async function getAll(keys: Item[]): Promise<Item[]> {
    const items: Item[] = [];
    const left = [...new Map(keys.map((key) => [JSON.stringify(key), key])).values()];
    for (let round = 0; left.length > 0; round++) {
      if (round === MAX_BATCH_ROUNDS) throw new StoreError("DynamoDB left keys unread");
      const RequestItems = { [TableName]: { Keys: left.splice(0, BATCH_SIZE), ConsistentRead: true } };
      const reply = await client.send(new BatchGetItemCommand({ RequestItems })).catch(unavailable);
      const unread = reply.UnprocessedKeys?.[TableName]?.Keys ?? [];
      items.push(...(reply.Responses?.[TableName] ?? []));
      left.push(...unread);
      if (unread.length > 0) await sleep(10 * 2 ** round);
    }
    return items;
  }

  async function readAll<K extends "refund" | "intent">(kind: K, ids: string[]): Promise<Records[K][]> {
    const items = await getAll(ids.map((id) => keyOf(kind, id)).filter((key) => key !== undefined));
    const byId = new Map(items.map((item) => [item.id?.S, item]));
    return ids.flatMap((id) => {
      const item = byId.get(id);
      try {
        return item ? [fromItem<Records[K]>(item)] : [];
      } catch (error) {
        log.error(`A damaged ${kind} was passed over`, { [`${kind}Id`]: id, error });
        log.metric("DamagedRecords", 1);
        return [];
      }
    });
  }

  return {
    async bindKey(holder, idempotencyKey, crossReference) {
      const key = bindingKey(holder, idempotencyKey);
      if (await putIfNewOrSame(bindingItem(key, crossReference), "sale")) return crossReference;
      const sale = (await get(key))?.sale?.S;
      if (!sale) throw new Error("An idempotency key's binding is damaged");
      return sale;
    },

    ensure: (record) => putIfNewOrSame(toItem(record), "json"),

    write: (record) => put(toItem(record), conditionFor(record)),

    async read<K extends keyof Records>(kind: K, id: string): Promise<Records[K] | undefined> {
      const Key = keyOf(kind, id);
      const Item = Key && (await get(Key));
      return Item?.id?.S === id ? fromItem<Records[K]>(Item) : undefined;
    },

    readSale: (crossReference) => readPartition(salePartition(crossReference)),

    readBeside: (crossReference) => readPartition(besidePartition(crossReference)),

    readRefunds: (ids) => readAll("refund", ids),

    readIntents: (ids) => readAll("intent", ids),

    async queryIndex({ index, key }, { after = "!", before = "~", newestFirst, limit }) {
      if (after >= before) return [];
      const { partitionKey, sortKey } = indexDefinition(index);
      const items = await query({
        IndexName: index,
        KeyConditionExpression: "#key = :key AND #position BETWEEN :after AND :before",
        ExpressionAttributeNames: { "#key": partitionKey, "#position": sortKey },
        ExpressionAttributeValues: { ":key": { S: key }, ":after": { S: after }, ":before": { S: before } },
        ScanIndexForward: !newestFirst,
        // BETWEEN includes the bound that the walk starts from.
        Limit: limit + 1,
      });
      return items
        .map((item) => toEntry(item, index))
        .filter(({ position }) => position !== after && position !== before)
        .slice(0, limit);
    },
  };
}

function unavailable(error: unknown): never {
  throw new StoreError(String(error), { cause: error });
}

function conditionFor({ id, revision }: AnyRecord): Condition {
  if (revision === 1) return { ConditionExpression: IS_NEW };
  return {
    ConditionExpression: IS_UNCHANGED,
    ExpressionAttributeValues: { ":id": { S: id }, ":revision": { N: String(revision - 1) } },
  };
}
