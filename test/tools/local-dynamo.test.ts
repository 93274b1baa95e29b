import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DynamoDBClient, PutItemCommand, ScanCommand } from "@aws-sdk/client-dynamodb";
import { Level } from "level";
import { expect, test } from "vitest";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { startDynamo, LOCAL_TABLE as TableName } from "../../tools/local/dynamo.ts";
import { scratch } from "../support/runtime.ts";

test("after a kill, the indexes match the items again", async () => {
  const path = join(scratch(), "table");
  const send = async (command) => {
    const { url, stop } = await startDynamo(path);
    const client = new DynamoDBClient(localConfig(url));
    const result = await client.send(command);
    client.destroy();
    await stop();
    return result;
  };
  const put = (name) => {
    const Item = { pk: { S: name }, sk: { S: "1" }, byStatus: { S: "pending" }, created: { S: "1" } };
    return send(new PutItemCommand({ TableName, Item }));
  };
  const onDisk = async (change) => {
    const database = new Level(path);
    const result = await change(database, (prefix) => ({ gte: `${prefix}-`, lt: `${prefix}.` }));
    await database.close();
    return result;
  };

  // What a kill between dynalite's two writes can leave: an entry with no item, and an item with none.
  await put("never written");
  const [orphan] = await onDisk((database, range) => database.iterator(range("index")).all());
  await onDisk((database, range) => database.clear(range("item")));
  await put("unlisted");
  await onDisk((database, range) => database.clear(range("index")).then(() => database.put(...orphan)));
  writeFileSync(`${path}.running`, "");

  const { Items } = await send(new ScanCommand({ TableName, IndexName: "byStatus" }));
  expect(Items.map(({ pk }) => pk.S)).toEqual(["unlisted"]);
});
