import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { expect, test } from "vitest";
import { openAccount } from "../../functions/netpg/gateway.ts";
import { parseMerchantId } from "../../functions/netpg/merchant-id.ts";
import { cached } from "../../functions/platform/cached.ts";
import { readSecret } from "../../functions/platform/secrets.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { startSecretsManager } from "../../tools/local/secrets-manager.ts";
import { kept, MERCHANT_ID, startNetpg } from "../support/runtime.ts";

test.each(["0000018", " 0000018\r\n", "\ufeff0000018", '{"merchantId": "0000018"}'])(
  "%j keeps its zeros",
  (secret) => {
    expect(parseMerchantId(secret, false)).toBe("0000018");
  },
);

test.each([
  "47192A3",
  "47192345",
  '{"merchantId": 4719234}',
  '{"id": "4719234"}',
  '{"merchantId": "4719234"',
])("%s is refused without being quoted", (secret) => {
  expect(() => parseMerchantId(secret, false)).toThrow(/^(?!.*4719).*up to 7 digits/);
});

test.each(["0000018", "18"])("production refuses the test ID as %s", (secret) => {
  expect(() => parseMerchantId(secret, true)).toThrow("refused in production");
});

test("it is cached, and read again when unset, rejected or five minutes old", async () => {
  const secrets = new Map();
  const client = new SecretsManagerClient(localConfig(kept(await startSecretsManager(secrets)).url));
  const netpg = await startNetpg();
  let now = 0;
  const id = cached({ now: () => now }, 300_000, async () =>
    parseMerchantId(await readSecret(client, "m"), false),
  );
  const log = { error() {}, metric() {} };
  const send = async () =>
    (await (await openAccount(new URL(netpg.url), id, log))?.refund("1", 1, 5000))?.kind;

  expect(await send()).toBeUndefined();
  secrets.set("m", "1111111");
  expect(await send()).toBe("declined");
  secrets.set("m", MERCHANT_ID);
  expect(await send()).toBe("paid");
  secrets.set("m", "2222222");
  now = 299_999;
  expect(await send()).toBe("paid");
  now = 300_000;
  expect(await send()).toBe("declined");
});
