// What to do with one sale's rows, given what the ledger holds of that sale.
import { type Identity, outcomeOf, type Refund, type Sale } from "../../client/index.ts";
import { sumOf } from "../groups.ts";
import type { Words } from "../words.ts";
import { type BatchLine, contentOf, given, ownReferenceKey } from "./lines.ts";
import type { Repeat } from "./repeats.ts";
import { type Allowances, type Claim, claimsOn, describe, isTwin, standing, twinMessage } from "./twins.ts";

export interface Rules extends Allowances {
  batch: string;
  identity: Identity;
  words: Words;
  /** The file's rows that were not chosen, by key. */
  leftOut: Map<string | null, BatchLine>;
  repeatedRows: Map<number, Repeat>;
}

const RUN_AGAIN = "Run the batch again once an operator has resolved it.";
const ON_HOLD = `The sale is on hold, because a refund of it is in doubt. ${RUN_AGAIN}`;
const BLOCKED = "The sale is blocked, as after a chargeback, so the customer may have had this money.";
const UNSEEN = "The sale has refunds that your key cannot see.";

export function judgeSale(lines: BatchLine[], sale: Sale, rules: Rules): BatchLine[] {
  // A key's last attempt speaks for it, unless an earlier one was corrected to succeeded.
  const byKey = new Map(
    [...sale.refunds, ...standing(sale)].map((refund) => [refund.idempotencyKey, refund]),
  );
  const keys = new Set<string | null>(lines.map((line) => line.idempotencyKey));
  const claims = claimsOn(sale, rules.batch).filter(({ idempotencyKey }) => !keys.has(idempotencyKey));
  const others = standing(sale).filter(({ batch }) => batch !== rules.batch);
  const intents = sale.intents.filter((intent) => claims.includes(intent));
  const saleAmount = lines.find((line) => line.saleAmount)?.saleAmount ?? sale.saleAmount ?? Infinity;
  const money = (amount: number): string => rules.words.money(amount, rules.identity.currency);
  let left = Math.max(0, saleAmount - sale.refunded - sale.reserved);

  return lines.map((fresh) => {
    const own = byKey.get(fresh.idempotencyKey);
    const line = own ? withRefund(fresh, own, rules.words) : fresh;
    if (line.status !== "to_pay") return line;
    const held = (message: string): BatchLine => ({ ...line, status: "held", message });

    // Identical rows are told apart only by their order, which sorting the file can change.
    const sentAs = claims.map(({ idempotencyKey }) => rules.leftOut.get(idempotencyKey));
    const identical = sentAs.find((other) => other && contentOf(other) === contentOf(line));
    if (identical && !line.rowOccurrence) return held(identicalMessage(identical));
    const rivals = claims.filter((claim, i) => !sentAs[i] && !isSibling(line, claim, rules));
    // With every earlier row still there, a new row was added. With one gone, it may be that row, edited.
    const lost = rivals.find(({ batch }) => batch === rules.batch);
    if (lost) return held(lostMessage(lost, rules.words));
    if (sale.blocked) return held(BLOCKED);
    if (sale.onHold) return { ...held(ON_HOLD), awaitsRun: true };
    if (sumOf(standing(sale)) < sale.refunded + sale.reserved) return held(UNSEEN);
    const twin = rivals.find((claim) => isTwin(line, claim, rules));
    if (twin) return held(twinMessage(twin, rules.words));
    const most = rules.identity.maxRefund ?? Infinity;
    if (line.amount > most) return held(`Your key may refund ${money(most)} at a time.`);
    if (line.amount > left) return held(`${money(left)} is left of this sale.`);
    left -= line.amount;

    const repeat = rules.repeatedRows.get(line.row);
    const notes = [
      line.occurrence > 1 && "It repeats an earlier row, and is paid as well.",
      repeat?.isIdentical === false && `It has the same reference as row ${repeat.row}, and is paid as well.`,
      others.length > 0 && `The sale has had ${money(sumOf(others))} refunded outside this batch.`,
      ...intents.map((intent) => `The sale may also be refunded ${describe(intent, rules.words)}.`),
      saleAmount > (sale.saleAmount ?? Infinity) &&
        `It raises the sale's total from ${money(sale.saleAmount ?? 0)} to ${money(saleAmount)}.`,
    ];
    return { ...line, message: notes.filter(Boolean).join(" ") };
  });
}

/** The line, as the latest refund under its key shows it. */
export function withRefund(line: BatchLine, refund: Refund, words: Words): BatchLine {
  const { id: refundId, gatewayReference, crossReference, amount, currency, saleAmount, reference } = refund;
  const { reason, batch, client, history } = refund;
  const onBehalfOf = history[0]?.actor !== client && client;
  // A key takes only the request that it was first sent with, whatever the row says now.
  const optional = given({ saleAmount, reference, reason, batch, onBehalfOf });
  const known = {
    ...line,
    refundId,
    gatewayReference,
    request: { crossReference, amount, currency, ...optional },
  };

  const { outcome, doubt } = outcomeOf(refund);
  if (outcome === "paid") return { ...known, status: "already_paid", message: "" };
  if (outcome === "not_paid") return { ...known, status: "failed", message: failureMessage(refund, words) };
  if (doubt === "unknown") {
    return { ...known, status: "in_doubt", message: `It may have been paid, and has a case. ${RUN_AGAIN}` };
  }
  return { ...known, status: doubt === "try_later" ? "to_pay" : "under_way", message: "" };
}

/** A file of results may be cut down to one of two identical rows. The other is then no loss, and no twin. */
function isSibling(line: BatchLine, claim: Claim, { batch }: Rules): boolean {
  if (!line.rowOccurrence || claim.batch !== batch || claim.amount !== line.amount) return false;
  return [line.reference, line.request.reference ?? null]
    .map(ownReferenceKey)
    .includes(ownReferenceKey(claim.reference));
}

function identicalMessage({ row }: BatchLine): string {
  return `This batch has already sent row ${row}, which is identical and is now left out. This row may be that one, moved. If it is a further refund, give it a reference of its own.`;
}

function lostMessage(lost: Claim, words: Words): string {
  const fix =
    "waitingFor" in lost
      ? "If this row replaces it, cancel that one first."
      : "If it is a further refund, put the earlier row back as it was.";
  return `This batch has a refund of this sale that matches no row: ${describe(lost, words)}. This row may be that one, edited. ${fix}`;
}

function failureMessage({ failure, intent }: Refund, words: Words): string {
  if (failure?.code === "resolved_as_failed") {
    const how = intent ? `pay its intent, ${intent}` : "pay it from a file and batch of its own";
    return `An operator found that it was not paid. If it is still owed, ${how}.`;
  }
  if (failure?.code === "cancelled") return "It was cancelled, so this batch will not pay it.";
  if (failure?.code === "invalid_cross_reference") return "NetPG does not know this sale. Correct the row.";
  if (failure?.code === "exceeds_sale_amount")
    return "NetPG says that it is more than the sale. Correct the row.";
  return `${words.reasonFor(failure?.code) ?? `NetPG declined it (${failure?.code}).`} Correct the row.`;
}
