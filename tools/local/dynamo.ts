import { existsSync, rmSync, writeFileSync } from "node:fs";
import {
  CreateTableCommand,
  type CreateTableInput,
  DynamoDBClient,
  type KeySchemaElement,
  PutItemCommand,
  paginateScan,
  waitUntilTableExists,
} from "@aws-sdk/client-dynamodb";
import dynalite from "dynalite";
import { Level } from "level";
import { TABLE_INDEXES, TABLE_KEYS } from "../../functions/store/table.ts";
import { localConfig } from "./aws-environment.ts";
import { listen, type Running } from "./listen.ts";

export const LOCAL_TABLE = "netpg-refunds";

/** Starts dynalite with the table in it: on disk at `path`, or else in memory. */
export async function startDynamo(path?: string): Promise<Running> {
  if (!path) return startDynalite();

  // dynalite writes an item's indexes before the item. A kill between the two could hide a pending
  // refund from the sweep, so after one the indexes are built again.
  const marker = `${path}.running`;
  const wasKilled = existsSync(marker);
  await prepareFolder(path, wasKilled);
  writeFileSync(marker, "");
  const { url, stop } = await startDynalite(path);
  if (wasKilled) await rebuildIndexes(url);
  return { url, stop: () => stop().then(() => rmSync(marker, { force: true })) };
}

async function startDynalite(path?: string): Promise<Running> {
  const running = await listen(dynalite({ path, createTableMs: 0 }));
  await ensureTable(running.url);
  return running;
}

async function prepareFolder(path: string, clearIndexes: boolean): Promise<void> {
  const database = new Level(path);
  // dynalite would crash on a locked folder, and not say why.
  await database.open().catch((error: Error) => {
    throw new Error(
      `${path} cannot be opened. Another instance may be using this DATA_DIR. (${error.cause})`,
    );
  });
  if (clearIndexes) await database.clear({ gte: "index-", lt: "index." });
  await database.close();
}

export async function ensureTable(
  endpoint: string,
  definition = tableDefinition(LOCAL_TABLE),
): Promise<void> {
  const client = new DynamoDBClient({
    ...localConfig(endpoint),
    requestHandler: { requestTimeout: 5000, throwOnRequestTimeout: true },
  });
  try {
    await client.send(new CreateTableCommand(definition)).catch((error: Error) => {
      if (error.name !== "ResourceInUseException") throw error;
    });
    const patience = { client, minDelay: 0.05, maxDelay: 0.5, maxWaitTime: 30 };
    await waitUntilTableExists(patience, { TableName: definition.TableName });
  } finally {
    client.destroy();
  }
}

export function tableDefinition(TableName: string): CreateTableInput {
  const schema = ({ partitionKey, sortKey }: typeof TABLE_KEYS): KeySchemaElement[] => [
    { AttributeName: partitionKey, KeyType: "HASH" },
    { AttributeName: sortKey, KeyType: "RANGE" },
  ];
  const keys = [TABLE_KEYS, ...TABLE_INDEXES].flatMap(({ partitionKey, sortKey }) => [partitionKey, sortKey]);
  return {
    TableName,
    BillingMode: "PAY_PER_REQUEST",
    AttributeDefinitions: [...new Set(keys)].map((AttributeName) => ({ AttributeName, AttributeType: "S" })),
    KeySchema: schema(TABLE_KEYS),
    GlobalSecondaryIndexes: TABLE_INDEXES.map((index) => ({
      IndexName: index.name,
      KeySchema: schema(index),
      Projection: { ProjectionType: "INCLUDE", NonKeyAttributes: index.attributes },
    })),
  };
}

/** Writing an item again gives it its index entries. */
async function rebuildIndexes(endpoint: string): Promise<void> {
  const client = new DynamoDBClient(localConfig(endpoint));
  for await (const { Items = [] } of paginateScan({ client, pageSize: 25 }, { TableName: LOCAL_TABLE })) {
    const filed = Items.filter((item) => TABLE_INDEXES.some(({ partitionKey }) => partitionKey in item));
    await Promise.all(filed.map((Item) => client.send(new PutItemCommand({ TableName: LOCAL_TABLE, Item }))));
  }
  client.destroy();
}
