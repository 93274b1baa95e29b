import { createServer } from "node:http";
import { resolve } from "node:path";
import dynalite from "dynalite";
import pLimit from "p-limit";
import { sha256 } from "../../functions/common/hash.ts";
import {
  DEFAULT_GATEWAY_TIMEOUT_MS,
  FUNCTION_MARGIN_MS,
  SEND_WINDOW_MS,
} from "../../functions/common/timing.ts";
import { serialiseClients } from "../../functions/platform/clients.ts";
import { ensureTable } from "../../tools/local/dynamo.ts";
import { listen } from "../../tools/local/listen.ts";
import { startMessaging } from "../../tools/local/messaging.ts";
import { parseLocalOptions } from "../../tools/local/options.ts";
import { startSecretsManager } from "../../tools/local/secrets-manager.ts";
import { environmentOf } from "../../tools/local/services.ts";
import { startSimulator } from "../../tools/simulator/simulator.ts";
import { httpEvent, startLambda } from "../support/lambda.ts";
import { closedPort } from "../support/servers.ts";

export const KEY = "bench";
export const SEND_TIMEOUT_MS = SEND_WINDOW_MS + DEFAULT_GATEWAY_TIMEOUT_MS + FUNCTION_MARGIN_MS;
let sales = 100_000_000;

/** What the stack deploys as one of its functions. */
export function bundleOf(name, checkout = ".") {
  return resolve(checkout, `dist/functions/${name}/index.mjs`);
}

/** Fresh local services, shared by all contenders. `services.delayMs` is added to each store call. */
export async function startBenchServices(intercept) {
  const services = { delayMs: 0 };
  const [handle] = dynalite({ createTableMs: 0 }).listeners("request");
  const delayed = (request, response) => {
    services.onCall?.(response);
    if (services.delayMs > 0) setTimeout(handle, services.delayMs, request, response);
    else handle(request, response);
  };
  const dynamo = await listen(createServer(delayed));
  await ensureTable(dynamo.url);
  await ensureTable(dynamo.url, {
    TableName: "recipe",
    BillingMode: "PAY_PER_REQUEST",
    AttributeDefinitions: [{ AttributeName: "id", AttributeType: "S" }],
    KeySchema: [{ AttributeName: "id", KeyType: "HASH" }],
  });
  const clients = serialiseClients([{ name: "shop", role: "operator", keys: [{ sha256: sha256(KEY) }] }]);
  const secrets = await startSecretsManager(new Map(Object.entries({ merchant: "0000018", clients })));
  const messaging = await startMessaging(() => {});
  const netpg = await startSimulator({ intercept });

  return Object.assign(services, {
    ledger: netpg.ledger,
    stop: () => Promise.all([dynamo, secrets, messaging, netpg].map(({ stop }) => stop())),
    env: {
      ...environmentOf({ dynamo, secrets, netpg, messaging }, parseLocalOptions({})),
      API_URL: "https://refunds.example.com",
      DEPLOYMENT: "bench",
    },
  });
}

export function refundEvent(crossReference = String(sales++), reference = `order-${crossReference}`) {
  return httpEvent("/v1/refunds", KEY, { crossReference, amount: 1250, saleAmount: 5000, reference });
}

export function intentEvent(crossReference, reference) {
  return { ...refundEvent(crossReference, reference), rawPath: "/v1/refund-intents" };
}

export async function closedUrl() {
  return `http://127.0.0.1:${await closedPort()}`;
}

/** Asks once for each of `count` intents, through a function that cannot reach NetPG. */
export async function askInOutage(env, count) {
  const api = await startLambda(bundleOf("api"), { ...env, NETPG_URL: await closedUrl() });
  const ask = async () => {
    const { result } = await api.invoke(intentEvent());
    if (result.statusCode !== 202) throw new Error(`Not waiting: ${result.body}`);
    return JSON.parse(result.body);
  };
  return pLimit(5)
    .map(Array.from({ length: count }), ask)
    .finally(api.stop);
}

export async function mustRefund(lambda, event = refundEvent()) {
  const reply = await lambda.invoke(event);
  if (reply.result.statusCode !== 201) throw new Error(`Not refunded: ${reply.result.body}`);
  return reply;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function round(value, digits = 1) {
  return Number(value.toFixed(digits));
}
