// The bodies that the API takes.
import * as z from "zod/mini";
import type { RefundRequest } from "../refunds/ledger/refund.ts";
import { fieldsOfBody } from "./body.ts";
import type { HttpEvent } from "./call.ts";
import { asTextMap, asTextOrWhole, asWhole, parseFields } from "./fields.ts";
import { invalid, Problem } from "./problems.ts";

const MAX_METADATA_ENTRIES = 20;
const MINOR_UNITS =
  "Give whole minor units from 1 to 9999999999, in digits only: 1250 for 12.50. No point, comma, sign, symbol or exponent.";

export const GATEWAY_REFERENCE_RULE = "Give 1 to 64 letters and digits, as a string.";
export const gatewayReference = z.string().check(z.regex(/^[A-Za-z0-9]{1,64}$/));
export const text = (max: number): z.ZodMiniString<string> =>
  z.string().check(z.minLength(1), z.maxLength(max));
const minorUnits = z.int().check(z.gte(1), z.lte(9_999_999_999));

export const refundInput = {
  schema: z.strictObject({
    crossReference: gatewayReference,
    amount: minorUnits,
    saleAmount: z.optional(minorUnits),
    currency: z.optional(text(3)),
    reference: z.optional(text(128)),
    reason: z.optional(text(500)),
    metadata: z.optional(
      z.record(text(40), text(500)).check(z.refine((map) => Object.keys(map).length <= MAX_METADATA_ENTRIES)),
    ),
  }),
  rules: {
    crossReference: `The sale's reference at NetPG. ${GATEWAY_REFERENCE_RULE}`,
    amount: MINOR_UNITS,
    saleAmount: `The sale's total, which caps the sum of its refunds. ${MINOR_UNITS}`,
    currency: "Give the deployment's three-letter currency code, or leave it out.",
    reference: "Your own ID for this refund. Give a string of up to 128 characters.",
    reason: "Give a string of up to 500 characters.",
    metadata:
      "Give up to 20 strings of up to 500 characters, under distinct names of up to 40 (not __proto__).",
  },
  readers: { crossReference: asTextOrWhole, amount: asWhole, saleAmount: asWhole, metadata: asTextMap },
};

export const acknowledgeInput = {
  schema: z.strictObject({ note: z.optional(text(1000)) }),
  rules: { note: "Give a string of up to 1000 characters." },
};

export const resolveInput = {
  schema: z.strictObject({
    outcome: z.enum(["succeeded", "failed"]),
    note: text(1000),
    gatewayReference: z.optional(gatewayReference),
  }),
  rules: {
    outcome: 'Give "succeeded" if the money moved, or "failed" if it did not.',
    note: "Say how you know, in up to 1000 characters.",
    gatewayReference: `NetPG's reference for the refund. ${GATEWAY_REFERENCE_RULE}`,
  },
  readers: { gatewayReference: asTextOrWhole },
};

export function readRefundRequest(event: HttpEvent, currency: string): RefundRequest {
  const given = parseFields(fieldsOfBody(event), refundInput);
  if (given.currency !== undefined && given.currency.toUpperCase() !== currency) {
    throw invalid(["currency", `This deployment refunds in ${currency} only.`]);
  }
  const { crossReference, amount, saleAmount = null, reference = null, reason = null, metadata = {} } = given;
  return { crossReference, amount, saleAmount, reference, reason, metadata };
}

export function readIdempotencyKey({ headers }: HttpEvent): string {
  const key = (headers["idempotency-key"] ?? "").trim().replace(/^"(.*)"$/, "$1");
  if (key === "") throw new Problem("missing_idempotency_key");
  // API Gateway joins a repeated header with commas, which would make a third key of two.
  if (!/^[ -~]{1,255}$/.test(key) || key.includes(",")) {
    throw invalid(["Idempotency-Key", "Send it once, as 1 to 255 printable ASCII characters with no comma."]);
  }
  return key;
}
