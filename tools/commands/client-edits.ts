// How each `clients` command changes a client, and the secret that holds them all. Nothing here does I/O.

import { sha256 } from "../../functions/common/hash.ts";
import { HOUR_MS } from "../../functions/common/timing.ts";
import { isSafeUrl } from "../../functions/common/urls.ts";
import {
  CLIENT_NAME,
  formatOf,
  liveKeys,
  parseClients,
  type StoredClient,
  serialiseClients,
} from "../../functions/platform/clients.ts";
import type { Role, Webhook } from "../../functions/refunds/ledger/client.ts";
import { newApiKey, newWebhookSecret } from "../keys.ts";

export const DEFAULT_OVERLAP_HOURS = "24";
export const GUARDS = ["reference", "amount"] as const;
const MAX_SECRET_BYTES = 65_536;
const DEPLOY_FIRST = "Deploy this release to the stack first. Nothing was changed.";

export interface EditOptions {
  role?: Role;
  maxRefund?: string;
  dailyLimit?: string;
  guard?: (typeof GUARDS)[number];
  webhookUrl?: string;
  removeWebhook?: boolean;
  newWebhookSecret?: boolean;
  overlapHours?: string;
  /** The newest format of the secret that the deployed functions read. */
  deployedFormat: number;
}

/** The client as it should be stored, or none if it is revoked, and the secrets to show this once. */
export interface Edit {
  client?: StoredClient;
  key?: string;
  webhookSecret?: string;
}

export function add(name: string, options: EditOptions): Edit {
  if (!CLIENT_NAME.test(name)) throw new Error("A name is 1 to 64 letters, digits, dots, hyphens, _ or @.");
  const key = newApiKey();
  return { key, ...update({ name, role: "storefront", keys: [{ sha256: sha256(key) }] }, options) };
}

export function update(found: StoredClient, options: EditOptions): Edit {
  const webhook = webhookOf(found.webhook, options);
  const client: StoredClient = {
    ...found,
    role: options.role ?? found.role,
    maxRefund: limitOf("--max-refund", options.maxRefund, found.maxRefund),
    dailyLimit: limitOf("--daily-limit", options.dailyLimit, found.dailyLimit),
    guard: options.guard === "reference" ? undefined : (options.guard ?? found.guard),
    webhook,
  };
  return { client, webhookSecret: webhook?.secret === found.webhook?.secret ? undefined : webhook?.secret };
}

export function rotate(found: StoredClient, { overlapHours }: EditOptions): Edit {
  const expiry = expiryAfter(overlapHours);
  const old = liveKeys(found, Date.now()).map(({ sha256, expiresAt = expiry }) => ({
    sha256,
    expiresAt: Date.parse(expiresAt) < Date.parse(expiry) ? expiresAt : expiry,
  }));
  const key = newApiKey();
  return { key, client: { ...found, keys: [...old, { sha256: sha256(key) }] } };
}

/** A secret that the functions could not read would stop every refund, so it is never written. */
export function serialiseForDeployment(clients: StoredClient[], deployedFormat: number): string {
  if (formatOf(clients) > deployedFormat) {
    const unknown = deployedFormat === 1 ? "viewers, limits or --guard" : "--guard";
    throw new Error(`The deployed functions do not support ${unknown}. ${DEPLOY_FIRST}`);
  }
  const text = serialiseClients(clients);
  if (Buffer.byteLength(text) > MAX_SECRET_BYTES) {
    throw new Error("The clients would not fit in their secret's 64 KB. Revoke some. Nothing was changed.");
  }
  parseClients(text);
  return text;
}

function limitOf(flag: string, given: string | undefined, kept: number | undefined): number | undefined {
  if (given === undefined) return kept;
  if (given === "none") return undefined;
  if (/^\d{1,15}$/.test(given)) return Number(given);
  throw new Error(`${flag} takes whole minor units (1250 for 12.50), or "none" to remove the limit.`);
}

function webhookOf(old: Webhook | undefined, options: EditOptions): Webhook | undefined {
  if (options.overlapHours !== undefined && !options.newWebhookSecret) {
    throw new Error(
      "--overlap-hours goes with --new-webhook-secret. For a new API key, use `clients rotate`.",
    );
  }
  const url = options.removeWebhook ? undefined : (options.webhookUrl ?? old?.url);
  if (url === undefined) {
    if (options.newWebhookSecret) throw new Error("This client has no webhook. Give --webhook-url.");
    return undefined;
  }
  if (!isSafeUrl(url) || new URL(url).protocol !== "https:") {
    throw new Error("The webhook URL must be https, with no user name or password.");
  }
  if (old && !options.newWebhookSecret) return { ...old, url };
  return { url, secret: newWebhookSecret(), previous: old && previousSecretOf(old, options) };
}

function previousSecretOf(
  { secret }: Webhook,
  { overlapHours, deployedFormat }: EditOptions,
): Webhook["previous"] {
  const expiresAt = expiryAfter(overlapHours);
  if (Number(overlapHours) === 0) return undefined;
  if (deployedFormat > 1) return { secret, expiresAt };
  if (overlapHours === undefined) return undefined;
  throw new Error(`The deployed functions sign with one secret only. ${DEPLOY_FIRST}`);
}

function expiryAfter(hours = DEFAULT_OVERLAP_HOURS): string {
  if (!/^\d{1,4}$/.test(hours)) throw new Error("--overlap-hours takes a whole number up to 9999.");
  return new Date(Date.now() + Number(hours) * HOUR_MS).toISOString();
}
