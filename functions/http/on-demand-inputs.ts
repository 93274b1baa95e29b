// The bodies of the routes that load on demand.
import * as z from "zod/mini";
import { isSafeUrl } from "../common/urls.ts";
import { type FieldSpec, field, optional, stringUpTo, text, whole } from "./fields.ts";
import { minorUnits, netpgReference, refundInput, sharedFields } from "./inputs.ts";
import { dayOrTime } from "./queries.ts";

const MAX_FORM_SECONDS = 30 * 86_400;

const count = (rule: string): FieldSpec<z.ZodMiniNumberFormat> => whole(0, Number.MAX_SAFE_INTEGER, rule);
const version = optional(count("Give its `version` as you last saw it, or leave it out."));
const note = text(1000, "Give a string of up to 1000 characters.");
const evidence = {
  note: text(1000, "Say how you know, in up to 1000 characters."),
  gatewayReference: optional(netpgReference("NetPG's reference for the refund.")),
};

export const acknowledgeInput = { note: optional(note) };
export const noteInput = { note };
export const payInput = { note: optional(note), version };
export const cancelInput = { note, version };
export const settleInput = {
  refund: text(128, "Give the ID of the succeeded refund that paid it."),
  note,
  version,
};

export const blockInput = {
  note,
  dispute: optional(
    text(128, "Names one chargeback, which then blocks the sale only once. Give up to 128 characters."),
  ),
  amount: optional(minorUnits("How much is disputed.")),
};

export const unblockInput = {
  note,
  outcome: optional(
    field(
      z.enum(["won", "lost"]),
      'Give "lost" if the customer keeps the disputed money, or "won" if it came back.',
    ),
  ),
  amount: optional(minorUnits("How much was lost, if that is not the sale's `disputedAmount`.")),
};

export const batchInput = {
  name: text(64, "Give the batch's name, of up to 64 characters."),
  rows: count("Give how many rows it has."),
  left: count("Give how many rows are still to be sent. 0 finishes it."),
};

export const findingInput = {
  outcome: field(
    z.enum(["succeeded", "failed"]),
    'Give "succeeded" if the money moved, or "failed" if it did not.',
  ),
  ...evidence,
  version,
};

export const outsideInput = {
  crossReference: refundInput.crossReference,
  amount: refundInput.amount,
  ...evidence,
  paidAt: optional(dayOrTime("When it was paid, from 2000 until now.")),
  status: optional(
    field(
      z.enum(["succeeded", "unknown"]),
      'Give "unknown" for one that may have been paid, which opens a case. The default is "succeeded".',
    ),
  ),
  reference: refundInput.reference,
  onBehalfOf: refundInput.onBehalfOf,
  batch: refundInput.batch,
};

export const restoredInput = {
  ...refundInput,
  idempotencyKey: optional(
    text(
      255,
      "Give a link's or a direct request's key. Leave it out for an intent that is known by its reference.",
    ),
  ),
  madeBy: optional(text(64, "Give the name of the operator who asked for it, if one did.")),
  version: optional(count("Give its `version` in the export.")),
};

const returnUrl = (purpose: string): FieldSpec<z.ZodMiniString<string>> =>
  field(
    stringUpTo(2000).check(z.refine(isSafeUrl)),
    `${purpose} Give an https URL (or http on loopback) of up to 2000 characters, with no user name or password.`,
  );

export const formInput = {
  ...sharedFields,
  shopName: optional(
    text(
      80,
      "The customer's page names the shop by this, or else by the host of `retok`. Give up to 80 characters.",
    ),
  ),
  description: optional(
    text(200, "What the refund is for, as the customer's page says it. Give up to 200 characters."),
  ),
  retok: returnUrl("Where the browser goes when it is paid."),
  retnotok: returnUrl("Where the browser goes when it is final that it was not."),
  expiresInSeconds: optional(
    whole(
      1,
      MAX_FORM_SECONDS,
      `Give a whole number from 1 to ${MAX_FORM_SECONDS} (30 days). The default is 3600.`,
    ),
  ),
};
