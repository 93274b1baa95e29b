// What `doctor` says of the table and the schedules, and how the commands find a stage.
import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { expect, test } from "vitest";
import { setRetirement } from "../../functions/refunds/gateway/retirement.ts";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";
import { outputDescription } from "../../infra/outputs.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { ensureTable, startDynamo, tableDefinition } from "../../tools/local/dynamo.ts";
import { startCloudFormation } from "../infra/account.ts";
import { cli, kept, scratch } from "../support/runtime.ts";
import { closedPort, startRecorder } from "../support/servers.ts";

const MINUTE_MS = 60_000;
const stages = new Map();
const dynamo = kept(await startDynamo());
const api = kept(await startRecorder((response) => response.end('{"data":[],"nextCursor":null}')));

// dynalite has no backups, deletion protection or IAM, so they are added in front of it.
const dynamoWithProtections = kept(
  await startRecorder(async (response, { headers: { host, connection, ...headers }, body }) => {
    const { backups = true, isProtected = true, isDenied } = stages.get(JSON.parse(body).TableName);
    const reply = (status, json) => response.writeHead(status).end(JSON.stringify(json));
    if (isDenied) return reply(400, { __type: "AccessDeniedException", message: "not authorized" });
    if (headers["x-amz-target"].endsWith("DescribeContinuousBackups")) {
      const PointInTimeRecoveryDescription = { PointInTimeRecoveryStatus: backups ? "ENABLED" : "DISABLED" };
      return reply(200, { ContinuousBackupsDescription: { PointInTimeRecoveryDescription } });
    }
    const answer = await fetch(dynamo.url, { method: "POST", headers, body });
    const json = await answer.json();
    if (json.Table) json.Table.DeletionProtectionEnabled = isProtected;
    reply(answer.status, json);
  }),
);

const cloudFormation = await startCloudFormation(
  (name) => {
    const outputs = {
      ...{ ApiUrl: api.url, TableName: name, Production: "true", SenderHeartbeat: "true" },
      ...{ MerchantSecret: "-", ClientsSecret: "-", AlertTopic: "-", DeadLetterQueue: "-", NetpgUrl: "-" },
      ...stages.get(name)?.outputs,
    };
    return Object.entries(outputs).map(([key, Value]) => ({ Description: outputDescription(key), Value }));
  },
  (name) => new Date(Date.now() - (stages.get(name)?.deployedMinutesAgo ?? 60) * MINUTE_MS),
);
const env = {
  AWS_ENDPOINT_URL_CLOUDFORMATION: cloudFormation.url,
  AWS_ENDPOINT_URL_DYNAMODB: dynamoWithProtections.url,
  AWS_MAX_ATTEMPTS: "1",
  NETPG_REFUNDS_KEY: "key",
};

/** A healthy production stage, but for what `stage` says. Its stack and its table share a name. */
async function deploy(stage) {
  const name = `stage-${randomUUID()}`;
  stages.set(name, stage);
  if (stage.hasNoTable) return name;
  const definition = tableDefinition(name);
  if (stage.lacksIndex) {
    const { KeySchema } = definition.GlobalSecondaryIndexes.find(({ IndexName }) => IndexName === "byCase");
    definition.GlobalSecondaryIndexes = definition.GlobalSecondaryIndexes.filter(
      (index) => index.KeySchema !== KeySchema,
    );
    definition.AttributeDefinitions = definition.AttributeDefinitions.filter(
      (a) => a.AttributeName !== "byCase",
    );
  }
  await ensureTable(dynamo.url, definition);

  const store = dynamoStore(new DynamoDBClient(localConfig(dynamo.url)), name);
  const [reconciled, sent] = stage.ranMinutesAgo ?? [1, 1];
  const ran = (kind, id, minutes) =>
    minutes && store.write({ kind, id, revision: 1, lastRunAt: Date.now() - minutes * MINUTE_MS });
  await Promise.all([ran("progress", "reconcile", reconciled), ran("heartbeat", "sender", sent)]);
  if (stage.isRetired) await setRetirement(store, { table: name, replacedBy: "refunds-restored" });
  return name;
}

const RESTORED = { outputs: { TableIsRestored: "true" } };

// The verdicts are on the table, its protection, reconciling and the sender.
test.concurrent.each([
  ["a healthy stage", {}, "ok ok ok ok", "has all its indexes"],
  ["a table that does not exist", { hasNoTable: true }, "FAIL FAIL FAIL FAIL", "does not exist"],
  ["a missing index", { lacksIndex: true }, "FAIL ok ok ok", "not ready: byCase."],
  ["a retired table", { isRetired: true }, "FAIL ok ok ok", "Set restoredTableName to refunds-restored"],
  ["no deletion protection", { isProtected: false }, "ok FAIL ok ok", "Deletion protection is off"],
  ["a restored table with no backups", { ...RESTORED, backups: false }, "ok FAIL ok ok", "recovery is off"],
  ["backups turned off by hand", { backups: false }, "ok WARN ok ok", "recovery is off"],
  [
    "no protections outside production",
    { backups: false, isProtected: false, outputs: { Production: "false" } },
    "ok ok ok ok",
    "not needed",
  ],
  ["reconciling that has stopped", { ranMinutesAgo: [11, 1] }, "ok ok FAIL ok", "schedule is enabled"],
  ["a sender that has stopped", { ranMinutesAgo: [1, 11] }, "ok ok ok FAIL", "schedule is enabled"],
  ["a new stage", { ranMinutesAgo: [], deployedMinutesAgo: 1 }, "ok ok ok ok", "has not run yet"],
  ["an old stage that never ran", { ranMinutesAgo: [] }, "ok ok FAIL FAIL", "has not run yet"],
  [
    "an earlier release's sender",
    { ranMinutesAgo: [1], outputs: { SenderHeartbeat: "false" } },
    "ok ok ok WARN",
    "Not checked",
  ],
  ["credentials that may not look", { isDenied: true }, "WARN WARN WARN WARN", "do not allow it"],
])("doctor judges %s", async (_, stage, verdicts, words) => {
  const { stdout } = await cli(["doctor", "--stack", await deploy(stage)], { env });
  expect(
    stdout
      .match(/^(ok|WARN|FAIL)/gm)
      .slice(-4)
      .join(" "),
    stdout,
  ).toBe(verdicts);
  expect(stdout).toContain(words);
});

test("the commands work before a custom domain does, and doctor says what is left to do", async () => {
  const outputs = { ApiUrl: `http://127.0.0.1:${await closedPort()}`, DirectUrl: api.url };
  const stack = await deploy({ outputs });
  expect(await cli(["refunds", "list", "--stack", stack], { env })).toMatchObject({ code: 0 });
  expect((await cli(["doctor", "--stack", stack], { env })).stdout).toMatch(/FAIL +API: .*domain's DNS/);
});

test("a stage is looked for in the region that cdk.json gives it", async () => {
  const cwd = scratch();
  const regionAskedBy = async (...flags) => {
    await cli(["refunds", "list", ...flags], { env: { ...env, AWS_REGION: "us-east-1" }, cwd });
    return cloudFormation.requests.at(-1).headers.authorization.split("/")[2];
  };
  expect(await regionAskedBy("--stage", "prod")).toBe("us-east-1");
  writeFileSync(
    join(cwd, "cdk.json"),
    JSON.stringify({ context: { stages: { prod: { region: "eu-west-2" } } } }),
  );
  expect(await regionAskedBy("--stage", "prod")).toBe("eu-west-2");
  expect(await regionAskedBy("--stage", "prod", "--region", "eu-west-1")).toBe("eu-west-1");
  expect(await regionAskedBy("--stage", "dev")).toBe("us-east-1");
  expect(await regionAskedBy("--stack", "Shop")).toBe("us-east-1");

  writeFileSync(join(cwd, "cdk.json"), "{");
  expect((await cli(["doctor"], { env, cwd })).stderr).toContain("cdk.json cannot be read");
});
