// The query strings that the API takes.
import * as z from "zod/mini";
import { isTimeZone, TIME_ZONE_RULE } from "../common/days.ts";
import { INTENT_STATUSES, WAITING_FOR } from "../refunds/ledger/intent.ts";
import { STATUSES } from "../refunds/ledger/refund.ts";
import { CASE_FILTERS } from "../refunds/operate/search.ts";
import { asBoolean, asWhole } from "./fields.ts";
import { GATEWAY_REFERENCE_RULE, gatewayReference, text } from "./inputs.ts";

export const time = z.optional(z.union([z.iso.date(), z.iso.datetime({ offset: true })]));
const timeZone = z.optional(text(64).check(z.refine(isTimeZone)));
const ZONE_OF_DAYS = `The zone of the days, which is UTC by default. ${TIME_ZONE_RULE}`;
export const TIME_RULE =
  "Give a day (2026-01-31) or a time with its zone (2026-01-31T09:00:00Z; write + as %2B).";

export const listQuery = {
  schema: z.strictObject({
    q: z.optional(text(128)),
    crossReference: z.optional(gatewayReference),
    reference: z.optional(text(128)),
    status: z.optional(z.enum(STATUSES)),
    case: z.optional(z.enum(CASE_FILTERS)),
    from: time,
    to: time,
    timeZone,
    perCustomer: z.optional(z.boolean()),
    limit: z.optional(z.int().check(z.gte(1), z.lte(100))),
    cursor: z.optional(text(200)),
  }),
  rules: {
    q: "Give up to 128 characters: part of an ID, or words in any order from a sale, reference, NetPG's reference, reason or metadata value. Letter case, accents and apostrophes are ignored. An amount, such as 35.00, finds that amount.",
    crossReference: GATEWAY_REFERENCE_RULE,
    reference: "Give a refund's whole reference, of up to 128 characters.",
    status: `Give one of ${STATUSES.join(", ")}.`,
    case: `Give one of ${CASE_FILTERS.join(", ")}.`,
    from: `The earliest creation time, included. ${TIME_RULE}`,
    to: `The latest creation time, included. ${TIME_RULE}`,
    timeZone: ZONE_OF_DAYS,
    perCustomer: "Give true to leave out the failed attempts that a later attempt or payment has replaced.",
    limit: "Give a whole number from 1 to 100. The default is 50.",
    cursor: "Give the last page's nextCursor unchanged, with the same filters.",
  },
  readers: { limit: asWhole, perCustomer: asBoolean },
};

const { q, crossReference, reference, limit, cursor } = listQuery.schema.shape;
const { rules } = listQuery;

export const intentsQuery = {
  schema: z.strictObject({
    status: z.optional(z.enum(INTENT_STATUSES)),
    waitingFor: z.optional(z.enum(WAITING_FOR)),
    q,
    crossReference,
    reference,
    limit,
    cursor,
  }),
  rules: {
    status: `Give one of ${INTENT_STATUSES.join(", ")}.`,
    waitingFor: `Give one of ${WAITING_FOR.join(", ")}.`,
    q: rules.q,
    crossReference: rules.crossReference,
    reference: rules.reference,
    limit: rules.limit,
    cursor: rules.cursor,
  },
  readers: listQuery.readers,
};

export const totalsQuery = {
  schema: z.strictObject({
    days: z.optional(z.int().check(z.gte(1), z.lte(31))),
    from: z.optional(z.iso.date()),
    to: z.optional(z.iso.date()),
    timeZone,
    perCustomer: z.optional(z.boolean()),
  }),
  rules: {
    days: "How many days, in place of `from`. Give a whole number from 1 to 31. The default is 7.",
    from: "The first day, as 2026-01-01. The period can be up to 366 days.",
    to: "The last day, as 2026-01-31. The default is today.",
    timeZone: ZONE_OF_DAYS,
    perCustomer: "Give true to count a failure only if its customer is still unpaid.",
  },
  readers: { days: asWhole, perCustomer: asBoolean },
};
