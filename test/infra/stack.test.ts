import { readFileSync } from "node:fs";
import { CfnQueue } from "aws-cdk-lib/aws-sqs";
import { describe, expect, test } from "vitest";
import { resolveSettings } from "../../infra/settings.ts";
import { run, scratch } from "../support/runtime.ts";
import { grantsOf, readAssembly, resolve, synth } from "../support/synth.ts";

const ACCOUNT = "eu-west-2:111111111111";
const OPTIONAL = {
  domain: {
    name: "refunds.example.com",
    certificateArn: `arn:aws:acm:${ACCOUNT}:certificate/0a1b2c3d-0000-4000-8000-000000000000`,
  },
  merchantSecretArn: `arn:aws:secretsmanager:${ACCOUNT}:secret:netpg-AbCdEf`,
  alertTopicArn: `arn:aws:sns:${ACCOUNT}:ops`,
  restoredTableName: "restored",
};

async function synthByCommand(stage, ...flags) {
  const folder = scratch();
  const result = await run("cdk", [
    "synth",
    "--no-notices",
    "-q",
    "-o",
    folder,
    "-c",
    `stage=${stage}`,
    ...flags,
  ]);
  return { ...result, ...readAssembly(folder, stage) };
}

const prod = await synthByCommand("prod", "-c", "alertEmail=ops@example.com");
const [dev, staging, custom] = [synth("dev"), synth("staging"), synth("prod", OPTIONAL)];

test("cdk synth ends cleanly, and fails on a misspelt flag", async () => {
  expect(prod.stderr).not.toMatch(/warning|error/i);
  expect(prod.code).toBe(0);
  expect(await synthByCommand("dev", "-c", "stgae=prod")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("stgae"),
    template: undefined,
  });
});

describe.each(Object.entries({ dev, staging, prod }))("%s", (_, stack) => {
  const { all, named } = stack;

  test("synthesises with no finding from the validator or cdk-nag", () => {
    const { pluginReports } = stack.read("validation-report.json");
    expect(pluginReports.flatMap(({ violations }) => violations)).toEqual([]);
  });

  // A changed ID replaces the resource, and a changed value overwrites the live secret.
  test("keeps the logical IDs of the table and the secrets, and the secrets' first values", () => {
    expect(all("DynamoDB::Table").map(({ id }) => id)).toEqual(["TableCD117FA1"]);
    expect(
      all("SecretsManager::Secret").map(({ id, SecretString, GenerateSecretString, Name }) => [
        id,
        SecretString,
        GenerateSecretString,
        Name,
      ]),
    ).toEqual([
      ["MerchantId", stack === prod ? undefined : "0000018", undefined, undefined],
      ["Clients", undefined, undefined, undefined],
    ]);
  });

  test("fixes no name that another stage in the account could take", () => {
    const fixed = /"(Table|Function|Queue|Topic|Role|LogGroup|Alarm|Dashboard)Name":"|"Export":/;
    expect(JSON.stringify(stack.template)).not.toMatch(fixed);
  });

  test("grants no wildcard, scan or delete, and hides the merchant ID from reconcile", () => {
    const [api, reconcile] = ["Api", "Reconcile"].map((name) => grantsOf(stack, name).join("\n"));
    expect(api + reconcile).not.toMatch(/\*|Scan|DeleteItem|BatchWrite/);
    expect(api).toContain("secretsmanager:GetSecretValue MerchantId");
    expect(reconcile + JSON.stringify(named("Lambda::Function", "Reconcile"))).not.toMatch(/merchant/i);
    for (const role of all("IAM::Role")) expect(role.ManagedPolicyArns ?? role.Policies).toBeUndefined();
  });

  test("throttles, logs access, bounds its logs, and reconciles every minute", () => {
    expect(all("ApiGatewayV2::Stage")).toMatchObject([
      {
        StageName: "$default",
        AccessLogSettings: { Format: expect.stringContaining("$context.requestId") },
        DefaultRouteSettings: {
          ThrottlingRateLimit: expect.any(Number),
          ThrottlingBurstLimit: expect.any(Number),
        },
      },
    ]);
    expect(all("Logs::LogGroup").map(({ RetentionInDays }) => RetentionInDays > 0)).toEqual([
      true,
      true,
      true,
    ]);
    expect(all("Lambda::Function")).toMatchObject([
      { Timeout: 27, Runtime: "nodejs24.x", Architectures: ["arm64"] },
      { Timeout: 55 },
    ]);
    expect(all("Events::Rule")).toMatchObject([{ ScheduleExpression: "rate(1 minute)" }]);
  });

  test("lets each alarm publish to the topic, and points it to a runbook entry that exists", () => {
    const topic = named("SNS::Topic", "Alerts");
    const headings = readFileSync("docs/runbook.md", "utf8").toLowerCase().replaceAll(" ", "-").split("\n");
    expect(all("CloudWatch::Alarm")).toHaveLength(12);
    for (const { AlarmActions, AlarmDescription } of all("CloudWatch::Alarm")) {
      expect(resolve(AlarmActions)).toEqual([topic.id]);
      expect(headings).toContain(`###-${AlarmDescription.split("docs/runbook.md#")[1]}`);
    }
    expect(topic.KmsMasterKeyId).toBeUndefined();
    expect(resolve(named("SNS::TopicPolicy", "Alerts").PolicyDocument.Statement)).toContainEqual({
      Sid: expect.any(String),
      Effect: "Allow",
      Action: "sns:Publish",
      Principal: { Service: "cloudwatch.amazonaws.com" },
      Resource: topic.id,
      Condition: { StringEquals: { "aws:SourceAccount": "AWS::AccountId" } },
    });
  });
});

test("both checkers are on: a flawed queue fails synth", () => {
  const addFlaw = (stack) => new CfnQueue(stack, "Flawed", { delaySeconds: 99_999 });
  expect(() => synth("dev", {}, addFlaw)).toThrow(/^(?=.*AwsSolutions-SQS3)(?=.*CloudFormation-Validate)/s);
});

test("prod protects its data, refuses the test ID and alerts someone", () => {
  const retained = { DeletionPolicy: "Retain", UpdateReplacePolicy: "Retain" };
  expect(prod.all("DynamoDB::Table")).toMatchObject([
    {
      ...retained,
      DeletionProtectionEnabled: true,
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
    },
  ]);
  expect(prod.all("SecretsManager::Secret")).toMatchObject([retained, retained]);
  expect(prod.named("Lambda::Function", "Api").Environment.Variables.PRODUCTION).toBe("true");
  expect(prod.all("SNS::Subscription")).toMatchObject([{ Protocol: "email", Endpoint: "ops@example.com" }]);
});

test("a domain, an existing secret and topic, and a restored table are all used", () => {
  expect(custom.all("ApiGatewayV2::ApiMapping")).toHaveLength(1);
  expect(custom.template.Outputs.ApiUrl.Value).toBe("https://refunds.example.com");
  expect(custom.all("SecretsManager::Secret").map(({ id }) => id)).toEqual(["Clients"]);
  expect(grantsOf(custom, "Api")).toContain(`secretsmanager:GetSecretValue ${OPTIONAL.merchantSecretArn}`);
  expect(grantsOf(custom, "Reconcile")).toContain(`sns:Publish ${OPTIONAL.alertTopicArn}`);
  expect(grantsOf(custom, "Api").join()).toMatch(/dynamodb:Query \S+table\/restored\/index\/byTime/);
  expect(custom.all("DynamoDB::Table")).toHaveLength(1);
});

test.each([
  ["logRetentionDay", "dev", { logRetentionDay: 7 }],
  ["alertEmail", "prod"],
  ["production", "production"],
])("synth fails, naming %s", (name, ...args) => {
  expect(() => synth(...args)).toThrow(name);
});

test.each([
  ["throttle.burstLimit", { throttle: { rateLimit: 5 } }],
  ["netpgTimeoutMs", { netpgTimeoutMs: 29_000 }],
  ["netpgUrl", { netpgUrl: "http://netpg.example.com/" }],
  ["logRetentionDays", { logRetentionDays: 31 }],
  ["alertEmail", { alertEmail: "ops" }],
  ["merchantSecretArn", { merchantSecretArn: "netpg" }],
])("a bad %s is named", (name, settings) => {
  expect(() => resolveSettings(settings, "a test")).toThrow(name);
});
