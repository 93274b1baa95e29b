import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SNSClient } from "@aws-sdk/client-sns";
import type { Context } from "aws-lambda";
import { topicPublisher } from "./notify/topic.ts";
import { sendWebhook } from "./notify/webhook.ts";
import { awsConfig } from "./platform/aws.ts";
import { parseClients } from "./platform/clients.ts";
import { createLogs } from "./platform/log.ts";
import { readSecret } from "./platform/secrets.ts";
import { readSettings, reconcileSettings, rulesOf } from "./platform/settings.ts";
import { chance, clock } from "./platform/system.ts";
import { setRetirement } from "./refunds/gateway/retirement.ts";
import { review } from "./refunds/reconcile/review.ts";
import { reconcile } from "./refunds/reconcile/run.ts";
import { dynamoStore } from "./store/dynamo-store.ts";
import { outcomeQueue } from "./store/outcome-queue.ts";

/** Kept back at the end of a run, so that deliveries under way can end and be recorded. */
const WIND_DOWN_MS = 15_000;

const settings = readSettings(reconcileSettings);
const logFor = createLogs(settings.DEPLOYMENT);
const aws = awsConfig(3000);
const dynamo = new DynamoDBClient(aws);
const secrets = new SecretsManagerClient(aws);
const queue = outcomeQueue(aws, settings.QUEUE_URL);
const topic = {
  arn: settings.TOPIC_ARN,
  deployment: settings.DEPLOYMENT,
  apiUrl: settings.API_URL,
  commandTarget: settings.COMMAND_TARGET,
};
const publish = topicPublisher(new SNSClient(aws), topic, clock);

/** The local runtime asks for `reviewOnly` before it takes requests. */
export async function handler(
  event: { reviewOnly?: boolean } | null,
  context: Pick<Context, "awsRequestId" | "getRemainingTimeInMillis">,
): Promise<void> {
  const log = logFor(context.awsRequestId);
  const { TABLE_NAME: replacedBy, REPLACED_TABLE_NAME: table } = settings;
  await (event?.reviewOnly ? review : reconcile)({
    store: dynamoStore(dynamo, settings.TABLE_NAME, log),
    clock,
    chance,
    log,
    job: "Reconcile",
    policy: rulesOf(settings),
    stopAt: clock.now() + context.getRemainingTimeInMillis() - WIND_DOWN_MS,
    receiveOutcomes: () => queue.receive(log),
    // Never cached: an old list could drop the events of a client that has just been given a webhook.
    listClients: async () => parseClients(await readSecret(secrets, settings.CLIENTS_SECRET_ID)),
    retireReplacedTable:
      table && table !== replacedBy
        ? () => setRetirement(dynamoStore(dynamo, table, log), { table, replacedBy })
        : undefined,
    publish,
    sendWebhook,
  });
}
