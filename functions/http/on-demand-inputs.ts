// The bodies of the routes that load on demand.
import * as z from "zod/mini";
import { isSafeUrl } from "../common/urls.ts";
import { asLabel, asTextOrWhole, asWhole } from "./fields.ts";
import { GATEWAY_REFERENCE_RULE, gatewayReference, intentInput, refundInput, text } from "./inputs.ts";
import { TIME_RULE, time } from "./queries.ts";

const MAX_FORM_SECONDS = 30 * 86_400;

const evidence = {
  shape: { note: text(1000), gatewayReference: z.optional(gatewayReference) },
  rules: {
    note: "Say how you know, in up to 1000 characters.",
    gatewayReference: `NetPG's reference for the refund. ${GATEWAY_REFERENCE_RULE}`,
  },
};

export const acknowledgeInput = {
  schema: z.strictObject({ note: z.optional(text(1000)) }),
  rules: { note: "Give a string of up to 1000 characters." },
};

export const noteInput = {
  schema: z.strictObject({ note: text(1000) }),
  rules: acknowledgeInput.rules,
};

const disputedAmount = z.optional(refundInput.schema.shape.amount);

export const blockInput = {
  schema: z.strictObject({ note: text(1000), dispute: z.optional(text(128)), amount: disputedAmount }),
  rules: {
    ...noteInput.rules,
    dispute: "Names one chargeback, which then blocks the sale only once. Give up to 128 characters.",
    amount: `How much is disputed. ${refundInput.rules.amount}`,
  },
  readers: { amount: asWhole },
};

export const unblockInput = {
  schema: z.strictObject({
    note: text(1000),
    outcome: z.optional(z.enum(["won", "lost"])),
    amount: disputedAmount,
  }),
  rules: {
    ...noteInput.rules,
    outcome: 'Give "lost" if the customer keeps the disputed money, or "won" if it came back.',
    amount: `How much was lost, if that is not the sale's \`disputedAmount\`. ${refundInput.rules.amount}`,
  },
  readers: { amount: asWhole },
};

const count = z.int().check(z.gte(0));

export const batchInput = {
  schema: z.strictObject({ name: text(64), rows: count, left: count }),
  rules: {
    name: "Give the batch's name, of up to 64 characters.",
    rows: "Give how many rows it has.",
    left: "Give how many rows are still to be sent. 0 finishes it.",
  },
  readers: { rows: asWhole, left: asWhole },
};

export const findingInput = {
  schema: z.strictObject({
    outcome: z.enum(["succeeded", "failed"]),
    ...evidence.shape,
    version: z.optional(z.int().check(z.gte(0))),
  }),
  rules: {
    outcome: 'Give "succeeded" if the money moved, or "failed" if it did not.',
    ...evidence.rules,
    version: "Give the refund's `version` as you last saw it, or leave it out.",
  },
  readers: { gatewayReference: asTextOrWhole, version: asWhole },
};

const { crossReference, amount, reference, onBehalfOf, batch } = refundInput.schema.shape;
const { rules } = refundInput;

export const outsideInput = {
  schema: z.strictObject({
    crossReference,
    amount,
    ...evidence.shape,
    paidAt: time,
    status: z.optional(z.enum(["succeeded", "unknown"])),
    reference,
    onBehalfOf,
    batch,
  }),
  rules: {
    crossReference: rules.crossReference,
    amount: rules.amount,
    ...evidence.rules,
    paidAt: `When it was paid, from 2000 until now. ${TIME_RULE}`,
    status: 'Give "unknown" for one that may have been paid, which opens a case. The default is "succeeded".',
    reference: rules.reference,
    onBehalfOf: rules.onBehalfOf,
    batch: rules.batch,
  },
  readers: {
    crossReference: asTextOrWhole,
    amount: asWhole,
    gatewayReference: asTextOrWhole,
    reference: asLabel,
  },
};

const version = z.optional(count);
const decisionRules = {
  ...noteInput.rules,
  version: "Give the intent's `version` as you last saw it, or leave it out.",
};

export const payInput = {
  schema: z.strictObject({ note: z.optional(text(1000)), version }),
  rules: decisionRules,
  readers: { version: asWhole },
};

export const cancelInput = { ...payInput, schema: z.strictObject({ note: text(1000), version }) };

export const restoredInput = {
  schema: z.strictObject({
    ...refundInput.schema.shape,
    idempotencyKey: z.optional(text(255)),
    madeBy: z.optional(text(64)),
    version,
  }),
  rules: {
    ...rules,
    idempotencyKey:
      "Give a link's or a direct request's key. Leave it out for an intent that is known by its reference.",
    madeBy: "Give the name of the operator who asked for it, if one did.",
    version: "Give its `version` in the export.",
  },
  readers: { ...refundInput.readers, version: asWhole },
};

const returnUrl = text(2000).check(z.refine(isSafeUrl));
const URL_RULE =
  "Give an https URL (or http on loopback) of up to 2000 characters, with no user name or password.";

export const formInput = {
  schema: z.strictObject({
    ...intentInput.schema.shape,
    reference,
    shopName: z.optional(text(80)),
    description: z.optional(text(200)),
    retok: returnUrl,
    retnotok: returnUrl,
    expiresInSeconds: z.optional(z.int().check(z.gte(1), z.lte(MAX_FORM_SECONDS))),
  }),
  rules: {
    ...intentInput.rules,
    reference: rules.reference,
    shopName:
      "The customer's page names the shop by this, or else by the host of `retok`. Give up to 80 characters.",
    description: "What the refund is for, as the customer's page says it. Give up to 200 characters.",
    retok: `Where the browser goes when it is paid. ${URL_RULE}`,
    retnotok: `Where the browser goes when it is final that it was not. ${URL_RULE}`,
    expiresInSeconds: `Give a whole number from 1 to ${MAX_FORM_SECONDS} (30 days). The default is 3600.`,
  },
  readers: { ...refundInput.readers, expiresInSeconds: asWhole },
};
