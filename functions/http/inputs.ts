// What a request for a refund holds.
import * as z from "zod/mini";
import type { Submission } from "../refunds/create/submission.ts";
import type { Client } from "../refunds/ledger/client.ts";
import type { RefundRequest } from "../refunds/ledger/refund.ts";
import type { Call, HttpEvent } from "./call.ts";
import {
  asLabel,
  asTextMap,
  asTextOrWhole,
  type FieldSpec,
  field,
  optional,
  type Parsed,
  stringUpTo,
  text,
  whole,
} from "./fields.ts";
import { invalid, Problem } from "./problems.ts";

const MAX_AMOUNT = 9_999_999_999;
const MAX_METADATA_ENTRIES = 20;

export const minorUnits = (meaning: string, min = 1): FieldSpec<z.ZodMiniNumberFormat> =>
  whole(
    min,
    MAX_AMOUNT,
    `${meaning} Give whole minor units from ${min} to ${MAX_AMOUNT}, in digits only: 1250 for 12.50. No point, comma, sign, symbol or exponent.`,
  );

export const netpgReference = (meaning: string): FieldSpec<z.ZodMiniString<string>> =>
  field(
    z.string().check(z.regex(/^[A-Za-z0-9]{1,64}$/)),
    `${meaning} Give 1 to 64 letters and digits, as a string.`,
    asTextOrWhole,
  );

const metadata = field(
  z
    .record(stringUpTo(40), stringUpTo(500))
    .check(z.refine((map) => Object.keys(map).length <= MAX_METADATA_ENTRIES)),
  "Give up to 20 strings of up to 500 characters, under distinct names of up to 40 (not __proto__).",
  asTextMap,
);

/** What a direct refund, an intent and a link all take. */
export const sharedFields = {
  crossReference: netpgReference("The sale's reference at NetPG."),
  amount: minorUnits("What to refund."),
  saleAmount: optional(minorUnits("The sale's total, which caps the sum of its refunds.")),
  currency: optional(
    field(stringUpTo(3), "Give the deployment's three-letter currency code, or leave it out."),
  ),
  reference: optional(text(128, "Your own ID for this refund.", asLabel)),
  reason: optional(text(500, "Why it is refunded.", asLabel)),
  metadata: optional(metadata),
  onBehalfOf: optional(text(64, "Operators only: the storefront that will see this refund and hear of it.")),
};

export const refundInput = {
  ...sharedFields,
  batch: optional(text(64, "The name of a batch, whose idempotency keys all operators share.")),
};

export const intentInput = {
  ...sharedFields,
  reference: text(128, "Your own ID for this one refund, the same each time you ask.", asLabel),
  alreadyRefunded: optional(
    minorUnits(
      "What your own records show as refunded or on its way for this sale, not counting this refund.",
      0,
    ),
  ),
};

type Given = Parsed<typeof refundInput>;

export function requestOf(given: Given, currency: string): RefundRequest {
  if (given.currency !== undefined && given.currency.toUpperCase() !== currency) {
    throw invalid(["currency", `This deployment refunds in ${currency} only.`]);
  }
  const { crossReference, amount, saleAmount = null, reference = null, reason = null, metadata = {} } = given;
  return { crossReference, amount, saleAmount, reference, reason, metadata };
}

export async function submissionOf(call: Call, idempotencyKey: string, given: Given): Promise<Submission> {
  const request = requestOf(given, call.deps.policy.currency);
  const onBehalfOf =
    given.onBehalfOf === undefined ? undefined : await findStorefront(call, given.onBehalfOf);
  return { client: call.client, idempotencyKey, request, onBehalfOf, batch: given.batch };
}

async function findStorefront({ deps, client }: Call, name: string): Promise<Client> {
  if (client.role !== "operator") throw new Problem("forbidden");
  const found = (await deps.listClients(name)).find((other) => other.name === name);
  if (found?.role !== "storefront") throw invalid(["onBehalfOf", "No storefront has that name."]);
  return found;
}

export function readIdempotencyKey({ headers }: HttpEvent): string {
  const key = (headers["idempotency-key"] ?? "").trim().replace(/^"(.*)"$/, "$1");
  if (key === "") throw new Problem("missing_idempotency_key");
  // API Gateway joins a repeated header with commas, which would turn two keys into a new, third one.
  if (!/^[ -~]{1,255}$/.test(key) || key.includes(",")) {
    throw invalid(["Idempotency-Key", "Send it once, as 1 to 255 printable ASCII characters with no comma."]);
  }
  return key;
}
