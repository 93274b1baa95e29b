import { readFileSync } from "node:fs";
import { CfnQueue } from "aws-cdk-lib/aws-sqs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SEND_WINDOW_MS } from "../../functions/common/timing.ts";
import { resolveSettings } from "../../infra/settings.ts";
import { run, scratch } from "../support/runtime.ts";
import { grantsOf, MACHINE_PATH, readAssembly, resolve, synth } from "../support/synth.ts";

const ACCOUNT = "eu-west-2:111111111111";
const OPTIONAL = {
  domain: {
    name: "refunds.example.com",
    certificateArn: `arn:aws:acm:${ACCOUNT}:certificate/0a1b2c3d-0000-4000-8000-000000000000`,
    disableDefaultEndpoint: true,
  },
  merchantSecretArn: `arn:aws:secretsmanager:${ACCOUNT}:secret:netpg-AbCdEf`,
  alertTopicArn: `arn:aws:sns:${ACCOUNT}:ops`,
  restoredTableName: "restored",
  refundsStopped: true,
};

async function synthByCommand(stage, ...flags) {
  const folder = scratch();
  // As a global `cdk` would run: without this checkout's Node on the path.
  const args = ["node_modules/aws-cdk/bin/cdk", "synth", "--no-notices", "-q", "-o", folder];
  const result = await run(process.execPath, [...args, "-c", `stage=${stage}`, ...flags], {
    env: { PATH: MACHINE_PATH },
  });
  return { ...result, ...readAssembly(folder, stage) };
}

const prod = await synthByCommand("prod", "-c", "alertEmail=ops@example.com");
const [dev, custom] = [synth("dev"), synth("prod", OPTIONAL)];
const staging = synth("staging", { pointInTimeRecovery: true });
const sandbox = synth("dev", { sandbox: true });

test("cdk synth ends cleanly, and fails on a misspelt flag", async () => {
  expect(prod.stderr).not.toMatch(/warning|error|feature flag/i);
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
  test("keeps the logical IDs of what holds data or has an address, and the secrets' first values", () => {
    const types = ["DynamoDB::Table", "SQS::Queue", "SNS::Topic", "ApiGatewayV2::Api"];
    expect(types.flatMap(all).map(({ id }) => id)).toEqual([
      "TableCD117FA1",
      "DeadLettersBBF8BAAB",
      "UnsavedOutcomesF5E52396",
      "Alerts91F83244",
      "HttpApiF5A9A8A7",
    ]);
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
    const [api, send, reconcile] = ["Api", "Send", "Reconcile"].map((name) =>
      grantsOf(stack, name).join("\n"),
    );
    expect(api + send + reconcile).not.toMatch(/\*|Scan|DeleteItem|BatchWrite/);
    expect(send).not.toMatch(/sns:|ReceiveMessage|ApiLogs/);
    expect(api).toContain("secretsmanager:GetSecretValue MerchantId");
    expect(reconcile + JSON.stringify(named("Lambda::Function", "Reconcile"))).not.toMatch(/merchant/i);
    for (const role of all("IAM::Role")) expect(role.ManagedPolicyArns ?? role.Policies).toBeUndefined();
  });

  test("throttles, logs access, bounds its logs, and sends and reconciles every minute", () => {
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
    expect(all("Logs::LogGroup").map(({ RetentionInDays }) => RetentionInDays > 0)).toEqual(
      Array(4).fill(true),
    );
    expect(all("Lambda::Function")).toMatchObject([
      { Timeout: 27, Runtime: "nodejs24.x", Architectures: ["arm64"] },
      { Timeout: 27 + SEND_WINDOW_MS / 1000 },
      { Timeout: 55 },
    ]);
    expect(all("Events::Rule")).toMatchObject(
      ["Send", "Reconcile"].map((name) => ({
        ScheduleExpression: "rate(1 minute)",
        Targets: [
          {
            Arn: { "Fn::GetAtt": [named("Lambda::Function", name).id, "Arn"] },
            RetryPolicy: { MaximumRetryAttempts: 0 },
          },
        ],
      })),
    );
    expect(all("Lambda::EventInvokeConfig")).toMatchObject(Array(2).fill({ MaximumRetryAttempts: 0 }));
  });

  test("lets each alarm publish to the topic, and points it to a runbook entry that exists", () => {
    const topic = named("SNS::Topic", "Alerts");
    const headings = readFileSync("docs/runbook.md", "utf8").split("\n");
    expect(all("CloudWatch::Alarm")).toHaveLength(16);
    for (const { AlarmActions, AlarmDescription } of all("CloudWatch::Alarm")) {
      expect(resolve(AlarmActions)).toEqual([topic.id]);
      expect(headings).toContain(`### ${/under "(.+)"\.$/.exec(resolve(AlarmDescription))[1]}`);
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
  const unlessCreateFails = { ...retained, DeletionPolicy: "RetainExceptOnCreate" };
  expect(prod.all("DynamoDB::Table")).toMatchObject([
    {
      ...retained,
      DeletionProtectionEnabled: true,
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
    },
  ]);
  expect(prod.all("SecretsManager::Secret")).toMatchObject(Array(2).fill(unlessCreateFails));
  expect(prod.all("Logs::LogGroup")).toMatchObject(Array(4).fill(unlessCreateFails));
  expect(prod.named("Lambda::Function", "Api").Environment.Variables.PRODUCTION).toBe("true");
  expect(prod.all("SNS::Subscription")).toMatchObject([{ Protocol: "email", Endpoint: "ops@example.com" }]);
});

test("another stage can keep backups, and is still deleted with its stack", () => {
  const tableOf = (stack) => stack.named("DynamoDB::Table", "Table");
  expect(tableOf(dev).PointInTimeRecoverySpecification).toEqual({ PointInTimeRecoveryEnabled: false });
  expect(tableOf(staging)).toMatchObject({
    PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
    DeletionPolicy: "Delete",
  });
});

test("the stop and the closed default endpoint are off until set", () => {
  const read = ({ named, template }) => [
    named("Lambda::Function", "Api").Environment.Variables.REFUNDS_STOPPED,
    named("Lambda::Function", "Send").Environment.Variables.REFUNDS_STOPPED,
    template.Outputs.RefundsStopped.Value,
    named("ApiGatewayV2::Api", "HttpApi").DisableExecuteApiEndpoint,
  ];
  expect(read(prod)).toEqual(["false", "false", "false", undefined]);
  expect(read(custom)).toEqual(["true", "true", "true", true]);
});

test.each(["Reconcile", "Sender"])("ten minutes with no %s run breach, whatever came before", (name) => {
  expect(prod.named("CloudWatch::Alarm", `${name}Stopped`)).toMatchObject({
    ComparisonOperator: "LessThanThreshold",
    Threshold: 1,
    EvaluationPeriods: 10,
    Metrics: [
      { Expression: "FILL(runs, 0)" },
      { Id: "runs", MetricStat: { Metric: { MetricName: `${name}Runs` }, Period: 60, Stat: "Sum" } },
    ],
  });
});

test("429s are counted from fields that the access log has, under the dimension that their alarm watches", () => {
  const [{ LogGroupName, FilterPattern, MetricTransformations }] = resolve(prod.all("Logs::MetricFilter"));
  const { DestinationArn, Format } = resolve(prod.named("ApiGatewayV2::Stage", "Stage").AccessLogSettings);
  const { Namespace, MetricName, Dimensions } = prod.named("CloudWatch::Alarm", "Api429");
  expect([DestinationArn, FilterPattern]).toEqual([`${LogGroupName}.Arn`, '{ $.status = "429" }']);
  expect(JSON.parse(Format)).toMatchObject({ status: "$context.status", service: Dimensions[0].Value });
  expect(MetricTransformations).toMatchObject([
    { MetricNamespace: Namespace, MetricName, Dimensions: [{ Key: Dimensions[0].Name, Value: "$.service" }] },
  ]);
});

test("alerts are given the flags that reach this stack", () => {
  const { Variables } = resolve(prod.named("Lambda::Function", "Reconcile").Environment);
  expect(Variables.COMMAND_TARGET).toBe("--stack netpg-refunds-prod --region AWS::Region");
});

test("a sandbox keeps the stage's merchant secret, and nothing in it can find or read that", () => {
  expect(
    sandbox.read("validation-report.json").pluginReports.flatMap(({ violations }) => violations),
  ).toEqual([]);
  const { MerchantId, ...others } = sandbox.template.Resources;
  expect(MerchantId).toEqual(dev.template.Resources.MerchantId);
  expect(JSON.stringify([others, sandbox.template.Outputs])).not.toMatch(/"MerchantId"|sslsecure/);
  expect(grantsOf(sandbox, "Simulator").filter((grant) => !grant.startsWith("logs:"))).toEqual([]);
});

test("a sandbox's simulator is reached only through a throttle, which is wider than the service's", () => {
  const callers = new Set(sandbox.all("Lambda::Permission").map(({ Principal }) => Principal));
  expect([...callers]).toEqual(["apigateway.amazonaws.com", "events.amazonaws.com"]);
  expect(resolveSettings({ sandbox: true }, "a test").throttle).toEqual({ rateLimit: 10, burstLimit: 20 });
  expect(sandbox.all("ApiGatewayV2::Stage").map(({ DefaultRouteSettings }) => DefaultRouteSettings)).toEqual([
    { ThrottlingRateLimit: 20, ThrottlingBurstLimit: 30 },
    { ThrottlingRateLimit: 10, ThrottlingBurstLimit: 20 },
  ]);
});

test("the sender has the api function's settings, and goes slower in a sandbox", () => {
  const environment = ({ named }, name) => named("Lambda::Function", name).Environment.Variables;
  expect(environment(prod, "Send")).toEqual(environment(prod, "Api"));
  expect(environment(sandbox, "Send")).toEqual({ ...environment(sandbox, "Api"), SENDS_AT_ONCE: "1" });
});

test("a domain, an existing secret and topic, and a restored table are all used", () => {
  expect(custom.all("ApiGatewayV2::ApiMapping")).toHaveLength(1);
  expect(custom.template.Outputs.ApiUrl.Value).toBe("https://refunds.example.com");
  expect(custom.template.Outputs.DirectUrl.Value).toBe("https://refunds.example.com");
  const { Outputs } = synth("dev", {
    domain: { ...OPTIONAL.domain, disableDefaultEndpoint: false },
  }).template;
  expect(resolve(Outputs.DirectUrl.Value)).toBe("HttpApiF5A9A8A7.ApiEndpoint");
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
  ["sandbox", "prod", { sandbox: true, alertEmail: "ops@example.com" }],
])("synth fails, naming %s", (name, ...args) => {
  expect(() => synth(...args)).toThrow(name);
});

test.each([
  ["alertTopicArn", { alertTopicArn: OPTIONAL.alertTopicArn }],
  ["domain.certificateArn", { domain: OPTIONAL.domain }],
  ["merchantSecretArn", { merchantSecretArn: OPTIONAL.merchantSecretArn }],
])("%s from another region is refused, however the stack's region is chosen", (name, settings) => {
  const problem = `${name} is in eu-west-2, but must be in the stack's region`;
  expect(() => synth("dev", { ...settings, region: "eu-west-1" })).toThrow(`${problem}, eu-west-1.`);
  expect(Object.values(custom.template.Rules).flatMap(({ Assertions }) => Assertions)).toContainEqual({
    Assert: { "Fn::Equals": [{ Ref: "AWS::Region" }, "eu-west-2"] },
    AssertDescription: problem,
  });

  vi.stubEnv("CDK_DEFAULT_REGION", "us-east-1");
  onTestFinished(vi.unstubAllEnvs);
  expect(() => synth("dev", settings)).toThrow(`${problem}, us-east-1.`);
});

test("the same ARNs pass in their own region", () => {
  const { template } = synth("dev", { ...OPTIONAL, region: "eu-west-2" });
  expect(Object.keys(template.Rules)).toEqual(["CheckBootstrapVersion"]);
});

test.each([
  ["throttle.burstLimit", { throttle: { rateLimit: 5 } }],
  ["netpgTimeoutMs", { netpgTimeoutMs: 29_000 }],
  ["netpgUrl", { netpgUrl: "http://netpg.example.com/" }],
  ["logRetentionDays", { logRetentionDays: 31 }],
  ["alertEmail", { alertEmail: "ops" }],
  ["pointInTimeRecovery", { production: true, alertEmail: "ops@example.com", pointInTimeRecovery: false }],
  ["merchantSecretArn", { merchantSecretArn: "netpg" }],
  ["sandbox", { sandbox: true, netpgUrl: "https://netpg.example.com/" }],
  ["sandbox", { sandbox: true, merchantSecretArn: OPTIONAL.merchantSecretArn }],
])("a bad %s is named", (name, settings) => {
  expect(() => resolveSettings(settings, "a test")).toThrow(name);
});
