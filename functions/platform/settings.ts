// The functions' environment variables.
import * as z from "zod/mini";
import { SECOND_MS } from "../common/timing.ts";
import { isSafeUrl } from "../common/urls.ts";
import type { Rules } from "../refunds/ledger/rules.ts";

export const METRIC_NAMESPACE = "NetpgRefunds";

const name = z.string().check(z.minLength(1));
const flag = z.enum(["true", "false"]);
const whole = z.pipe(z.string().check(z.regex(/^\d+$/)), z.transform(Number));

const shared = {
  TABLE_NAME: name,
  QUEUE_URL: name,
  CLIENTS_SECRET_ID: name,
  CURRENCY: name,
  PAUSE_AFTER_UNKNOWNS: whole,
  DUPLICATE_WINDOW_SECONDS: whole,
  RESEND_AFTER_SECONDS: z.optional(whole),
  CALLER_WAIT_SECONDS: z.optional(whole),
  DEPLOYMENT: z.optional(name),
};

export const apiSettings = z
  .object({
    ...shared,
    MERCHANT_SECRET_ID: z.optional(name),
    NETPG_URL: z.string().check(z.refine(isSafeUrl)),
    NETPG_TIMEOUT_MS: whole,
    PRODUCTION: flag,
    REFUNDS_STOPPED: z.optional(flag),
    SANDBOX: z.optional(flag),
    /** Only the sender reads it. */
    SENDS_AT_ONCE: z.optional(whole),
  })
  .check(
    z.refine((env) => env.MERCHANT_SECRET_ID || env.SANDBOX === "true", { path: ["MERCHANT_SECRET_ID"] }),
  );

export const reconcileSettings = z.object({
  ...shared,
  TOPIC_ARN: name,
  API_URL: name,
  /** The flags that point the command line at this deployment, for alerts. The default is its URL. */
  COMMAND_TARGET: z.optional(name),
  /** The stack's own table, when a restored one is used in its place. */
  REPLACED_TABLE_NAME: z.optional(name),
});

export type SharedEnvironment = z.input<z.ZodMiniObject<typeof shared>>;
export type ApiEnvironment = z.input<typeof apiSettings>;
export type ReconcileEnvironment = z.input<typeof reconcileSettings>;

export function rulesOf(settings: z.output<z.ZodMiniObject<typeof shared>>): Rules {
  return {
    currency: settings.CURRENCY,
    duplicateWindowMs: settings.DUPLICATE_WINDOW_SECONDS * SECOND_MS,
    pauseAfterUnknowns: settings.PAUSE_AFTER_UNKNOWNS,
    resendAfterMs: (settings.RESEND_AFTER_SECONDS ?? 900) * SECOND_MS,
    callerWaitMs: (settings.CALLER_WAIT_SECONDS ?? 3600) * SECOND_MS,
    table: settings.TABLE_NAME,
  };
}

export function readSettings<T>(schema: z.ZodMiniType<T>): T {
  const { data, error } = schema.safeParse(process.env);
  if (!error) return data;
  throw new Error(`Missing or malformed settings: ${error.issues.map(({ path }) => path[0]).join(", ")}`);
}
