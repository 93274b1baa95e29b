export { ApiError, type AskOptions, type Client, createClient, type Keyed } from "./client.ts";
export { type Doubt, outcomeOf, type RefundResult } from "./outcome.ts";
export type { CallOptions, ClientOptions, Clock } from "./transport.ts";
export type * from "./types.ts";
export { verifyWebhook, type WebhookHeaders } from "./webhook.ts";
