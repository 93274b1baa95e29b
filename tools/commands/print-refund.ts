import { formatMoney } from "../../functions/common/money.ts";
import type { Intent, Refund } from "../client/index.ts";
import { plain, printFields, printJson, printSection, printTable } from "./print.ts";

export function printRefunds(refunds: Refund[], ifEmpty: string): void {
  printTable(refunds.map(summaryOf), ifEmpty);
}

export function printRefund(refund: Refund, { json }: { json?: boolean }): void {
  if (json) printJson(refund);
  else printInFull(refund);
}

function printInFull(refund: Refund): void {
  const { client, reason, gatewayReference, version, origin, batch, supersededBy, intent, webhook } = refund;
  const { approvedBy, settledBy } = refund;
  printFields(
    { ...summaryOf(refund), client, reason, gatewayReference, failure: failureOf(refund) },
    { version, origin, batch, supersededBy, intent, approvedBy, settledBy, webhook },
    refund.metadata,
  );
  printSection(
    refund.history.map(({ at, actor, event, note, reply }) => ({ at, actor, event, note, reply })),
  );
  if (refund.supportMessage && refund.case?.state !== "closed") {
    console.log(["", ...refund.supportMessage.split("\n")].map(plain).join("\n"));
  }
}

/** A failure's message may tell its caller to send it again. If an operator did so as well, both would pay. */
function failureOf({ failure, intent }: Refund): string | undefined {
  if (!failure || !intent || failure.code === "cancelled") return failure?.message;
  return `${failure.code}. Do not make a new refund: \`intents show ${intent}\` says what happens next.`;
}

export function printIntent(intent: Intent, { json }: { json?: boolean }): void {
  if (json) printJson(intent);
  else printIntentInFull(intent);
}

function printIntentInFull(intent: Intent): void {
  const { message, reason, version, origin, madeBy, batch, linkExpiresAt, paidBy, webhook } = intent;
  const [refunds, alike] = [intent.refunds.join(" "), intent.alike?.join(" ")];
  const limit = intent.limit && formatMoney(intent.limit, intent.currency);
  printFields(
    { ...intentSummaryOf(intent), message },
    { reason, version, origin, madeBy, batch, linkExpiresAt, refunds, alike, limit, paidBy, webhook },
    intent.metadata,
  );
  printSection(intent.history);
}

export function intentSummaryOf(intent: Intent): Record<string, string | null> {
  const { id, createdAt, crossReference, currency, reference, client, waitingFor, cause } = intent;
  const amount = formatMoney(intent.amount, currency);
  const status = waitingFor ? `waiting for ${waitingFor}` : intent.status;
  return { id, created: createdAt, sale: crossReference, amount, status, cause, reference, client };
}

function summaryOf(refund: Refund): Record<string, string | null> {
  return {
    id: refund.id,
    created: refund.createdAt,
    sale: refund.crossReference,
    amount: formatMoney(refund.amount, refund.currency),
    status: refund.status,
    case: refund.case && `${refund.case.kind}, ${refund.case.state}`,
    reference: refund.reference,
  };
}
