import { Option } from "commander";
import * as z from "zod/mini";
import { DEFAULT_GATEWAY_TIMEOUT_MS } from "../../functions/common/timing.ts";
import { isSafeUrl } from "../../functions/common/urls.ts";
import { TEST_MERCHANT_ID } from "../../functions/netpg/merchant-id.ts";

const whole = (min: number, max: number) => {
  const error = `Give a whole number from ${min} to ${max}.`;
  const inRange = (text: string): boolean => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max;
  return z.pipe(z.string().check(z.refine(inRange, error)), z.transform(Number));
};
const matching = (pattern: RegExp, error: string) => z.optional(z.string().check(z.regex(pattern, error)));
const safeUrl = z.optional(
  z.string().check(z.refine(isSafeUrl, "Give an https URL, or an http one on loopback.")),
);
const key = matching(/^[!-~]+$/, "Give printable ASCII with no spaces.");
const limit = z.optional(whole(0, Number.MAX_SAFE_INTEGER));

const schema = z.object({
  port: z._default(whole(0, 65_535), 3000),
  dataDir: z._default(z.string(), ".netpg-refunds"),
  netpgUrl: safeUrl,
  netpgMerchantId: z._default(z.string(), TEST_MERCHANT_ID),
  netpgTimeoutMs: z._default(whole(1, 600_000), DEFAULT_GATEWAY_TIMEOUT_MS),
  dynamodbEndpoint: matching(/^https?:\/\/\S+$/, "Give an http or https URL."),
  storefrontKey: key,
  operatorKey: key,
  viewerKey: key,
  maxRefund: limit,
  dailyLimit: limit,
  refundsStopped: z._default(z.enum(["true", "false"], "Give true or false."), "false"),
  reconcileIntervalMs: z._default(whole(1, 2_000_000_000), 5000),
  duplicateWindowSeconds: z._default(whole(0, 31_536_000), 120),
  resendAfterSeconds: z._default(whole(0, 86_400), 900),
  callerWaitSeconds: z._default(whole(0, 604_800), 3600),
  duplicateGuard: z._default(z.enum(["reference", "amount"], "Give reference or amount."), "reference"),
  pauseAfterUnknowns: z._default(whole(0, 1000), 5),
  currency: z._default(z.string().check(z.regex(/^[A-Z]{3}$/, "Give a code such as GBP.")), "GBP"),
  webhookUrl: safeUrl,
  webhookSecret: matching(
    /^(whsec_)?(?=.)([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/,
    "Give base64, with or without whsec_ before it.",
  ),
});

export type LocalOptions = z.output<typeof schema>;

const HELP: Record<keyof LocalOptions, string> = {
  port: "port on 127.0.0.1 (default 3000)",
  dataDir: "where data is kept (default .netpg-refunds)",
  netpgUrl: "the gateway (default: the built-in simulator)",
  netpgMerchantId: "merchant ID (default: NetPG's test one)",
  netpgTimeoutMs: "how long to wait for the gateway (default 20000)",
  dynamodbEndpoint: "a DynamoDB engine to share (default: embedded)",
  storefrontKey: "the storefront's API key (default: generated once)",
  operatorKey: "the operator's API key (default: generated once)",
  viewerKey: "the viewer's API key (default: generated once)",
  maxRefund: "the storefront's largest refund, in minor units (default: no limit)",
  dailyLimit: "the most the storefront may refund in a UTC day, in minor units (default: no limit)",
  refundsStopped: "true refuses new refunds with a 503 (default false)",
  reconcileIntervalMs: "time between runs of the sender and of reconciling (default 5000)",
  duplicateWindowSeconds: "how long the duplicate check on one client's direct refunds lasts (default 120)",
  resendAfterSeconds: "wait before an intent that was found unpaid is sent again (default 900)",
  callerWaitSeconds: "how long a refused direct request waits for its caller's retry (default 3600)",
  duplicateGuard: "what makes equal refunds duplicates: the same reference (default), or the amount alone",
  pauseAfterUnknowns: "unknowns in a minute that pause refunds, 0 for off (default 5)",
  currency: "the deployment's currency (default GBP)",
  webhookUrl: "where the storefront's webhooks go (default: none)",
  webhookSecret: "what signs them (default: generated once)",
};

const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
const variableOf = (name: string): string => name.replace(/[A-Z]/g, "_$&").toUpperCase();

export function localFlags(): Option[] {
  return Object.entries(HELP).map(([name, help]) =>
    new Option(`${flagOf(name)} <value>`, help).env(variableOf(name)),
  );
}

export function parseLocalOptions(given: Record<string, string>): LocalOptions {
  // An empty variable is an unset one. An empty merchant ID stays, to show `not_configured`.
  const trimmed = Object.entries(given).map(([name, value]) => [name, value.trim()]);
  const set = trimmed.filter(([name, value]) => value !== "" || name === "netpgMerchantId");
  const { data, error } = schema.safeParse(Object.fromEntries(set));
  if (error) {
    const lines = error.issues.map(({ path, message }) => {
      const name = String(path[0]);
      return `${variableOf(name)} (${flagOf(name)}): ${message}`;
    });
    throw new Error(lines.join("\n"));
  }
  const keys = [data.storefrontKey, data.operatorKey, data.viewerKey].filter(Boolean);
  if (new Set(keys).size < keys.length) {
    throw new Error("STOREFRONT_KEY, OPERATOR_KEY and VIEWER_KEY must differ.");
  }
  return data;
}
