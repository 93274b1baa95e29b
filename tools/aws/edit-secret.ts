import { setTimeout as sleep } from "node:timers/promises";
import {
  PutSecretValueCommand,
  type SecretsManagerClient,
  UpdateSecretVersionStageCommand,
} from "@aws-sdk/client-secrets-manager";
import { readSecretVersion } from "../../functions/platform/secrets.ts";

const MAX_ATTEMPTS = 8;
/** Reads are eventually consistent, so when a change seems to be made already, it is read again after this long. */
const SETTLE_MS = 1000;
const CURRENT = "AWSCURRENT";
/** One label for every draft, since a secret may have only 20. Drafts are told apart by version ID. */
const DRAFT = "NETPG_REFUNDS_DRAFT";

/** Gives the secret's next text, and what to tell the caller if that is the one to be stored. */
export type Change<T> = (text: string | undefined) => { text: string; result: T };

/**
 * A compare-and-swap. The new text is stored as a draft, and becomes current only if the version
 * that was read still is. If not, `change` runs again on the newer text. Each draft uses up one of
 * the secret's versions, so unchanged text is not written.
 */
export async function editSecret<T>(
  client: SecretsManagerClient,
  SecretId: string,
  change: Change<T>,
): Promise<T> {
  const drafts = new Map<string | undefined, T>();
  let settled = false;
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const read = await readSecretVersion(client, SecretId);
    // A swap whose reply was lost is sent again by the SDK, and then looks like a lost race.
    if (drafts.has(read.VersionId)) return drafts.get(read.VersionId) as T;

    const { text, result } = change(read.SecretString);
    if (text === read.SecretString) {
      if (settled) return result;
      settled = await sleep(SETTLE_MS, true);
      continue;
    }
    const put = new PutSecretValueCommand({ SecretId, SecretString: text, VersionStages: [DRAFT] });
    const { VersionId = "", VersionStages } = await client.send(put);
    // A secret's very first version becomes current by itself.
    if (VersionStages?.includes(CURRENT)) return result;
    if (await swap(client, SecretId, read.VersionId, VersionId)) return result;
    drafts.set(VersionId, result);
    await sleep(Math.random() * 200 * attempt);
  }
  throw new Error("Other commands kept changing the secret. See `clients list`, and run this one again.");
}

async function swap(
  client: SecretsManagerClient,
  SecretId: string,
  RemoveFromVersionId: string | undefined,
  MoveToVersionId: string,
): Promise<boolean> {
  const move = { SecretId, VersionStage: CURRENT, RemoveFromVersionId, MoveToVersionId };
  try {
    await client.send(new UpdateSecretVersionStageCommand(move));
    return true;
  } catch (error) {
    if (error instanceof Error && error.name === "InvalidParameterException") return false;
    throw error;
  }
}
