// The clients secret: who may call, and where their webhooks go.
import * as z from "zod/mini";
import { isSafeUrl } from "../common/urls.ts";
import { type Client, ROLES } from "../refunds/ledger/client.ts";
import type { Clock } from "../refunds/ports.ts";
import { type Cached, cached, type Outage } from "./cached.ts";

const MAX_AGE_MS = 30_000;
/** An unknown key may be a new one, so the secret is read again sooner. */
const MAX_AGE_ON_MISS_MS = 3000;

/** The newest format that this release reads. */
export const CLIENTS_FORMAT = 3;
export const CLIENT_NAME = /^[A-Za-z0-9][\w.@-]{0,63}$/;

const webhookSchema = z.object({
  url: z.string().check(z.refine(isSafeUrl)),
  secret: z.string(),
  previous: z.optional(z.object({ secret: z.string(), expiresAt: z.string() })),
});
const clientSchema = z.object({
  name: z.string().check(z.regex(CLIENT_NAME)),
  role: z.enum(ROLES),
  keys: z.array(z.object({ sha256: z.string(), expiresAt: z.optional(z.string()) })),
  webhook: z.optional(webhookSchema),
  maxRefund: z.optional(z.int().check(z.gte(0))),
  dailyLimit: z.optional(z.int().check(z.gte(0))),
  guard: z.optional(z.literal("amount")),
});
const secretSchema = z.object({ format: z.literal([1, 2, CLIENTS_FORMAT]), clients: z.array(clientSchema) });

export type StoredClient = z.infer<typeof clientSchema>;

export function parseClients(secret: string | undefined): StoredClient[] {
  if (!secret) return [];
  try {
    return secretSchema.parse(JSON.parse(secret)).clients;
  } catch {
    // The parser's own message could quote a webhook secret.
    throw new Error(
      "The clients secret is malformed, or from a newer release. Upgrade, or restore its previous version.",
    );
  }
}

/**
 * The oldest format that holds these clients. A release that knows no limits or guard then refuses a
 * secret that has some, where it would otherwise ignore them or write it back without them.
 */
export function formatOf(clients: StoredClient[]): number {
  const isPlain = ({ role, maxRefund, dailyLimit }: StoredClient): boolean =>
    role !== "viewer" && maxRefund === undefined && dailyLimit === undefined;
  if (clients.some(({ guard }) => guard)) return 3;
  return clients.every(isPlain) ? 1 : 2;
}

export function serialiseClients(clients: StoredClient[]): string {
  return JSON.stringify({ format: formatOf(clients), clients });
}

export function liveKeys({ keys }: StoredClient, now: number): StoredClient["keys"] {
  return keys.filter(({ expiresAt }) => expiresAt === undefined || now < Date.parse(expiresAt));
}

export function cachedClients(
  clock: Clock,
  read: () => Promise<string | undefined>,
  onStale?: (outage: Outage) => void,
): Cached<StoredClient[]> {
  return cached(clock, MAX_AGE_MS, async () => parseClients(await read()), onStale);
}

/** Hashes are compared, so the time that a comparison takes says nothing about a key. */
export async function findClient(
  clients: Cached<StoredClient[]>,
  keyHash: string,
  now: number,
): Promise<Client | undefined> {
  const holdsKey = (client: StoredClient): boolean =>
    liveKeys(client, now).some(({ sha256 }) => sha256 === keyHash);
  return (await clients.get()).find(holdsKey) ?? (await clients.get(MAX_AGE_ON_MISS_MS)).find(holdsKey);
}

export async function listClients(clients: Cached<StoredClient[]>, wanted?: string): Promise<Client[]> {
  const known = await clients.get();
  return wanted === undefined || known.some(({ name }) => name === wanted)
    ? known
    : clients.get(MAX_AGE_ON_MISS_MS);
}
