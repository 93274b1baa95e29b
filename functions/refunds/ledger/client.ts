import type { Refund } from "./refund.ts";

export const ROLES = ["storefront", "operator", "viewer"] as const;

export type Role = (typeof ROLES)[number];

export interface Webhook {
  url: string;
  secret: string;
  /** The secret before a rotation, which also signs until it expires. */
  previous?: { secret: string; expiresAt: string };
}

export interface Client {
  name: string;
  role: Role;
  webhook?: Webhook;
  /** The most that one refund may be, in minor units. */
  maxRefund?: number;
  /** The most that it may refund in one UTC day, in minor units. */
  dailyLimit?: number;
  /** It makes a new reference at each click, so its duplicates are judged by sale and amount alone. */
  guard?: "amount";
}

export function maySee(client: Client, refund: Pick<Refund, "client">): boolean {
  return client.role !== "storefront" || client.name === refund.client;
}
