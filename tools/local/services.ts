import { appendFileSync } from "node:fs";
import { join } from "node:path";
import type { ApiEnvironment, ReconcileEnvironment } from "../../functions/platform/settings.ts";
import { startSimulator } from "../simulator/simulator.ts";
import { simulatorFiles } from "../simulator/statement.ts";
import { ensureTable, LOCAL_TABLE, startDynamo } from "./dynamo.ts";
import type { Running } from "./listen.ts";
import { type Messaging, startMessaging } from "./messaging.ts";
import type { LocalOptions } from "./options.ts";
import { startSecretsManager } from "./secrets-manager.ts";

export interface Services {
  /** What the stack would put in the functions' environment, and where the SDK finds each service. */
  environment: ApiEnvironment & Omit<ReconcileEnvironment, "API_URL"> & Record<string, string>;
  stop(): Promise<void>;
}

/** Starts everything that the three functions call. */
export async function startServices(options: LocalOptions, clients: string): Promise<Services> {
  const { dataDir, netpgUrl, netpgMerchantId } = options;
  const dynamo = await openDynamo(options);
  const secrets = await startSecretsManager(new Map(Object.entries({ merchant: netpgMerchantId, clients })));
  const netpg = netpgUrl
    ? external(netpgUrl)
    : await startSimulator(simulatorFiles(dataDir, options.currency));
  const messaging = await startMessaging(({ subject, message }) => {
    const line = JSON.stringify({ at: new Date().toISOString(), subject, message });
    appendFileSync(join(dataDir, "alerts.jsonl"), `${line}\n`);
    console.log(`\nALERT ${subject}\n${message.replace(/^/gm, "  | ")}\n`);
  });

  return {
    environment: environmentOf({ dynamo, secrets, netpg, messaging }, options),
    async stop() {
      await Promise.all([dynamo, secrets, netpg, messaging].map((service) => service.stop()));
    },
  };
}

type Started = Record<"dynamo" | "secrets" | "netpg", Running> & { messaging: Messaging };

export function environmentOf(
  { dynamo, secrets, netpg, messaging }: Started,
  options: LocalOptions,
): Services["environment"] {
  return {
    AWS_ENDPOINT_URL_DYNAMODB: dynamo.url,
    AWS_ENDPOINT_URL_SECRETS_MANAGER: secrets.url,
    AWS_ENDPOINT_URL_SNS: messaging.url,
    AWS_ENDPOINT_URL_SQS: messaging.url,
    TABLE_NAME: LOCAL_TABLE,
    QUEUE_URL: messaging.queueUrl,
    TOPIC_ARN: messaging.topicArn,
    MERCHANT_SECRET_ID: "merchant",
    CLIENTS_SECRET_ID: "clients",
    NETPG_URL: netpg.url,
    NETPG_TIMEOUT_MS: String(options.netpgTimeoutMs),
    DUPLICATE_WINDOW_SECONDS: String(options.duplicateWindowSeconds),
    PAUSE_AFTER_UNKNOWNS: String(options.pauseAfterUnknowns),
    RESEND_AFTER_SECONDS: String(options.resendAfterSeconds),
    CALLER_WAIT_SECONDS: String(options.callerWaitSeconds),
    CURRENCY: options.currency,
    PRODUCTION: "false",
    REFUNDS_STOPPED: options.refundsStopped,
    SANDBOX: options.netpgUrl ? "false" : "true",
  };
}

async function openDynamo({ dynamodbEndpoint, dataDir }: LocalOptions): Promise<Running> {
  if (!dynamodbEndpoint) return startDynamo(join(dataDir, "dynamodb"));
  await ensureTable(dynamodbEndpoint).catch((error: Error) => {
    throw new Error(`DYNAMODB_ENDPOINT does not answer as DynamoDB: ${error.message || error.name}`);
  });
  return external(dynamodbEndpoint);
}

function external(url: string): Running {
  return { url, stop: async () => undefined };
}
