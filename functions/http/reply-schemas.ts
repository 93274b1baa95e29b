// The replies' shapes, for the OpenAPI document.
import * as z from "zod/mini";
import { TROUBLES } from "../refunds/gateway/health.ts";
import { ROLES } from "../refunds/ledger/client.ts";
import { INTENT_EVENTS, INTENT_STATUSES, ORIGINS, WAITING_FOR } from "../refunds/ledger/intent.ts";
import { FAILURE_CODES } from "../refunds/ledger/outcome.ts";
import { CASE_KINDS, CASE_STATES, HISTORY_EVENTS, STATUSES } from "../refunds/ledger/refund.ts";
import { type RefundView, WEBHOOK_STATES } from "../refunds/ledger/view.ts";
import { PROBLEM_CODES } from "./problems.ts";

const described = <T extends z.ZodMiniType>(schema: T, text: string): T => schema.check(z.describe(text));
const time = z.iso.datetime();
const maybeText = z.nullable(z.string());
const minorUnits = z.int().check(z.gte(0));

const count = z.int().check(z.gte(0));
const webhook = described(
  z.optional(z.enum(WEBHOOK_STATES)),
  "How its latest event stands. Not for storefronts.",
);

const Refund = z.object({
  id: described(z.string(), "Opaque. It begins with rf_."),
  status: described(z.enum(STATUSES), "`failed` means that no money moved. `unknown` may have been paid."),
  version: described(z.int().check(z.gte(1)), "Grows with each change."),
  origin: described(z.enum(["service", "outside"]), "`outside` was paid elsewhere, and only recorded here."),
  crossReference: z.string(),
  amount: described(minorUnits, "In minor units."),
  saleAmount: described(z.nullable(minorUnits), "As given with this refund."),
  currency: z.string(),
  reference: maybeText,
  reason: maybeText,
  metadata: z.record(z.string(), z.string()),
  client: z.string(),
  idempotencyKey: z.string(),
  batch: maybeText,
  gatewayReference: described(maybeText, "NetPG's reference for this refund."),
  failure: z.nullable(
    z.object({
      code: z.enum(FAILURE_CODES),
      message: z.string(),
      retryable: z.boolean(),
    }),
  ),
  supersededBy: described(maybeText, "On a retryable failure: the next attempt under its key."),
  case: z.nullable(z.object({ kind: z.enum(CASE_KINDS), state: z.enum(CASE_STATES) })),
  createdAt: time,
  updatedAt: time,
  history: z.array(
    z.object({
      at: time,
      actor: z.string(),
      event: z.enum(HISTORY_EVENTS),
      status: z.enum(STATUSES),
      note: maybeText,
      reply: described(z.optional(z.string()), "NetPG's raw reply, shortened. Not for storefronts."),
    }),
  ),
  supportMessage: described(z.optional(z.string()), "An email to NetPG about the case. Not for storefronts."),
  intent: described(z.optional(maybeText), "The intent that this is an attempt of."),
  approvedBy: described(z.optional(maybeText), "The operator whose approval sent it."),
  settledBy: described(
    z.optional(maybeText),
    "This was never sent, because that other refund paid its intent.",
  ),
  webhook,
}) satisfies z.ZodMiniType<Omit<RefundView, "intent" | "approvedBy" | "settledBy">>;

const intentStatus = z.enum(INTENT_STATUSES);
const waitingFor = z.nullable(z.enum(WAITING_FOR));

const Intent = z.object({
  id: described(z.string(), "Opaque. It begins with ri_."),
  status: described(intentStatus, "`waiting` means that the service has it, and its caller need do nothing."),
  waitingFor,
  cause: described(maybeText, "Why it waits for a person or for its sale, or why it was declined."),
  message: described(z.string(), "How it stands, for a person."),
  origin: described(z.enum(ORIGINS), "The route by which it first came."),
  ...z.pick(Refund, {
    version: true,
    crossReference: true,
    amount: true,
    saleAmount: true,
    currency: true,
    reference: true,
    reason: true,
    metadata: true,
    client: true,
    batch: true,
    createdAt: true,
    updatedAt: true,
    webhook: true,
  }).shape,
  madeBy: described(maybeText, "The operator who asked on the client's behalf."),
  idempotencyKey: described(maybeText, "A link's or a direct request's."),
  linkExpiresAt: z.nullable(time),
  refunds: described(z.array(z.string()), "Its attempts' IDs, oldest first."),
  paidBy: described(maybeText, "The refund that paid it, which may be someone else's."),
  alike: described(
    z.array(z.string()),
    "Other refunds that may have paid it. A storefront sees only its own.",
  ),
  alreadyRefunded: described(z.nullable(minorUnits), "As its asker gave it."),
  limit: described(z.nullable(minorUnits), "The limit that it is over, while it waits."),
  approvedBy: described(maybeText, "The operator who approved it."),
  sandbox: described(z.boolean(), "It comes from a sandbox, where no money moves."),
  history: z.array(
    z.object({
      at: time,
      actor: z.string(),
      event: z.enum(INTENT_EVENTS),
      status: intentStatus,
      waitingFor,
      note: maybeText,
    }),
  ),
});

const replayed = described(
  z.boolean(),
  "The request made nothing new: the intent existed, or an earlier refund had paid it.",
);
const committed = described(minorUnits, "All that is paid, pending or in doubt, plus the intents that wait.");
const nextCursor = described(maybeText, "Null at the end. A page before the end can be short or empty.");
const total = z.object({ count, amount: minorUnits });
const BatchProgress = z.object({ name: z.string(), rows: count, left: count });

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
      z.optional(
        z.array(
          z.object({
            at: time,
            actor: z.string(),
            blocked: z.boolean(),
            note: z.string(),
            dispute: maybeText,
            amount: described(z.optional(minorUnits), "What was disputed, or on an unblock what was lost."),
            outcome: z.optional(z.enum(["won", "lost"])),
          }),
        ),
      ),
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
