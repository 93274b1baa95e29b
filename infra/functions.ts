import { fileURLToPath } from "node:url";
import { Duration, Validations } from "aws-cdk-lib";
import { Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import type { ApiEnvironment, ReconcileEnvironment } from "../functions/platform/settings.ts";
import { FUNCTION_MARGIN_MS, RECONCILE_TIMEOUT_MS } from "../functions/refunds/timing.ts";
import { TABLE_INDEXES } from "../functions/store/table.ts";
import type { Resolved } from "./settings.ts";
import { removalPolicy, type Storage } from "./storage.ts";

export interface Wiring {
  settings: Resolved;
  storage: Storage;
  /** Names this deployment in metrics and alerts. */
  deployment: string;
}

export function addApiFunction(scope: Construct, wiring: Wiring): Lambda {
  const { settings, storage } = wiring;
  const environment: ApiEnvironment = {
    ...sharedEnvironment(wiring),
    MERCHANT_SECRET_ID: storage.merchantSecretArn,
    NETPG_URL: settings.netpgUrl,
    NETPG_TIMEOUT_MS: String(settings.netpgTimeoutMs),
    DUPLICATE_WINDOW_SECONDS: String(settings.duplicateWindowSeconds),
    PRODUCTION: settings.production ? "true" : "false",
  };
  const timeoutMs = settings.netpgTimeoutMs + FUNCTION_MARGIN_MS;
  // Lambda shares out CPU by memory. This size is for the cold start, not for the heap.
  const api = addFunction(scope, "Api", wiring, { environment, timeoutMs, memorySize: 1024 });
  allow(api, ["secretsmanager:GetSecretValue"], [storage.merchantSecretArn]);
  allow(api, ["sqs:SendMessage"], [storage.queue.queueArn]);
  return api;
}

/** It is not given the merchant ID, so a repeated or doubled run cannot move money. */
export function addReconcileFunction(
  scope: Construct,
  wiring: Wiring,
  topicArn: string,
  apiUrl: string,
): Lambda {
  const environment: ReconcileEnvironment = {
    ...sharedEnvironment(wiring),
    TOPIC_ARN: topicArn,
    API_URL: apiUrl,
  };
  const options = { environment, timeoutMs: RECONCILE_TIMEOUT_MS, memorySize: 256 };
  const reconcile = addFunction(scope, "Reconcile", wiring, options);
  allow(reconcile, ["sqs:ReceiveMessage", "sqs:DeleteMessage"], [wiring.storage.queue.queueArn]);
  allow(reconcile, ["sns:Publish"], [topicArn]);

  // The next minute's run is the retry.
  const once = { retryAttempts: 0, maxEventAge: Duration.minutes(1) };
  reconcile.configureAsyncInvoke(once);
  const targets = [new LambdaFunction(reconcile, once)];
  new Rule(scope, "Schedule", { schedule: Schedule.rate(Duration.minutes(1)), targets });
  return reconcile;
}

export function addLogGroup(
  scope: Construct,
  id: string,
  { logRetentionDays, production }: Resolved,
): LogGroup {
  return new LogGroup(scope, id, { retention: logRetentionDays, removalPolicy: removalPolicy(production) });
}

function sharedEnvironment({
  settings,
  storage,
  deployment,
}: Wiring): Omit<ReconcileEnvironment, "TOPIC_ARN" | "API_URL"> {
  return {
    TABLE_NAME: storage.table.tableName,
    QUEUE_URL: storage.queue.queueUrl,
    CLIENTS_SECRET_ID: storage.clientsSecretArn,
    CURRENCY: settings.currency,
    PAUSE_AFTER_UNKNOWNS: String(settings.pauseAfterUnknowns),
    DEPLOYMENT: deployment,
  };
}

function addFunction(
  scope: Construct,
  name: "Api" | "Reconcile",
  { settings, storage }: Wiring,
  options: { environment: Record<string, string>; timeoutMs: number; memorySize: number },
): Lambda {
  const logGroup = addLogGroup(scope, `${name}Logs`, settings);
  // This file and its compiled form are both one folder below the package's root.
  const bundle = fileURLToPath(new URL(`../dist/functions/${name.toLowerCase()}`, import.meta.url));
  const lambda = new Lambda(scope, `${name}Function`, {
    code: Code.fromAsset(bundle),
    handler: "index.handler",
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    memorySize: options.memorySize,
    timeout: Duration.seconds(Math.ceil(options.timeoutMs / 1000)),
    environment: options.environment,
    logGroup,
    // The default role may write to every log group in the account.
    role: new Role(scope, `${name}Role`, { assumedBy: new ServicePrincipal("lambda.amazonaws.com") }),
  });
  Validations.of(lambda).acknowledge({
    id: "AwsSolutions-L1",
    reason: "The runtime is pinned to the Node version that the tests run on.",
  });

  const { tableArn } = storage.table;
  allow(lambda, ["logs:CreateLogStream", "logs:PutLogEvents"], [logGroup.logGroupArn]);
  allow(lambda, ["dynamodb:GetItem", "dynamodb:BatchGetItem", "dynamodb:PutItem"], [tableArn]);
  allow(
    lambda,
    ["dynamodb:Query"],
    [tableArn, ...TABLE_INDEXES.map((index) => `${tableArn}/index/${index.name}`)],
  );
  allow(lambda, ["secretsmanager:GetSecretValue"], [storage.clientsSecretArn]);
  return lambda;
}

function allow(lambda: Lambda, actions: string[], resources: string[]): void {
  lambda.addToRolePolicy(new PolicyStatement({ actions, resources }));
}
