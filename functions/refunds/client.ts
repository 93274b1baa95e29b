import type { Refund } from "./ledger/refund.ts";

export const ROLES = ["storefront", "operator"] as const;

export interface Webhook {
  url: string;
  secret: string;
}

export interface Client {
  name: string;
  role: (typeof ROLES)[number];
  webhook?: Webhook;
}

export function maySee(client: Client, refund: Pick<Refund, "client">): boolean {
  return client.role === "operator" || client.name === refund.client;
}
