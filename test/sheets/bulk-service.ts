// The api function's bundle in this process. `serve` has one operator, and a batch needs several.
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { serialiseClients } from "../../functions/platform/clients.ts";
import { sha256 } from "../../functions/refunds/hash.ts";
import { createClient } from "../../tools/client/index.ts";
import { isolateFromAws } from "../../tools/local/aws-environment.ts";
import { forward } from "../../tools/local/http-api.ts";
import { listen } from "../../tools/local/listen.ts";
import { parseLocalOptions } from "../../tools/local/options.ts";
import { startServices } from "../../tools/local/services.ts";
import { kept, MERCHANT_ID, newSale, scratch, startNetpg } from "../support/runtime.ts";

/** Each client's key is its name. */
const CLIENTS = [
  { name: "ann", role: "operator" },
  { name: "bob", role: "operator" },
  { name: "junior", role: "operator", maxRefund: 1000, dailyLimit: 1500 },
  { name: "trainee", role: "operator", dailyLimit: 100 },
  { name: "auditor", role: "viewer" },
  { name: "shop", role: "storefront" },
];

/** `service.intercept(request, response)` sees each call first, and returns true if it has answered. */
export async function startBulkService() {
  const netpg = await startNetpg();
  const settings = { netpgUrl: netpg.url, netpgMerchantId: MERCHANT_ID, pauseAfterUnknowns: "0" };
  const clients = CLIENTS.map((client) => ({ ...client, keys: [{ sha256: sha256(client.name) }] }));
  isolateFromAws();
  const options = parseLocalOptions({ ...settings, dataDir: scratch() });
  Object.assign(process.env, kept(await startServices(options, serialiseClients(clients))).environment, {
    POWERTOOLS_LOG_LEVEL: "SILENT",
    POWERTOOLS_METRICS_DISABLED: "true",
  });

  const { handler } = await import("#bundle/api");
  const server = createServer((request, response) => {
    if (!service.intercept?.(request, response)) forward(handler, 27_000, request, response);
  });
  const { url } = kept(await listen(server));
  const service = { url, netpg, as: (key) => createClient({ url, key, maxAttempts: 1 }) };
  return service;
}

export function sales(count, trigger = "1") {
  return Array.from({ length: count }, () => newSale(trigger));
}

export function csvFile(lines) {
  const path = join(scratch(), "refunds.csv");
  writeFileSync(path, lines.join("\n"));
  return path;
}
