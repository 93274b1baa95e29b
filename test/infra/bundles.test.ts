// Runs what `cdk synth` emits: its bundles, with its environment, on its table, under its roles.
import { join } from "node:path";
import { DynamoDBClient, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { afterEach, beforeEach, expect, test } from "vitest";
import { sha256 } from "../../functions/common/hash.ts";
import { serialiseClients } from "../../functions/platform/clients.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { startSimulator } from "../../tools/simulator/simulator.ts";
import { httpEvent, startLambda } from "../support/lambda.ts";
import { kept, newSale } from "../support/runtime.ts";
import { startProxy } from "../support/servers.ts";
import { grantsOf, resolve, synth } from "../support/synth.ts";
import { startAccount } from "./account.ts";

let onGatewayRequest = null;
const netpg = kept(await startSimulator({ intercept: (form) => onGatewayRequest?.(form) }));
// The validator is slow to load, and stack.test.ts runs it.
process.env.CDK_VALIDATION = "false";
const stack = synth("dev", { netpgUrl: netpg.url, netpgTimeoutMs: 1000 });

const { alerts, secrets, services, values } = await startAccount(stack);
secrets.set(
  "Clients",
  serialiseClients([{ name: "ops", role: "operator", keys: [{ sha256: sha256("key") }] }]),
);
const TableName = stack.named("DynamoDB::Table", "Table").id;
const queueId = stack.named("SQS::Queue", "UnsavedOutcomes").id;

/** The "action resource" that IAM would be asked about. */
function permissionFor(service, { headers, body }) {
  const input = service === "SNS" ? Object.fromEntries(new URLSearchParams(body)) : JSON.parse(body);
  const action = `${service.replace("_", "").toLowerCase()}:${input.Action ?? headers["x-amz-target"].split(".")[1]}`;
  const table = input.TableName ?? Object.keys(input.RequestItems ?? {})[0];
  if (table) return `${action} ${table}.Arn${input.IndexName ? `/index/${input.IndexName}` : ""}`;
  return `${action} ${input.QueueUrl === values[queueId] ? `${queueId}.Arn` : (input.SecretId ?? input.TopicArn)}`;
}

async function deploy(name) {
  const { Environment, Metadata, Timeout } = stack.named("Lambda::Function", name);
  const env = resolve(Environment.Variables, values);
  const proxies = {};
  for (const [service, { url }] of Object.entries(services)) {
    proxies[service] = kept(await startProxy(url));
    env[`AWS_ENDPOINT_URL_${service}`] = proxies[service].url;
  }
  const bundle = join(stack.folder, Metadata["aws:asset:path"], "index.mjs");
  const calls = () =>
    Object.entries(proxies).flatMap(([service, { requests }]) =>
      requests.map((r) => permissionFor(service, r)),
    );
  return { ...kept(await startLambda(bundle, env, Timeout * 1000)), name, proxies, calls };
}

const [api, send, reconcile] = [await deploy("Api"), await deploy("Send"), await deploy("Reconcile")];
const call = async (path, body) => JSON.parse((await api.invoke(httpEvent(path, "key", body))).result.body);
const refund = (crossReference) => call("/v1/refunds", { crossReference, amount: 5 });

const paidOn = (sale) => netpg.ledger.filter(({ crossReference }) => crossReference === sale).length;

/** Runs `work` while the gateway answers as `answer` says. */
async function whileGateway(answer, work) {
  onGatewayRequest = answer;
  try {
    return await work();
  } finally {
    onGatewayRequest = undefined;
  }
}

const unrecordedRefund = () =>
  whileGateway(
    () => SCENARIOS.unrecorded,
    () => refund(newSale()),
  );
const waitingIntent = () =>
  whileGateway(
    () => SCENARIOS.accountNotActive,
    () => call("/v1/refund-intents", { crossReference: newSale(), amount: 5, reference: "return-1" }),
  );

const actionsOf = (permissions) => new Set(permissions.map((permission) => permission.split(" ")[0]));

// Whatever a test had a function do, its role must allow.
afterEach(() => {
  for (const { name, calls } of [api, send, reconcile]) {
    const granted = grantsOf(stack, name, values);
    expect(
      calls().filter((permission) => !granted.includes(permission)),
      name,
    ).toEqual([]);
  }
});

beforeEach(() => {
  for (const proxy of [api, send, reconcile].flatMap(({ proxies }) => Object.values(proxies)))
    proxy.fault = undefined;
});

test("a refund, an unrecorded alert and a resolution", async () => {
  expect(await refund(newSale())).toMatchObject({ status: "succeeded", case: null });
  const { id, crossReference } = await unrecordedRefund();
  await reconcile.invoke();
  expect(alerts.filter((message) => message.includes(`refunds/${id}`))).toHaveLength(1);
  const resolved = await call(`/v1/refunds/${id}/resolve`, { outcome: "succeeded", note: "Recorded" });
  expect([resolved.case, paidOn(crossReference)]).toEqual([{ kind: "unrecorded", state: "closed" }, 1]);
});

test("outcomes go by the queue while the table is down, and each role allows just what was needed", async () => {
  const intent = await waitingIntent();
  const cutOff = (form) => {
    const payer = form.get("crossreference") === intent.crossReference ? send : api;
    if (form.has("amount")) payer.proxies.DYNAMODB.fault = () => "refuse";
  };
  const [{ id }] = await whileGateway(cutOff, () => Promise.all([refund(newSale()), send.invoke()]));
  // Lambda would freeze a last attempt to save, but this host lets it run on.
  api.proxies.DYNAMODB.fault = ({ headers }) => headers["x-amz-target"].endsWith("PutItem") && "refuse";
  const statusOf = async (path) => (await call(`/v1/${path}`)).status;
  expect(await statusOf(`refunds/${id}`)).toBe("pending");
  await reconcile.invoke();
  expect(await statusOf(`refunds/${id}`)).toBe("succeeded");
  api.proxies.DYNAMODB.fault = undefined;
  expect([await statusOf(`refund-intents/${intent.id}`), paidOn(intent.crossReference)]).toEqual(["paid", 1]);

  await unrecordedRefund();
  await Promise.all([reconcile.invoke(), call("/v1/refunds")]);
  for (const { name, calls } of [api, send, reconcile]) {
    const granted = grantsOf(stack, name, values).filter((grant) => !grant.startsWith("logs:"));
    expect(actionsOf(calls()), name).toEqual(actionsOf(granted));
  }
});

test("the parts that load on demand are all in the bundle", async () => {
  const lists = ["", "?reference=a", "?status=failed", "?case=open", "?crossReference=1"].map(
    (query) => `/v1/refunds${query}`,
  );
  for (const path of [
    ...lists,
    "/v1/refund-intents",
    "/v1/totals",
    "/v1/status",
    "/v1/me",
    "/v1/sales/1",
    "/openapi.json",
    "/console",
    "/console/console.js",
    "/console/console.css",
  ]) {
    expect((await api.invoke(httpEvent(path, "key"))).result.statusCode, path).toBe(200);
  }
});

test("a browser may keep the console's hashed files, and no others", async () => {
  const get = async (name) => (await api.invoke(httpEvent(`/console/${name}`, "key"))).result;
  const script = await get("console.js");
  const chunk = await get(/chunk-\w+\.js/.exec(script.body)[0]);
  const replies = [chunk, script, await get("console.css"), await get("chunk-AAAAAAAA.js")];
  const policies = replies.map(({ headers }) => headers["cache-control"]);
  expect(policies).toEqual([expect.stringContaining("immutable"), "no-store", "no-store", "no-store"]);
});

test("each reconcile run reads the clients afresh", async () => {
  const reads = () => reconcile.proxies.SECRETS_MANAGER.requests.length;
  const before = reads();
  await Promise.all([reconcile.invoke(), reconcile.invoke()]);
  expect(reads()).toBe(before + 2);
});

test("while Secrets Manager is down, a stranger's key does not cost a client its refund", async () => {
  await refund(newSale());
  api.proxies.SECRETS_MANAGER.fault = () => "refuse";
  const warned = async () => {
    expect((await api.invoke(httpEvent("/v1/me", "stranger"))).result.statusCode).toBe(401);
    return api.lines().some(({ message }) => message === "Using a secret's last good value");
  };
  await expect.poll(warned, { interval: 500 }).toBe(true);
  expect((await refund("3")).status).toBe("succeeded");
});

test("each alarm watches a metric that is emitted, by us or by a resource in the stack", async () => {
  const { crossReference } = await waitingIntent();
  await unrecordedRefund();
  send.proxies.DYNAMODB.fault = ({ body }) => body.includes(`sale#${crossReference}`) && "refuse";
  await send.invoke();
  const attributes = { pk: "sale#9", sk: "0001", id: "rf_9_1_a", byStatus: "pending", created: "2020" };
  const Item = Object.fromEntries(Object.entries(attributes).map(([name, S]) => [name, { S }]));
  await new DynamoDBClient(localConfig(services.DYNAMODB.url)).send(new PutItemCommand({ TableName, Item }));
  reconcile.proxies.SNS.fault = reconcile.proxies.SQS.fault = () => "refuse";
  await reconcile.invoke();

  const fromAws = (namespace, type, dimension, attribute, names) =>
    stack
      .all(type)
      .flatMap(({ id }) => names.map((name) => `AWS/${namespace} ${name} ${dimension}=${id}${attribute}`));
  const emitted = () => [
    ...fromAws("Lambda", "Lambda::Function", "FunctionName", "", ["Errors", "Throttles"]),
    ...fromAws("ApiGateway", "ApiGatewayV2::Api", "ApiId", "", ["5xx"]),
    // stack.test.ts checks this one's filter.
    "NetpgRefunds ThrottledRequests service=netpg-refunds-dev",
    ...fromAws("SQS", "SQS::Queue", "QueueName", ".QueueName", ["ApproximateNumberOfMessagesVisible"]),
    ...[api, send, reconcile]
      .flatMap(({ lines }) => lines())
      .flatMap((line) =>
        (line._aws?.CloudWatchMetrics ?? []).flatMap(({ Namespace, Metrics, Dimensions: [names] }) =>
          Metrics.filter(({ Name }) => Number.isFinite(line[Name])).map(
            ({ Name }) => `${Namespace} ${Name} ${names.map((n) => `${n}=${line[n]}`)}`,
          ),
        ),
      ),
  ];
  const metricOf = (alarm) => alarm.Metrics?.at(-1).MetricStat.Metric ?? alarm;
  const watched = resolve(stack.all("CloudWatch::Alarm"))
    .map(metricOf)
    .map(
      ({ Namespace, MetricName, Dimensions }) =>
        `${Namespace} ${MetricName} ${Dimensions.map(({ Name, Value }) => `${Name}=${Value}`)}`,
    );
  await expect.poll(() => watched.filter((metric) => !emitted().includes(metric))).toEqual([]);
});
