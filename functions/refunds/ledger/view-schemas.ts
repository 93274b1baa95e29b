// A refund and an intent, as replies and webhooks show them. Outside the OpenAPI document, import only
// the types from here, so that a cold start does not build these schemas.
// biome-ignore lint/style/noRestrictedImports: zod only describes data, so the ledger stays pure
import * as z from "zod/mini";
import { INTENT_EVENTS, INTENT_STATUSES, ORIGINS, type Step, WAITING_FOR } from "./intent.ts";
import { FAILURE_CODES } from "./outcome.ts";
import { CASE_KINDS, CASE_STATES, HISTORY_EVENTS, STATUSES } from "./refund.ts";

export type RefundView = z.output<typeof Refund>;
/** The schema allows any `cause`, since a later release may add one. */
export type IntentView = z.output<typeof Intent> & Pick<Step, "cause">;

export const described = <T extends z.ZodMiniType>(schema: T, text: string): T =>
  schema.check(z.describe(text));
export const time = z.iso.datetime();
export const maybeText = z.nullable(z.string());
export const minorUnits = z.int().check(z.gte(0));

const webhook = described(
  z.optional(z.enum(["none", "waiting", "failing", "delivered", "dropped", "by_intent", "unrecorded"])),
  "Whether its latest event reached its storefront. Not for storefronts.",
);

export const Refund = z.object({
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
  intent: described(z.optional(maybeText), "The intent for which this was an attempt."),
  approvedBy: described(z.optional(maybeText), "The operator whose approval sent it."),
  settledBy: described(
    z.optional(maybeText),
    "This was never sent, because that other refund paid its intent.",
  ),
  webhook,
});

const intentStatus = z.enum(INTENT_STATUSES);
const waitingFor = z.nullable(z.enum(WAITING_FOR));

export const Intent = z.object({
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
