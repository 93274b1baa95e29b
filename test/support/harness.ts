// The real use cases, store, topic and gateway client in this process, with a clock that can jump.
import { randomUUID } from "node:crypto";
import { BatchWriteItemCommand, DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { SNSClient } from "@aws-sdk/client-sns";
import { inject } from "vitest";
import { netpgAccount } from "../../functions/netpg/account.ts";
import { topicPublisher } from "../../functions/notify/topic.ts";
import { sendWebhook } from "../../functions/notify/webhook.ts";
import { chance, clock as realClock } from "../../functions/platform/system.ts";
import { createRefund } from "../../functions/refunds/create/create-refund.ts";
import { totalsOf } from "../../functions/refunds/operate/totals.ts";
import { reconcile } from "../../functions/refunds/reconcile/run.ts";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { ensureTable, startDynamo, tableDefinition } from "../../tools/local/dynamo.ts";
import { kept, MERCHANT_ID, startNetpg } from "./runtime.ts";
import { startProxy } from "./servers.ts";

export const SHOP = { name: "shop", role: "storefront" };

/** DynamoDB Local where the project provides it, and dynalite elsewhere. */
export async function dynamoEndpoint() {
  return inject("dynamoEndpoint") ?? kept(await startDynamo()).url;
}

async function startTopic(proxy, clock, alerts) {
  const { startMessaging } = await import("../../tools/local/messaging.ts");
  const messaging = kept(await startMessaging((alert) => alerts.push(alert)));
  proxy.target = messaging.url;
  const topic = {
    arn: messaging.topicArn,
    deployment: "test",
    apiUrl: "https://refunds.example.com",
    commandTarget: "--stack test",
  };
  return topicPublisher(new SNSClient({ ...localConfig(proxy.url), maxAttempts: 1 }), topic, clock);
}

export async function createHarness(policyChanges = {}, startAt = Date.UTC(2030, 0, 1, 9)) {
  const endpoint = await dynamoEndpoint();
  const table = `test-${randomUUID()}`;
  await ensureTable(endpoint, tableDefinition(table));
  const netpg = await startNetpg();
  const alerts = [];
  const sns = kept(await startProxy());

  let now = startAt;
  const advance = (ms) => {
    now += Math.max(0, ms);
  };
  const clock = { ...realClock, now: () => now, sleep: async (ms) => advance(ms) };
  const logs = [];
  const metrics = [];
  const note = (message, fields) => logs.push({ message, ...fields });
  const log = { info: note, error: note, metric: (name, value) => metrics.push({ name, value }) };
  const dynamo = new DynamoDBClient(localConfig(endpoint));
  const policy = {
    currency: "GBP",
    gatewayTimeoutMs: 20_000,
    duplicateWindowMs: 120_000,
    pauseAfterUnknowns: 0,
    resendAfterMs: 900_000,
    callerWaitMs: 3_600_000,
    sandbox: false,
    table,
    ...policyChanges,
  };
  const base = { store: dynamoStore(dynamo, table, log), clock, chance, log, policy };
  // Started by the first alert, since it is slow to load and many tests raise none.
  let publisher = null;
  const publish = async (alert) => {
    publisher ??= startTopic(sns, clock, alerts);
    return (await publisher)(alert);
  };
  const queue = [];

  const harness = {
    ...base,
    dynamo,
    table,
    netpg,
    sns,
    logs,
    metrics,
    queue,
    advance,
    clients: [],
    alertsAbout: (text) => alerts.filter(({ subject, message }) => `${subject}\n${message}`.includes(text)),
    totals: async (day = "2030-01-01") =>
      (await totalsOf(base, { days: [day], timeZone: "UTC" }, Infinity))[0],
    read: (id) => base.store.read("refund", id),

    refund(fields, { key = randomUUID(), client = SHOP, onBehalfOf, batch, ...changes } = {}) {
      const request = {
        amount: 100,
        saleAmount: null,
        reference: null,
        reason: null,
        metadata: {},
        ...fields,
      };
      const deps = {
        ...base,
        deadline: now + 27_000,
        openAccount: async () => netpgAccount(new URL(netpg.url), MERCHANT_ID),
        enqueue: async (unsaved) => queue.push(unsaved),
        ...changes,
      };
      return createRefund(deps, { client, idempotencyKey: key, request, onBehalfOf, batch });
    },

    /** Leaves a pending row, as a function that was killed while sending would. */
    async abandon(fields, options) {
      await new Promise((reached) => {
        const refund = () => new Promise(reached);
        harness.refund(fields, { ...options, openAccount: async () => ({ refund, connect() {} }) });
      });
      return (await base.store.readSale(fields.crossReference)).at(-1);
    },

    reconcile: (changes) =>
      reconcile({
        ...base,
        job: "Reconcile",
        stopAt: now + 40_000,
        receiveOutcomes: async () =>
          queue.splice(0).map((unsaved) => ({ ...unsaved, remove: async () => {} })),
        listClients: async () => harness.clients,
        publish,
        sendWebhook,
        ...changes,
      }),
  };
  return harness;
}

/** Writes a fixture's items into the harness's table, exactly as an earlier release stored them. */
export async function loadItems({ dynamo, table }, items) {
  const puts = items.map((Item) => ({ PutRequest: { Item } }));
  while (puts.length > 0) {
    await dynamo.send(new BatchWriteItemCommand({ RequestItems: { [table]: puts.splice(0, 25) } }));
  }
}
