// The body that each route takes, under its name in the OpenAPI document.
import * as z from "zod/mini";
import { isSafeUrl } from "../common/urls.ts";
import { type FieldSpec, field, optional, stringUpTo, text, whole } from "./fields.ts";
import { intentInput, minorUnits, netpgReference, refundInput, sharedFields } from "./inputs.ts";
import { dayOrTime, oneOf } from "./queries.ts";

const MAX_FORM_SECONDS = 30 * 86_400;

const count = (meaning: string): FieldSpec<z.ZodMiniNumberFormat> =>
  whole(0, Number.MAX_SAFE_INTEGER, `${meaning} Give a whole number from 0.`);

const returnUrl = (meaning: string): FieldSpec<z.ZodMiniString<string>> =>
  field(
    stringUpTo(2000).check(z.refine(isSafeUrl)),
    `${meaning} Give an https URL (or http on loopback) of up to 2000 characters, with no user name or password.`,
  );

const version = optional(count("Its `version` as you last saw it."));
const note = text(1000, "A note for the history.");
const evidence = {
  note: text(1000, "Say how you know."),
  gatewayReference: optional(netpgReference("NetPG's reference for the refund.")),
};

export const BODIES = {
  IntentRequest: intentInput,
  Approval: { note: optional(note), version },
  Cancellation: { note, version },
  Settlement: { refund: text(128, "The ID of the succeeded refund that paid it."), note, version },
  RestoredIntent: {
    ...refundInput,
    idempotencyKey: optional(text(255, "Its key, if it came from a link or a direct request.")),
    madeBy: optional(text(64, "The operator who asked for it, if one did.")),
    version: optional(count("Its `version` in the export.")),
  },
  RefundRequest: refundInput,
  Acknowledgement: { note: optional(note) },
  Note: { note },
  Block: {
    note,
    dispute: optional(text(128, "Names one chargeback, which then blocks the sale only once.")),
    amount: optional(minorUnits("How much is disputed.")),
  },
  Unblock: {
    note,
    outcome: optional(oneOf(["won", "lost"], "The dispute is lost if the customer keeps the money.")),
    amount: optional(minorUnits("How much was lost, if that is not the sale's `disputedAmount`.")),
  },
  BatchReport: {
    name: text(64, "The batch's name."),
    rows: count("How many rows it has."),
    left: count("How many rows are still to be sent. 0 finishes it."),
  },
  Resolution: {
    outcome: oneOf(["succeeded", "failed"], "It succeeded if the money moved, and failed if it did not."),
    ...evidence,
    version,
  },
  OutsideRefund: {
    crossReference: refundInput.crossReference,
    amount: refundInput.amount,
    ...evidence,
    paidAt: optional(dayOrTime("When it was paid, from 2000 until now.")),
    status: optional(
      oneOf(
        ["succeeded", "unknown"],
        'The default is "succeeded". One that may have been paid is "unknown", which opens a case.',
      ),
    ),
    reference: refundInput.reference,
    onBehalfOf: refundInput.onBehalfOf,
    batch: refundInput.batch,
  },
  FormRequest: {
    ...sharedFields,
    shopName: optional(text(80, "The shop's name on the customer's page. The default is `retok`'s host.")),
    description: optional(text(200, "What the refund is for, as the customer's page says it.")),
    retok: returnUrl("Where the browser goes when it is paid."),
    retnotok: returnUrl("Where the browser goes when it is final that it was not."),
    expiresInSeconds: optional(
      whole(
        1,
        MAX_FORM_SECONDS,
        `Give a whole number from 1 to ${MAX_FORM_SECONDS} (30 days). The default is 3600.`,
      ),
    ),
  },
};
