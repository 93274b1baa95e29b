// The query strings that the API takes.
import * as z from "zod/mini";
import { STATUSES } from "../refunds/ledger/refund.ts";
import { CASE_FILTERS } from "../refunds/operate/search.ts";
import { asWhole } from "./fields.ts";
import { GATEWAY_REFERENCE_RULE, gatewayReference, text } from "./inputs.ts";

const time = z.optional(z.union([z.iso.date(), z.iso.datetime({ offset: true })]));
const TIME_RULE =
  "Give a UTC day (2026-01-31) or a time with its zone (2026-01-31T09:00:00Z; write + as %2B).";

export const listQuery = {
  schema: z.strictObject({
    crossReference: z.optional(gatewayReference),
    reference: z.optional(text(128)),
    status: z.optional(z.enum(STATUSES)),
    case: z.optional(z.enum(CASE_FILTERS)),
    from: time,
    to: time,
    limit: z.optional(z.int().check(z.gte(1), z.lte(100))),
    cursor: z.optional(text(200)),
  }),
  rules: {
    crossReference: GATEWAY_REFERENCE_RULE,
    reference: "Give a refund's whole reference, of up to 128 characters.",
    status: `Give one of ${STATUSES.join(", ")}.`,
    case: `Give one of ${CASE_FILTERS.join(", ")}.`,
    from: `The earliest creation time, included. ${TIME_RULE}`,
    to: `The latest creation time, included. ${TIME_RULE}`,
    limit: "Give a whole number from 1 to 100. The default is 50.",
    cursor: "Give the last page's nextCursor unchanged, with the same filters.",
  },
  readers: { limit: asWhole },
};

export const totalsQuery = {
  schema: z.strictObject({ days: z.optional(z.int().check(z.gte(1), z.lte(31))) }),
  rules: { days: "Give a whole number from 1 to 31. The default is 7." },
  readers: { days: asWhole },
};
