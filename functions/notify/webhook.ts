import { Webhook as Signer } from "standardwebhooks";
import type { Webhook } from "../refunds/client.ts";
import type { WebhookMessage } from "../refunds/reconcile/deps.ts";

const TIMEOUT_MS = 5000;

/** Its errors name neither the URL, which may hold a token, nor anything the receiver said. */
export async function sendWebhook({ url, secret }: Webhook, message: WebhookMessage): Promise<void> {
  const body = JSON.stringify(message.body);
  const now = new Date();
  const response = await fetch(url, {
    method: "POST",
    body,
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
    headers: {
      "content-type": "application/json",
      "user-agent": "netpg-refunds",
      "webhook-id": message.id,
      "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
      "webhook-signature": new Signer(secret).sign(message.id, now, body),
    },
  }).catch((error: Error & { cause?: { code?: string } }) => {
    throw new Error(error.cause?.code ?? error.name);
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
}
