import * as z from "zod";
import { DEFAULT_GATEWAY_TIMEOUT_MS } from "../functions/common/timing.ts";
import { isSafeUrl } from "../functions/common/urls.ts";
import type { Settings } from "./props.ts";

const RETENTION_DAYS = [
  1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653,
];

const THROTTLE = { rateLimit: 50, burstLimit: 100 };
const SANDBOX_THROTTLE = { rateLimit: 10, burstLimit: 20 };

/** A CDK token stands for a value that is known only at deployment, so its form cannot be checked. */
const shaped = (pattern: RegExp, expected: string): z.ZodString =>
  z.string().refine((text) => text.includes("${Token[") || pattern.test(text), `Expected ${expected}`);

const schema = z
  .strictObject({
    production: z.boolean().default(false),
    alertEmail: shaped(/^[^\s@,;]+@[^\s@,;]+\.[^\s@,;]+$/, "one email address").optional(),
    alertTopicArn: shaped(
      /^arn:[\w-]+:sns:[\w-]+:\d{12}:[\w-]+$/,
      "the ARN of a standard SNS topic",
    ).optional(),
    currency: z
      .string()
      .regex(/^[A-Z]{3}$/, "Expected a code such as GBP")
      .default("GBP"),
    netpgUrl: z.string().refine(isSafeUrl, "Expected an https URL").optional(),
    sandbox: z.boolean().default(false),
    refundsStopped: z.boolean().default(false),
    netpgTimeoutMs: z.int().min(1000).max(21_000).default(DEFAULT_GATEWAY_TIMEOUT_MS),
    duplicateWindowSeconds: z.int().min(0).default(120),
    pauseAfterUnknowns: z.int().min(0).max(1000).default(5),
    throttle: z.strictObject({ rateLimit: z.int().min(1), burstLimit: z.int().min(1) }).optional(),
    logRetentionDays: z.literal(RETENTION_DAYS).default(30),
    domain: z
      .strictObject({
        name: shaped(/^([a-z0-9-]+\.)+[a-z]{2,}$/, "a host name in lower case"),
        certificateArn: shaped(/^arn:[\w-]+:acm:/, "the ARN of an ACM certificate"),
        disableDefaultEndpoint: z.boolean().optional(),
      })
      .optional(),
    merchantSecretArn: shaped(/^arn:[\w-]+:secretsmanager:.+-\w{6}$/, "a secret's complete ARN").optional(),
    pointInTimeRecovery: z.boolean().optional(),
    restoredTableName: shaped(/^[\w.-]{3,255}$/, "a table's name").optional(),
  })
  .refine(({ sandbox, production }) => !(sandbox && production), {
    path: ["sandbox"],
    error: "A sandbox pays nobody, so it is refused in production",
  })
  .refine(({ sandbox, netpgUrl, merchantSecretArn }) => !(sandbox && (netpgUrl || merchantSecretArn)), {
    path: ["sandbox"],
    error: "A sandbox has its own gateway and merchant ID: remove netpgUrl and merchantSecretArn",
  })
  .refine(({ production, pointInTimeRecovery }) => !(production && pointInTimeRecovery === false), {
    path: ["pointInTimeRecovery"],
    error: "It is always on in production",
  })
  .refine(({ production, alertEmail, alertTopicArn }) => !production || alertEmail || alertTopicArn, {
    path: ["alertEmail"],
    error: "Production needs somewhere to send alerts: set alertEmail (-c alertEmail=…) or alertTopicArn",
  })
  .transform(({ throttle, ...settings }) => ({
    ...settings,
    throttle: throttle ?? (settings.sandbox ? SANDBOX_THROTTLE : THROTTLE),
  })) satisfies z.ZodType<Settings, Settings>;

export type Resolved = z.output<typeof schema>;

export function resolveSettings(given: unknown, source: string): Resolved {
  const { data, error } = schema.safeParse(given);
  if (error) throw new Error(`Bad settings in ${source}:\n${z.prettifyError(error)}`);
  return data;
}
