// Finds a deployed stage's resources, from its stack's outputs.
import { existsSync, readFileSync } from "node:fs";
import { CloudFormationClient, DescribeStacksCommand } from "@aws-sdk/client-cloudformation";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { PutSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { ListSubscriptionsByTopicCommand, SNSClient, type Subscription } from "@aws-sdk/client-sns";
import { readSecret } from "../../functions/platform/secrets.ts";
import { OUTPUT_DEFAULTS, type Outputs, outputDescription, stackNameOf } from "../../infra/outputs.ts";
import { type Change, editSecret } from "./edit-secret.ts";
import { openTable, type Table } from "./table.ts";

export interface Target {
  stage?: string;
  stack?: string;
  region?: string;
}

export interface Deployment {
  stackName: string;
  outputs: Outputs;
  deployedAt: number;
  table: Table;
  openTable(name: string): Table;
  readSecret(id: string): Promise<string | undefined>;
  writeSecret(id: string, value: string): Promise<void>;
  editSecret<T>(id: string, change: Change<T>): Promise<T>;
  /** The first hundred. */
  alertSubscriptions(): Promise<Subscription[]>;
}

export async function openStack({ stage, stack, region: givenRegion }: Target): Promise<Deployment> {
  if (stage && stack) throw new Error("Give --stage or --stack, not both.");
  const stackName = stack ?? stackNameOf(stage ?? "dev");
  const region = givenRegion ?? (stack ? undefined : regionInCdkJson(stage ?? "dev"));
  const aws = { region, requestHandler: { requestTimeout: 15_000, throwOnRequestTimeout: true } };
  const { outputs, deployedAt } = await readStack(new CloudFormationClient(aws), stackName);
  const secrets = new SecretsManagerClient(aws);
  const dynamo = new DynamoDBClient(aws);
  return {
    stackName,
    outputs,
    deployedAt,
    table: openTable(dynamo, outputs.TableName),
    openTable: (name) => openTable(dynamo, name),
    readSecret: (id) => readSecret(secrets, id),
    editSecret: (id, change) => editSecret(secrets, id, change).catch(explainQuota),
    async writeSecret(SecretId, SecretString) {
      // Permission to read is optional. With it, an unchanged value does not use up a version.
      if (SecretString === (await readSecret(secrets, SecretId).catch(() => undefined))) return;
      await secrets.send(new PutSecretValueCommand({ SecretId, SecretString })).catch(explainQuota);
    },
    async alertSubscriptions() {
      const command = new ListSubscriptionsByTopicCommand({ TopicArn: outputs.AlertTopic });
      return (await new SNSClient(aws).send(command)).Subscriptions ?? [];
    },
  };
}

/** The region that `cdk deploy`, run from this folder, would use for the stage. */
function regionInCdkJson(stage: string): string | undefined {
  if (!existsSync("cdk.json")) return undefined;
  try {
    return JSON.parse(readFileSync("cdk.json", "utf8")).context?.stages?.[stage]?.region;
  } catch (error) {
    throw new Error(
      `cdk.json cannot be read for the stage's region. Correct it, or give --region. (${error})`,
    );
  }
}

function explainQuota(error: Error): never {
  if (error.name !== "LimitExceededException") throw error;
  throw new Error(`Secrets Manager allows a secret 100 writes in 24 hours, and this one has had them.
Nothing was changed: the API keys and merchant ID that were in use still are. Try again later.
If that cannot wait, stop refunds: add "refundsStopped": true to the stage in cdk.json, and deploy.`);
}

async function readStack(
  client: CloudFormationClient,
  StackName: string,
): Promise<Pick<Deployment, "outputs" | "deployedAt">> {
  const { Stacks } = await client
    .send(new DescribeStacksCommand({ StackName }))
    .catch(async (error: Error) => {
      const region = await client.config.region().catch(() => "any region");
      throw new Error(
        `Stack ${StackName} cannot be read in ${region}: ${error.message}. Check the stage, region and AWS profile.`,
      );
    });
  const { Outputs: all = [], StackStatus, LastUpdatedTime, CreationTime } = Stacks?.[0] ?? {};
  const entries = Object.entries(OUTPUT_DEFAULTS).map(([name, fallback]) => {
    const found = all.filter(({ Description }) => Description === outputDescription(name));
    const value = found[0]?.OutputValue ?? fallback;
    if (value === undefined || found.length > 1) {
      throw new Error(
        `Stack ${StackName} must hold exactly one deployed NetpgRefunds. It is ${StackStatus}.`,
      );
    }
    return [name, value];
  });
  const outputs: Outputs = Object.fromEntries(entries);
  outputs.DirectUrl ||= outputs.ApiUrl;
  return { outputs, deployedAt: Number(LastUpdatedTime ?? CreationTime ?? Date.now()) };
}
