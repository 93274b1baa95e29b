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
  if (path) await checkUnlocked(path);
  const { url, stop } = await listen(dynalite({ path, createTableMs: 0 }));
  await ensureTable(url);
  if (!path) return { url, stop };

  const marker = `${path}.running`;
  if (existsSync(marker)) await refile(url);
  writeFileSync(marker, "");
  return { url, stop: () => stop().then(() => rmSync(marker, { force: true })) };
}

/** dynalite would crash on a locked folder, and not say why. */
async function checkUnlocked(path: string): Promise<void> {
  const database = new Level(path);
  await database.open().catch((error: Error) => {
    throw new Error(
      `${path} cannot be opened. Another instance may be using this DATA_DIR. (${error.cause})`,
    );
  });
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

/**
 * dynalite writes an item's indexes before the item, so a kill between the two can hide a pending
 * refund from the sweep. Writing each item again restores its entries.
 */
async function refile(endpoint: string): Promise<void> {
  const client = new DynamoDBClient(localConfig(endpoint));
  for await (const { Items = [] } of paginateScan({ client, pageSize: 25 }, { TableName: LOCAL_TABLE })) {
    const filed = Items.filter((item) => TABLE_INDEXES.some(({ partitionKey }) => partitionKey in item));
    await Promise.all(filed.map((Item) => client.send(new PutItemCommand({ TableName: LOCAL_TABLE, Item }))));
  }
  client.destroy();
}
