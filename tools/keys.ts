import { randomBytes } from "node:crypto";

export function newApiKey(): string {
  return `nrk_${randomBytes(32).toString("base64url")}`;
}

export function newWebhookSecret(): string {
  return `whsec_${randomBytes(32).toString("base64")}`;
}
