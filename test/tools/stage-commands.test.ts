import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { SNSClient, SubscribeCommand } from "@aws-sdk/client-sns";
import { CreateQueueCommand, SQSClient } from "@aws-sdk/client-sqs";
import { beforeEach, expect, test } from "vitest";
import { sha256 } from "../../functions/common/hash.ts";
import {
  cachedClients,
  findClient,
  parseClients,
  serialiseClients,
} from "../../functions/platform/clients.ts";
import { outputDescription } from "../../infra/outputs.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { startMessaging } from "../../tools/local/messaging.ts";
import { startSecretsManager } from "../../tools/local/secrets-manager.ts";
import { startSimulator } from "../../tools/simulator/simulator.ts";
import { startCloudFormation } from "../infra/account.ts";
import { cli, kept, MERCHANT_ID, scratch, startService } from "../support/runtime.ts";
import { startProxy, startRecorder } from "../support/servers.ts";

const secrets = new Map();
const messaging = kept(await startMessaging(() => {}));
const { url, netpg } = await startService();
// All that the first release's stack has.
const FIRST_OUTPUTS = {
  ApiUrl: url,
  TableName: "table",
  MerchantSecret: "merchant",
  ClientsSecret: "clients",
  AlertTopic: messaging.topicArn,
  DeadLetterQueue: "queue",
  NetpgUrl: netpg.url,
  Production: "true",
};
const STACKS = {
  "netpg-refunds-prod": { ...FIRST_OUTPUTS, Sandbox: "false", RefundsStopped: "false", ClientsFormat: "2" },
  guarded: { ...FIRST_OUTPUTS, ClientsSecret: "guarded", ClientsFormat: "3" },
  old: { ...FIRST_OUTPUTS, ClientsSecret: "old" },
  stopped: { ...FIRST_OUTPUTS, RefundsStopped: "true" },
  sandbox: {
    ...FIRST_OUTPUTS,
    Sandbox: "true",
    Production: "false",
    NetpgUrl: kept(await startSimulator()).url,
  },
};
const cloudFormation = await startCloudFormation(
  (stack) =>
    STACKS[stack] &&
    Object.entries(STACKS[stack]).map(([name, Value]) => ({ Description: outputDescription(name), Value })),
);
const secretsManager = kept(await startProxy(kept(await startSecretsManager(secrets)).url));
// These credentials may not look at the table, which must fail no stage. doctor-command.test.ts has ones that may.
const dynamo = kept(
  await startRecorder((response) => response.writeHead(400).end('{"__type":"AccessDeniedException"}')),
);
// Credentials come from a profile, as most people's do, which shows that the bundled SDK can find them.
const profiles = join(scratch(), "credentials");
writeFileSync(profiles, "[default]\naws_access_key_id = local\naws_secret_access_key = local\n");
const env = {
  AWS_ACCESS_KEY_ID: undefined,
  AWS_SECRET_ACCESS_KEY: undefined,
  AWS_SHARED_CREDENTIALS_FILE: profiles,
  AWS_ENDPOINT_URL_CLOUDFORMATION: cloudFormation.url,
  AWS_ENDPOINT_URL_SECRETS_MANAGER: secretsManager.url,
  AWS_ENDPOINT_URL_DYNAMODB: dynamo.url,
  AWS_ENDPOINT_URL_SNS: messaging.url,
};
const prod = (line, input) => cli([...line.split(" "), "--stage", "prod"], { env, input });
const on = (stack, line, input) => cli([...line.split(" "), "--stack", stack], { env, input });
const refused = (text) => ({ code: 1, stderr: expect.stringContaining(text) });

const SHOP = { name: "shop", role: "storefront", keys: [{ sha256: sha256("key") }] };

beforeEach(() => {
  secrets.clear();
});

async function subscribeToAlerts() {
  await new SQSClient(localConfig(messaging.url)).send(new CreateQueueCommand({ QueueName: "inbox" }));
  const Endpoint = messaging.topicArn.replace("sns", "sqs").replace("alerts", "inbox");
  const subscribe = new SubscribeCommand({ TopicArn: messaging.topicArn, Protocol: "sqs", Endpoint });
  await new SNSClient(localConfig(messaging.url)).send(subscribe);
}

test("doctor names all that a new stage lacks", async () => {
  const { code, stdout } = await prod("doctor");
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /FAIL +Merchant ID.*merchant set.*\nFAIL +Clients.*\nFAIL +Alerts.*\n +aws sns subscribe .*\nok +API.*\nFAIL +NetPG/,
  );
  expect(stdout).toContain(`--topic-arn ${messaging.topicArn} --protocol email`);
  expect(await cli(["doctor"], { env })).toMatchObject(refused("netpg-refunds-dev cannot be read"));
});

test("merchant set reads stdin, and refuses an argument and the test ID", async () => {
  const asArgument = await prod(`merchant set ${MERCHANT_ID}`);
  expect(asArgument).toMatchObject(refused("history"));
  expect(await prod("merchant set", "0000018\n")).toMatchObject(refused("refused in production"));
  expect(secrets.has("merchant")).toBe(false);

  const piped = await prod("merchant set", `${MERCHANT_ID}\r\n`);
  expect(JSON.parse(secrets.get("merchant"))).toEqual({ merchantId: MERCHANT_ID });
  expect(JSON.stringify([asArgument, piped])).not.toContain(MERCHANT_ID);
});

test("keys are stored hashed, overlap in a rotation, and are revoked within a minute", async () => {
  let skewMs = 0;
  const now = () => Date.now() + skewMs;
  const cache = cachedClients({ now }, async () => secrets.get("clients"));
  const holder = async ({ key }) => (await findClient(cache, sha256(key), now()))?.name;
  const json = async (line) => JSON.parse((await prod(`clients ${line} --json`)).stdout);

  const first = await json("add shop");
  expect(secrets.get("clients")).not.toContain(first.key);
  expect(await holder(first)).toBe("shop");
  expect(await prod("clients add shop")).toMatchObject(refused("exists"));

  const second = await json("rotate shop --overlap-hours 1");
  skewMs += 5000;
  expect([await holder(first), await holder(second)]).toEqual(["shop", "shop"]);
  skewMs += 3_600_000;
  expect([await holder(first), await holder(second)]).toEqual([undefined, "shop"]);

  await prod("clients revoke shop");
  skewMs += 59_000;
  expect(await holder(second)).toBeUndefined();
});

test("a rotation with no overlap says that waiting refunds will still be sent, and how to stop them", async () => {
  secrets.set("clients", serialiseClients([SHOP]));
  expect((await prod("clients rotate shop")).stderr).not.toContain("will still be sent");
  const { stdout, stderr } = await prod("clients rotate shop --overlap-hours 0 --json");
  expect(JSON.parse(stdout).key).toEqual(expect.any(String));
  expect(stderr).toMatch(/will still be sent.*intents cancel <id> .*--stage prod/s);

  await prod(/netpg-refunds (clients update .*) --stage/.exec(stderr)[1]);
  expect(parseClients(secrets.get("clients"))).toMatchObject([{ name: "shop", maxRefund: 0 }]);
});

test("a webhook is https, and its secret is shown once", async () => {
  expect(await prod("clients add till --webhook-url http://127.0.0.1/")).toMatchObject(refused("https"));
  const [secret] = /whsec_\S+/.exec(
    (await prod("clients add till --webhook-url https://till.example.com/a")).stdout,
  );
  const later = [
    await prod("clients update till --webhook-url https://till.example.com/b"),
    await prod("clients list"),
  ];

  expect(parseClients(secrets.get("clients"))).toMatchObject([
    { webhook: { url: "https://till.example.com/b", secret } },
  ]);
  expect(later[1].stdout).toMatch(/till +storefront +1/);
  expect(JSON.stringify(later)).not.toContain(secret);
});

test("limits and an old webhook secret are stored, listed and removed", async () => {
  const stored = () => JSON.parse(secrets.get("clients"));
  const added = await prod("clients add till --webhook-url https://till.example.com/ --json");
  const { webhookSecret: secret } = JSON.parse(added.stdout);
  const { stdout } = await prod("clients update till --max-refund 5000 --daily-limit 0 --new-webhook-secret");
  expect(stdout).toContain("The old secret signs too until");
  expect(stored().format).toBe(2);
  expect(parseClients(secrets.get("clients"))[0].webhook.previous.secret).toBe(secret);
  expect((await prod("clients list")).stdout).toMatch(/till .* 5000 +0 +reference\n/);

  await prod("clients update till --max-refund none --daily-limit none");
  expect(stored()).toMatchObject({ format: 1, clients: [{ webhook: { previous: { secret } } }] });
});

test("--guard is stored, kept, listed and removed, and needs functions that know it", async () => {
  const stored = () => JSON.parse(secrets.get("guarded"));
  await on("guarded", "clients add shop --guard amount");
  await on("guarded", "clients update shop --max-refund 5000");
  expect(stored()).toMatchObject({ format: 3, clients: [{ guard: "amount", maxRefund: 5000 }] });
  const [listed, misspelt, tooNew] = await Promise.all([
    on("guarded", "clients list --json"),
    on("guarded", "clients update shop --guard sale"),
    prod("clients add kiosk --guard amount"),
  ]);
  expect(JSON.parse(listed.stdout)).toMatchObject([{ guard: "amount" }]);
  expect([misspelt, tooNew]).toMatchObject([refused("reference, amount"), refused("do not support --guard")]);

  await on("guarded", "clients update shop --guard reference");
  expect([stored().format, stored().clients[0].guard]).toEqual([2, undefined]);
});

test("a stack from the first release takes a plain client, and nothing that it could not read", async () => {
  expect(await on("old", "clients add shop")).toMatchObject({ code: 0 });
  const before = secrets.get("old");
  expect(await on("old", "clients add books --role viewer")).toMatchObject(refused("Deploy this release"));
  expect([secrets.get("old"), JSON.parse(before).format]).toEqual([before, 1]);
});

test("a command that is overtaken by a revocation does not bring the key back", async () => {
  secrets.set("old", serialiseClients([SHOP]));
  secretsManager.fault = async ({ headers }) => {
    if (!headers["x-amz-target"].endsWith("PutSecretValue")) return;
    secretsManager.fault = undefined;
    await on("old", "clients revoke shop");
  };
  const { key } = JSON.parse((await on("old", "clients add late --json")).stdout);
  expect(parseClients(secrets.get("old"))).toMatchObject([{ name: "late", keys: [{ sha256: sha256(key) }] }]);
});

test("with no version left, an unchanged write passes, and any other says how to stop refunds", async () => {
  const values = {
    clients: serialiseClients([SHOP, { ...SHOP, name: "till" }]),
    merchant: JSON.stringify({ merchantId: MERCHANT_ID }),
  };
  const atQuota = await startRecorder((response, { headers, body }) => {
    const isRead = headers["x-amz-target"].endsWith("GetSecretValue");
    const reply = isRead
      ? { SecretString: values[JSON.parse(body).SecretId] }
      : { __type: "LimitExceededException" };
    response.writeHead(isRead ? 200 : 400).end(JSON.stringify(reply));
  });
  const atQuotaEnv = { ...env, AWS_ENDPOINT_URL_SECRETS_MANAGER: kept(atQuota).url };
  const command = (line, input) => cli([...line.split(" "), "--stage", "prod"], { env: atQuotaEnv, input });
  const full = refused("Nothing was changed: the API keys and merchant ID that were in use still are");
  const replies = await Promise.all([
    command("clients update shop --role storefront --daily-limit none"),
    command("merchant set", MERCHANT_ID),
    command("clients revoke shop"),
    command("merchant set", "7654321"),
  ]);
  expect(replies).toMatchObject([
    { code: 0, stdout: expect.stringContaining("already") },
    { code: 0 },
    full,
    full,
  ]);
  expect(replies[2].stderr).toContain('"refundsStopped": true');
});

test("doctor passes a ready stage without moving money, and catches a wrong merchant ID", async () => {
  await subscribeToAlerts();
  secrets.set("clients", serialiseClients([SHOP])).set("merchant", MERCHANT_ID);
  expect(await prod("doctor")).toMatchObject({ code: 0, stdout: expect.stringContaining("inferred") });
  expect(netpg.requests).toEqual([{ merchantid: MERCHANT_ID }]);

  secrets.set("merchant", "7654321");
  expect(await prod("doctor")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("INVALID MERCHANT ID"),
  });
});

test("doctor names a stop and a sandbox, and a sandbox takes no merchant ID", async () => {
  await subscribeToAlerts();
  secrets.set("clients", serialiseClients([SHOP])).set("merchant", "7654321");
  const [stopped, sandbox, set] = await Promise.all([
    on("stopped", "doctor"),
    on("sandbox", "doctor"),
    on("sandbox", "merchant set", MERCHANT_ID),
  ]);
  expect(stopped.stdout).toContain("FAIL  API: Refunds are stopped");
  // The simulator would refuse the ID that is stored.
  expect(sandbox).toMatchObject({ code: 0, stdout: expect.stringContaining("SANDBOX") });
  expect(set).toMatchObject(refused("is a sandbox"));
});

test("a clients secret in format 1 still opens", async () => {
  const hash = "2c70e12b7a0646f92279f427c7b38e7334d8e5389cff167a1dc30e73f826b683";
  const stored = `{"format":1,"clients":[{"name":"shop","role":"storefront","keys":[{"sha256":"${hash}"}]}]}`;
  expect(
    await findClient(
      cachedClients(Date, async () => stored),
      sha256("key"),
      0,
    ),
  ).toMatchObject({ name: "shop" });
});
