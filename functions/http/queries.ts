// The query strings that the API takes. Every parameter is optional.
import * as z from "zod/mini";
import { isTimeZone, TIME_ZONE_RULE } from "../common/days.ts";
import { INTENT_STATUSES, WAITING_FOR } from "../refunds/ledger/intent.ts";
import { STATUSES } from "../refunds/ledger/refund.ts";
import { CASE_FILTERS } from "../refunds/operate/search.ts";
import { fieldsOfForm } from "./body.ts";
import type { Call } from "./call.ts";
import {
  type FieldSpec,
  field,
  type Input,
  optional,
  type Parsed,
  parseFields,
  stringUpTo,
  text,
  whole,
} from "./fields.ts";
import { refundInput } from "./inputs.ts";

export function readQuery<I extends Input>({ event }: Call, input: I): Partial<Parsed<I>> {
  const optionals = Object.entries(input).map(([name, spec]) => [name, optional(spec)]);
  return parseFields<I>(fieldsOfForm(event.rawQueryString), Object.fromEntries(optionals));
}

export const oneOf = <const T extends string>(
  values: readonly T[],
  meaning: string,
): FieldSpec<z.ZodMiniType<T>> => field(z.enum(values), `${meaning} Give one of ${values.join(", ")}.`);

const flag = (rule: string): FieldSpec<z.ZodMiniBoolean> =>
  field(z.boolean(), rule, (value) =>
    "text" in value && /^(true|false)$/.test(value.text) ? value.text === "true" : null,
  );

export const dayOrTime = (meaning: string): FieldSpec<z.ZodMiniType<string>> =>
  field(
    z.union([z.iso.date(), z.iso.datetime({ offset: true })]),
    `${meaning} Give a day (2026-01-31) or a time with its zone (2026-01-31T09:00:00Z; write + as %2B).`,
  );

const timeZone = field(
  stringUpTo(64).check(z.refine(isTimeZone)),
  `The zone of the days, which is UTC by default. ${TIME_ZONE_RULE}`,
);

const search = {
  q: text(
    128,
    "Part of an ID, or words in any order from a sale, reference, NetPG's reference, reason or metadata value. Letter case, accents and apostrophes are ignored. An amount, such as 35.00, finds that amount.",
  ),
  crossReference: refundInput.crossReference,
  reference: text(128, "A refund's whole reference."),
};

const paging = {
  limit: whole(1, 100, "Give a whole number from 1 to 100. The default is 50."),
  cursor: field(stringUpTo(200), "Give the last page's nextCursor unchanged, with the same filters."),
};

export const listQuery = {
  ...search,
  status: oneOf(STATUSES, "The refund's status."),
  case: oneOf(CASE_FILTERS, "The state or kind of its case."),
  from: dayOrTime("The earliest creation time, included."),
  to: dayOrTime("The latest creation time, included."),
  timeZone,
  perCustomer: flag("Give true to leave out failed attempts that a later attempt or payment has replaced."),
  ...paging,
};

export const intentsQuery = {
  status: oneOf(INTENT_STATUSES, "The intent's status."),
  waitingFor: oneOf(WAITING_FOR, "What it waits for."),
  ...search,
  ...paging,
};

export const totalsQuery = {
  days: whole(
    1,
    31,
    "How many days, in place of `from`. Give a whole number from 1 to 31. The default is 7.",
  ),
  from: field(z.iso.date(), "The first day, as 2026-01-01. The period can be up to 366 days."),
  to: field(z.iso.date(), "The last day, as 2026-01-31. The default is today."),
  timeZone,
  perCustomer: flag("Give true to count a failure only if its customer is still unpaid."),
};
