import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { expect, test } from "vitest";
import { editSecret } from "../../tools/aws/edit-secret.ts";
import { add, serialiseForDeployment, update } from "../../tools/commands/client-edits.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { startSecretsManager } from "../../tools/local/secrets-manager.ts";
import { kept } from "../support/runtime.ts";
import { startProxy } from "../support/servers.ts";

const secrets = new Map();
const proxy = kept(await startProxy(kept(await startSecretsManager(secrets)).url));
const client = new SecretsManagerClient(localConfig(proxy.url));
const append = (id, letter) =>
  editSecret(client, id, (text = "") => ({ text: text + letter, result: letter }));

test("edits that race, for the first version too, are each applied once", async () => {
  expect(await Promise.all([..."abcd"].map((letter) => append("raced", letter)))).toEqual([..."abcd"]);
  expect([...secrets.get("raced")].sort()).toEqual([..."abcd"]);
});

test("an edit whose reply is lost is not applied again", async () => {
  secrets.set("lost", "a");
  proxy.fault = ({ headers }) => {
    if (!headers["x-amz-target"].endsWith("UpdateSecretVersionStage")) return undefined;
    proxy.fault = undefined;
    return "lose reply";
  };
  expect([await append("lost", "b"), secrets.get("lost"), proxy.fault]).toEqual(["b", "ab", undefined]);
});

test("an edit that a stale read makes look needless is still made", async () => {
  secrets.set("stale", "limit 100");
  const seen = [];
  await editSecret(client, "stale", (text) => {
    if (seen.push(text) === 1) secrets.set("stale", "limit 200");
    return { text: "limit 100" };
  });
  expect([seen, secrets.get("stale")]).toEqual([["limit 100", "limit 200"], "limit 100"]);
});

const { client: shop } = add("shop", { webhookUrl: "https://shop.example.com/", deployedFormat: 2 });
const updated = (options, deployedFormat = 2) => {
  const { client } = update(shop, { ...options, deployedFormat });
  return JSON.parse(serialiseForDeployment([client], deployedFormat)).clients[0];
};

test.each(["12.50", "-1", "1,000", "1e3", "", "9".repeat(16)])("a limit of %j is refused", (dailyLimit) => {
  expect(() => updated({ dailyLimit })).toThrow("--daily-limit takes whole minor units");
});

test.each([
  { role: "viewer" },
  { maxRefund: "0" },
  { dailyLimit: "1" },
  { newWebhookSecret: true, overlapHours: "1" },
])("%j needs functions that know it", (options) => {
  expect(() => updated(options, 1)).toThrow("Deploy this release");
  expect(updated(options)).not.toEqual(shop);
});

test("an old webhook secret is kept for the overlap, if there is one and the functions can use it", () => {
  const previous = (overlapHours, format) =>
    updated({ newWebhookSecret: true, overlapHours }, format).webhook.previous;
  expect((Date.parse(previous("48").expiresAt) - Date.now()) / 3_600_000).toBeCloseTo(48, 1);
  expect([previous("0"), previous(undefined, 1)]).toEqual([undefined, undefined]);
  expect(() => updated({ overlapHours: "1" })).toThrow("goes with --new-webhook-secret");
});

test("a secret that is too big, or that the functions' parser refuses, is never written", () => {
  expect(() => serialiseForDeployment(Array(400).fill(shop), 2)).toThrow("64 KB");
  expect(() => serialiseForDeployment([{ ...shop, name: "no spaces" }], 2)).toThrow("malformed");
});
