// A table, reached with the user's own AWS credentials and not through the API.
import {
  DescribeContinuousBackupsCommand,
  DescribeTableCommand,
  type DynamoDBClient,
  type TableDescription,
} from "@aws-sdk/client-dynamodb";
import { createLogs } from "../../functions/platform/log.ts";
import type { Store } from "../../functions/refunds/ports.ts";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";

export interface Table {
  name: string;
  store: Store;
  /** Undefined if there is no such table. */
  describe(): Promise<TableDescription | undefined>;
  hasBackups(): Promise<boolean>;
}

export function openTable(client: DynamoDBClient, TableName: string): Table {
  return {
    name: TableName,
    store: dynamoStore(client, TableName, createLogs(undefined)("-")),
    async describe() {
      try {
        return (await client.send(new DescribeTableCommand({ TableName }))).Table;
      } catch (error) {
        if (error instanceof Error && error.name === "ResourceNotFoundException") return undefined;
        throw error;
      }
    },
    async hasBackups() {
      const reply = await client.send(new DescribeContinuousBackupsCommand({ TableName }));
      const recovery = reply.ContinuousBackupsDescription?.PointInTimeRecoveryDescription;
      return recovery?.PointInTimeRecoveryStatus === "ENABLED";
    },
  };
}
