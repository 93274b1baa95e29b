import { Duration } from "aws-cdk-lib";
import { Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import type { Function as Lambda } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { FUNCTION_MARGIN_MS, RECONCILE_TIMEOUT_MS, SEND_WINDOW_MS } from "../functions/common/timing.ts";
import type {
  ApiEnvironment,
  ReconcileEnvironment,
  SharedEnvironment,
} from "../functions/platform/settings.ts";
import { TABLE_INDEXES } from "../functions/store/table.ts";
import { addLambda, allow } from "./lambda.ts";
import type { Resolved } from "./settings.ts";
import type { Storage } from "./storage.ts";

export interface Wiring {
  settings: Resolved;
  storage: Storage;
  /** Names this deployment in metrics and alerts. */
  deployment: string;
  /** The flags that point the command line at it. */
  commandTarget: string;
  /** Where refunds go. A sandbox is not given the stage's secret, which may hold a real merchant ID. */
  gateway: { url: string; merchantSecretArn?: string };
}

/** Adds the two functions that can move money: the API's, and the sender, which pays the intents that wait. */
export function addPayers(scope: Construct, wiring: Wiring): { api: Lambda; send: Lambda } {
  const { settings, storage, gateway } = wiring;
  const { merchantSecretArn } = gateway;
  const environment: ApiEnvironment = {
    ...sharedEnvironment(wiring),
    ...(merchantSecretArn && { MERCHANT_SECRET_ID: merchantSecretArn }),
    NETPG_URL: gateway.url,
    NETPG_TIMEOUT_MS: String(settings.netpgTimeoutMs),
    PRODUCTION: `${settings.production}`,
    REFUNDS_STOPPED: `${settings.refundsStopped}`,
    SANDBOX: `${settings.sandbox}`,
  };
  function addPayer(name: "Api" | "Send", timeoutMs: number, memorySize: number): Lambda {
    const payer = addLambda(scope, name, settings, { environment, timeoutMs, memorySize });
    allowShared(payer, storage);
    if (merchantSecretArn) allow(payer, ["secretsmanager:GetSecretValue"], [merchantSecretArn]);
    allow(payer, ["sqs:SendMessage"], [storage.queue.queueArn]);
    return payer;
  }

  const longestRefundMs = settings.netpgTimeoutMs + FUNCTION_MARGIN_MS;
  // Lambda gives more CPU with more memory. The API's size is chosen for a quick cold start.
  const api = addPayer("Api", longestRefundMs, 1024);
  const send = addPayer("Send", longestRefundMs + SEND_WINDOW_MS, 512);
  // In a sandbox, one refund at a time keeps the sender within the simulator's throttle.
  if (settings.sandbox) send.addEnvironment("SENDS_AT_ONCE" satisfies keyof ApiEnvironment, "1");
  runEveryMinute(scope, "SendSchedule", send);
  return { api, send };
}

/** It is not given the merchant ID, so a repeated or doubled run cannot move money. */
export function addReconciler(scope: Construct, wiring: Wiring, topicArn: string, apiUrl: string): Lambda {
  const { settings, storage } = wiring;
  const environment: ReconcileEnvironment = {
    ...sharedEnvironment(wiring),
    TOPIC_ARN: topicArn,
    API_URL: apiUrl,
    COMMAND_TARGET: wiring.commandTarget,
    ...(storage.replacedTable && { REPLACED_TABLE_NAME: storage.replacedTable.tableName }),
  };
  const options = { environment, timeoutMs: RECONCILE_TIMEOUT_MS, memorySize: 256 };
  const reconcile = addLambda(scope, "Reconcile", settings, options);
  allowShared(reconcile, storage);
  allow(reconcile, ["sqs:ReceiveMessage", "sqs:DeleteMessage"], [storage.queue.queueArn]);
  allow(reconcile, ["sns:Publish"], [topicArn]);
  if (storage.replacedTable) {
    allow(reconcile, ["dynamodb:GetItem", "dynamodb:PutItem"], [storage.replacedTable.tableArn]);
  }
  runEveryMinute(scope, "Schedule", reconcile);
  return reconcile;
}

function runEveryMinute(scope: Construct, id: string, lambda: Lambda): void {
  // The next minute's run is the retry.
  const once = { retryAttempts: 0, maxEventAge: Duration.minutes(1) };
  lambda.configureAsyncInvoke(once);
  const targets = [new LambdaFunction(lambda, once)];
  new Rule(scope, id, { schedule: Schedule.rate(Duration.minutes(1)), targets });
}

function sharedEnvironment({ settings, storage, deployment }: Wiring): SharedEnvironment {
  return {
    TABLE_NAME: storage.table.tableName,
    QUEUE_URL: storage.queue.queueUrl,
    CLIENTS_SECRET_ID: storage.clientsSecretArn,
    CURRENCY: settings.currency,
    PAUSE_AFTER_UNKNOWNS: String(settings.pauseAfterUnknowns),
    DUPLICATE_WINDOW_SECONDS: String(settings.duplicateWindowSeconds),
    DEPLOYMENT: deployment,
  };
}

function allowShared(lambda: Lambda, { table: { tableArn }, clientsSecretArn }: Storage): void {
  const indexes = TABLE_INDEXES.map((index) => `${tableArn}/index/${index.name}`);
  allow(lambda, ["dynamodb:GetItem", "dynamodb:BatchGetItem", "dynamodb:PutItem"], [tableArn]);
  allow(lambda, ["dynamodb:Query"], [tableArn, ...indexes]);
  allow(lambda, ["secretsmanager:GetSecretValue"], [clientsSecretArn]);
}
