import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod/mini";
import { serialiseClients } from "../../functions/platform/clients.ts";
import { sha256 } from "../../functions/refunds/hash.ts";
import { newApiKey, newWebhookSecret } from "../keys.ts";
import type { LocalOptions } from "./options.ts";

const savedSchema = z.object({
  storefrontKey: z.string(),
  operatorKey: z.string(),
  webhookSecret: z.string(),
});

export type Generated = z.infer<typeof savedSchema>;

/** Made once for each data folder, and used where the options give none. */
export function generatedCredentials(dataDir: string): Generated {
  const file = join(dataDir, "keys.json");
  if (!existsSync(file)) {
    const keys = { storefrontKey: newApiKey(), operatorKey: newApiKey(), webhookSecret: newWebhookSecret() };
    writeFileSync(file, JSON.stringify(keys, null, 2), { mode: 0o600 });
  }
  try {
    return savedSchema.parse(JSON.parse(readFileSync(file, "utf8")));
  } catch {
    throw new Error(`${file} cannot be read. Delete it to get new keys; the refunds are kept.`);
  }
}

export function clientsSecret(options: LocalOptions, generated: Generated): string {
  const { storefrontKey, operatorKey, webhookSecret: secret, webhookUrl: url } = { ...generated, ...options };
  const webhook = url ? { url, secret } : undefined;
  return serialiseClients([
    { name: "storefront", role: "storefront", keys: [{ sha256: sha256(storefrontKey) }], webhook },
    { name: "operator", role: "operator", keys: [{ sha256: sha256(operatorKey) }] },
  ]);
}
