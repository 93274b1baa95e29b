// The shapes of the replies, for the OpenAPI document.
import * as z from "zod/mini";
import { TROUBLES } from "../refunds/gateway/health.ts";
import { ROLES } from "../refunds/ledger/client.ts";
import { described, Intent, maybeText, minorUnits, Refund, time } from "../refunds/ledger/view-schemas.ts";
import { PROBLEM_CODES } from "./problems.ts";

const count = z.int().check(z.gte(0));
const replayed = described(
  z.boolean(),
  "The request made nothing new: the intent existed, or an earlier refund had paid it.",
);
const committed = described(minorUnits, "All that is paid, pending or in doubt, plus the intents that wait.");
const nextCursor = described(maybeText, "Null at the end. A page before the end can be short or empty.");
const total = z.object({ count, amount: minorUnits });
const BatchProgress = z.object({ name: z.string(), rows: count, left: count });

const BlockChange = z.object({
  at: time,
  actor: z.string(),
  blocked: z.boolean(),
  note: z.string(),
  dispute: maybeText,
  amount: described(z.optional(minorUnits), "What was disputed, or on an unblock what was lost."),
  outcome: z.optional(z.enum(["won", "lost"])),
});

const Problem = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int().check(z.gte(400), z.lte(599)),
  code: z.enum(PROBLEM_CODES),
  detail: described(z.string(), "What to do next."),
  errors: described(z.optional(z.record(z.string(), z.string())), "What is wrong, by field."),
  remaining: z.optional(minorUnits),
  committed: z.optional(committed),
  limit: z.optional(z.object({ kind: z.enum(["maxRefund", "dailyLimit"]), amount: minorUnits })),
  currency: described(z.optional(z.string()), "Of `remaining`, `committed` or `limit`."),
  refund: z.optional(Refund),
  existing: z.optional(Refund),
  intent: z.optional(Intent),
});

export const REPLY_SCHEMAS = {
  Refund,
  RefundPage: z.object({
    data: z.array(Refund),
    intents: described(z.optional(z.array(Intent)), "With `perCustomer`: the intents of the failed refunds."),
    nextCursor,
  }),
  Intent,
  IntentReply: z.extend(Intent, { replayed }),
  IntentPage: z.object({ data: z.array(Intent), nextCursor }),
  Sale: z.object({
    crossReference: z.string(),
    saleAmount: z.nullable(minorUnits),
    refunded: minorUnits,
    reserved: described(minorUnits, "The sum of pending and unknown refunds."),
    committed,
    remaining: described(z.nullable(minorUnits), "Null until a saleAmount is given."),
    onHold: described(z.boolean(), "A doubt or a block stops new refunds."),
    blocked: z.boolean(),
    disputedAmount: described(
      z.nullable(minorUnits),
      "Null unless it is blocked, and the block gave an amount.",
    ),
    blocks: described(
      z.optional(z.array(BlockChange)),
      "Each block and unblock, oldest first. Not for storefronts.",
    ),
    refunds: described(z.array(Refund), "Those that this client may see, oldest first."),
    intents: described(z.array(Intent), "Those that are waiting, and links that are live."),
    truncated: described(
      z.optional(z.literal(true)),
      "Set if `refunds` was cut at 2.5 MB. List them instead.",
    ),
  }),
  Totals: z.object({
    currency: z.string(),
    timeZone: z.string(),
    data: z.array(
      z.object({ day: z.iso.date(), pending: total, succeeded: total, failed: total, unknown: total }),
    ),
  }),
  Status: z.object({
    gateway: z.enum(["ok", "failing", "paused", "not_configured"]),
    stopped: described(
      z.boolean(),
      "The deployment's refundsStopped setting is on, or its table is retired.",
    ),
    lastAttemptAt: described(z.nullable(time), "When the refund that `gateway` is judged by was made."),
    lastReconciledAt: z.nullable(time),
    cause: described(z.nullable(z.enum(TROUBLES)), "Why `gateway` is `failing`."),
    owed: described(
      z.object({ count, amount: minorUnits, forPerson: count, forCaller: count, forService: count }),
      "The intents that are waiting. `forService` counts those that wait for the gateway, their sale or a resend.",
    ),
    cases: described(count, "Those that are not closed."),
    unfinishedBatches: z.array(z.extend(BatchProgress, { operator: z.string(), updatedAt: time })),
  }),
  BatchProgress,
  Identity: z.object({
    name: z.string(),
    role: z.enum(ROLES),
    maxRefund: z.nullable(minorUnits),
    dailyLimit: z.nullable(minorUnits),
    currency: z.string(),
    sandbox: described(z.boolean(), "The gateway is a simulator, so no money moves."),
    storefronts: described(z.array(z.string()), "For operators: the names that onBehalfOf takes."),
  }),
  FormLink: z.object({ url: z.string(), expiresAt: time, intent: z.string() }),
  Health: z.object({ status: z.literal("ok") }),
  Problem,
  IntentProblem: z.extend(Problem, {
    existing: z.optional(z.union([Refund, Intent])),
    replayed: z.optional(replayed),
  }),
  IntentEvent: z.object({
    type: z.enum([
      "refund_intent.paid",
      "refund_intent.waiting",
      "refund_intent.declined",
      "refund_intent.cancelled",
    ]),
    timestamp: time,
    data: Intent,
  }),
  WebhookEvent: z.object({
    type: z.enum(["refund.succeeded", "refund.failed", "refund.unknown"]),
    timestamp: time,
    data: Refund,
  }),
};
