// Lambda purges a frozen function's connections without telling it. The next write on one meets a
// reset, or silence.
import { createServer } from "node:https";
import { setDefaultCACertificates } from "node:tls";
import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { PublishCommand, SNSClient } from "@aws-sdk/client-sns";
import { DeleteMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { awsConfig } from "../../functions/platform/aws.ts";
import { kept } from "../support/runtime.ts";
import { certificateFor, startRecorder } from "../support/servers.ts";

const certificate = await certificateFor("127.0.0.1");
setDefaultCACertificates([certificate.cert]);

const CALLS = {
  DynamoDB: [DynamoDBClient, new GetItemCommand({ TableName: "table", Key: {} })],
  "Secrets Manager": [SecretsManagerClient, new GetSecretValueCommand({ SecretId: "secret" })],
  SNS: [SNSClient, new PublishCommand({ Message: "alert" })],
  SQS: [SQSClient, new DeleteMessageCommand({ ReceiptHandle: "receipt" })],
};
const DEATHS = { "a reset": (response) => response.destroy(), silence: () => {} };
const POOLED = 5;

/** A client whose pool holds more dead sockets than it has attempts. */
async function purged([Client, command], die) {
  const dead = new Set();
  const held = [];
  const answer = (response) => {
    if (dead.has(response.socket)) return die(response);
    if (dead.size === POOLED) return response.end();
    // No reply until all have come, so that each call opens a connection of its own.
    if (held.push(response) < POOLED) return;
    for (const waiting of held) {
      dead.add(waiting.socket);
      waiting.end();
    }
  };
  const { url } = kept(
    await startRecorder(answer, (listener) =>
      createServer({ ...certificate, keepAliveTimeout: 0 }, listener),
    ),
  );
  const client = new Client({ ...awsConfig(30_000), endpoint: url.replace("http", "https") });
  await Promise.all(Array.from({ length: POOLED }, () => client.send(command)));
  return async () => (await client.send(command, { requestTimeout: 1500 })).$metadata.attempts;
}

describe.concurrent.each(Object.entries(CALLS))("%s", (_, call) => {
  test.for(Object.entries(DEATHS))("gets past a pool that meets %s", async ([, die], { expect }) => {
    const attempts = await purged(call, die);
    expect(await attempts()).toBeGreaterThan(1);
  });
});

test("after a quiet spell, no attempt is spent on a dead socket", async () => {
  const attempts = await purged(CALLS.DynamoDB, DEATHS.silence);
  vi.setSystemTime(Date.now() + 120_000);
  onTestFinished(() => vi.useRealTimers());
  expect(await attempts()).toBe(1);
});
