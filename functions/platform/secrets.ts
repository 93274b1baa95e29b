import { GetSecretValueCommand, type SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import type { Clock } from "../refunds/ports.ts";

export interface Cached<T> {
  get(maxAgeMs?: number): Promise<T>;
  forget(): void;
}

/** Undefined for a secret that has never been given a value. */
export async function readSecret(
  client: SecretsManagerClient,
  SecretId: string,
): Promise<string | undefined> {
  try {
    return (await client.send(new GetSecretValueCommand({ SecretId }))).SecretString;
  } catch (error) {
    const name = error instanceof Error ? error.name : "Error";
    if (name === "ResourceNotFoundException") return undefined;
    // The SDK's message for a garbled reply quotes the reply.
    throw new Error(`Secrets Manager did not give ${SecretId}: ${name}`);
  }
}

/** A failure is not kept, so a corrected secret works at once. */
export function cached<T>(clock: Clock, defaultMaxAgeMs: number, load: () => Promise<T>): Cached<T> {
  let entry: { at: number; value: Promise<T> } | undefined;
  const forget = (): void => {
    entry = undefined;
  };
  return {
    forget,
    get(maxAgeMs = defaultMaxAgeMs) {
      if (!entry || clock.now() - entry.at >= maxAgeMs) {
        entry = { at: clock.now(), value: load() };
        entry.value.catch(forget);
      }
      return entry.value;
    },
  };
}
