import * as z from "zod";
import { NETPG_URL } from "../functions/netpg/merchant-id.ts";
import { isSafeUrl } from "../functions/platform/settings.ts";
import { DEFAULT_GATEWAY_TIMEOUT_MS } from "../functions/refunds/timing.ts";

export interface Settings {
  /** Protects and retains the data, starts with no merchant ID, and requires somewhere to send alerts. */
  production?: boolean;
  /** Subscribed to the alert topic. AWS sends it a link to confirm. */
  alertEmail?: string;
  /** An SNS topic to alert on, in place of a new one. It must let CloudWatch publish. */
  alertTopicArn?: string;
  /** Default GBP. */
  currency?: string;
  /** Default: NetPG's refund URL. */
  netpgUrl?: string;
  /** Default 20000. At most 21000, since API Gateway gives up at 30 s. */
  netpgTimeoutMs?: number;
  /** Default 120. 0 is off. */
  duplicateWindowSeconds?: number;
  /** Default 5. 0 is off. */
  pauseAfterUnknowns?: number;
  /** Requests a second, and at once. Default 50 and 100. */
  throttle?: { rateLimit: number; burstLimit: number };
  /** Default 30. */
  logRetentionDays?: number;
  /** A custom domain. The certificate must be in the stack's region. */
  domain?: { name: string; certificateArn: string };
  /** The complete ARN of a secret that holds the merchant ID already. */
  merchantSecretArn?: string;
  /** A table restored from a backup, which the functions then use in place of the stack's own. */
  restoredTableName?: string;
}

const RETENTION_DAYS = [
  1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653,
];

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
    netpgUrl: z.string().refine(isSafeUrl, "Expected an https URL").default(NETPG_URL),
    netpgTimeoutMs: z.int().min(1000).max(21_000).default(DEFAULT_GATEWAY_TIMEOUT_MS),
    duplicateWindowSeconds: z.int().min(0).default(120),
    pauseAfterUnknowns: z.int().min(0).max(1000).default(5),
    throttle: z
      .strictObject({ rateLimit: z.int().min(1), burstLimit: z.int().min(1) })
      .default({ rateLimit: 50, burstLimit: 100 }),
    logRetentionDays: z.literal(RETENTION_DAYS).default(30),
    domain: z
      .strictObject({
        name: shaped(/^([a-z0-9-]+\.)+[a-z]{2,}$/, "a host name in lower case"),
        certificateArn: shaped(/^arn:[\w-]+:acm:/, "the ARN of an ACM certificate"),
      })
      .optional(),
    merchantSecretArn: shaped(/^arn:[\w-]+:secretsmanager:.+-\w{6}$/, "a secret's complete ARN").optional(),
    restoredTableName: shaped(/^[\w.-]{3,255}$/, "a table's name").optional(),
  })
  .refine(({ production, alertEmail, alertTopicArn }) => !production || alertEmail || alertTopicArn, {
    path: ["alertEmail"],
    error: "Production needs somewhere to send alerts: set alertEmail (-c alertEmail=…) or alertTopicArn",
  }) satisfies z.ZodType<Settings, Settings>;

export type Resolved = z.output<typeof schema>;

export function resolveSettings(given: unknown, source: string): Resolved {
  const { data, error } = schema.safeParse(given);
  if (error) throw new Error(`Bad settings in ${source}:\n${z.prettifyError(error)}`);
  return data;
}
