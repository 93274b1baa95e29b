// What to do with one sale's rows, given what the ledger holds of that sale.
import { reasonFor } from "../../../functions/refunds/ledger/reasons.ts";
import { type Identity, outcomeOf, type Refund, type Sale } from "../../client/index.ts";
import { sumOf } from "../groups.ts";
import type { Words } from "../words.ts";
import { type BatchLine, identityOf, referenceForKey, withoutEmpty } from "./lines.ts";
import {
  type Allowances,
  cancelledMessage,
  describe,
  duplicateMessage,
  hasSameReference,
  isCancellationOf,
  isSimilar,
  mayBeDuplicate,
  notFailed,
  type OtherRefund,
  paidOrPromised,
  similarMessage,
} from "./other-refunds.ts";
import { findRepeats } from "./repeats.ts";

export interface Rules extends Allowances {
  batch: string;
  identity: Identity;
  words: Words;
  /** The file's rows that were not chosen, by key. */
  leftOut: Map<string | null, BatchLine>;
}

const RUN_AGAIN = "Run the batch again once an operator has resolved it.";
const ON_HOLD = `The sale is on hold, because a refund of it is in doubt. ${RUN_AGAIN}`;
const BLOCKED = "The sale is blocked, as after a chargeback, so the customer may have had this money.";
const UNSEEN = "The sale has refunds that your key cannot see.";

export function judgeSale(lines: BatchLine[], sale: Sale, rules: Rules): BatchLine[] {
  // A key's latest attempt gives its status, unless an earlier one was corrected to succeeded.
  const byKey = new Map(
    [...sale.refunds, ...notFailed(sale)].map((refund) => [refund.idempotencyKey, refund]),
  );
  const keys = new Set<string | null>(lines.map((line) => line.idempotencyKey));
  const others = paidOrPromised(sale, rules.batch).filter(({ idempotencyKey }) => !keys.has(idempotencyKey));
  const sentAndLeftOut = others.flatMap(({ idempotencyKey }) => rules.leftOut.get(idempotencyKey) ?? []);
  const outsideBatch = notFailed(sale).filter(({ batch }) => batch !== rules.batch);
  const intents = sale.intents.filter((intent) => others.includes(intent));
  const saleAmount = lines.find((line) => line.saleAmount)?.saleAmount ?? sale.saleAmount ?? Infinity;
  const money = (amount: number): string => rules.words.money(amount, rules.identity.currency);
  const repeats = findRepeats(lines);
  let left = Math.max(0, saleAmount - sale.refunded - sale.reserved);

  return lines.map((fresh) => {
    const own = byKey.get(fresh.idempotencyKey);
    const line = own ? withRefund(fresh, own) : fresh;
    if (line.status !== "to_pay") return line;
    const held = (message: string): BatchLine => ({ ...line, status: "held", message });

    const sameAsLeftOut = sentAndLeftOut.map((other) => leftOutMessage(line, other)).find(Boolean);
    if (sameAsLeftOut) return held(sameAsLeftOut);
    const candidates = others.filter(
      (other) => !rules.leftOut.has(other.idempotencyKey) && !isCutFromResults(line, other, rules),
    );
    // If a row that this batch sent is no longer in the file, this row may be that one, edited.
    const withoutRow = candidates.find(({ batch }) => batch === rules.batch);
    if (withoutRow) return held(editedRowMessage(withoutRow, rules.words));
    const cancelled = sale.refunds.findLast(
      (one) => !keys.has(one.idempotencyKey) && isCancellationOf(line, one),
    );
    if (cancelled) return held(cancelledMessage(cancelled));
    if (sale.blocked) return held(BLOCKED);
    if (sale.onHold) return { ...held(ON_HOLD), awaitsRun: true };
    if (sumOf(notFailed(sale)) < sale.refunded + sale.reserved) return held(UNSEEN);
    const duplicate = candidates.find((other) => mayBeDuplicate(line, other, rules));
    if (duplicate) return held(duplicateMessage(duplicate, rules.words));
    const similar = candidates.filter((other) => isSimilar(line, other, rules));
    const unseen = similar.filter(({ id }) => !rules.similarSeen?.get(line.row)?.includes(id));
    if (rules.similarSeen && unseen.length > 0)
      return { ...held(similarMessage(line, unseen, rules.words)), similar: similar.map(({ id }) => id) };
    const most = rules.identity.maxRefund ?? Infinity;
    if (line.amount > most) return held(`Your key may refund ${money(most)} at a time.`);
    if (line.amount > left) return held(`${money(left)} is left of this sale.`);
    left -= line.amount;

    const repeat = repeats.get(line.row);
    const notes = [
      similarMessage(line, similar, rules.words),
      line.occurrence > 1 && "It repeats an earlier row, and is paid as well.",
      repeat?.isIdentical === false && `It has the same reference as row ${repeat.row}, and is paid as well.`,
      ...sentAndLeftOut.map(({ row }) => `This batch has already sent row ${row}, for the same sale.`),
      outsideBatch.length > 0 &&
        `The sale has had ${money(sumOf(outsideBatch))} refunded outside this batch.`,
      ...intents
        .filter((intent) => !similar.includes(intent))
        .map((intent) => `The sale may also be refunded ${describe(intent, rules.words)}.`),
      saleAmount > (sale.saleAmount ?? Infinity) &&
        `It raises the sale's total from ${money(sale.saleAmount ?? 0)} to ${money(saleAmount)}.`,
    ];
    return { ...line, message: notes.filter(Boolean).join(" ") };
  });
}

/** The line, as the latest refund under its key shows it. */
export function withRefund(line: BatchLine, refund: Refund): BatchLine {
  const { id: refundId, gatewayReference, crossReference, amount, currency, saleAmount, reference } = refund;
  const { reason, batch, client, history } = refund;
  const onBehalfOf = history[0]?.actor !== client && client;
  // The service refuses a key whose request has changed, so a resend repeats the first request.
  const optional = withoutEmpty({ saleAmount, reference, reason, batch, onBehalfOf });
  const request = { crossReference, amount, currency, ...optional };
  const known = { ...line, refundId, gatewayReference, request };

  if (refund.settledBy) {
    const message = "An operator said that this other refund paid it.";
    return { ...known, status: "already_paid", refundId: refund.settledBy, message };
  }
  const { outcome, doubt } = outcomeOf(refund);
  if (outcome === "paid") return { ...known, status: "already_paid", message: "" };
  if (outcome === "not_paid") return { ...known, status: "failed", message: failureMessage(refund) };
  if (doubt === "unknown") {
    return { ...known, status: "in_doubt", message: `It may have been paid, and has a case. ${RUN_AGAIN}` };
  }
  return { ...known, status: doubt === "try_later" ? "to_pay" : "under_way", message: "" };
}

/** A file of results may be cut down to one of two identical rows. The other row's refund is then expected. */
function isCutFromResults(line: BatchLine, other: OtherRefund, { batch }: Rules): boolean {
  if (!line.rowOccurrence || other.batch !== batch || other.amount !== line.amount) return false;
  return [line.reference, line.request.reference ?? null]
    .map(referenceForKey)
    .includes(referenceForKey(other.reference));
}

/** Why not to pay a row, given another of its sale that an earlier run sent and this run leaves out. */
function leftOutMessage(line: BatchLine, sent: BatchLine): string | undefined {
  const start = `This batch has already sent row ${sent.row}, which is now left out`;
  const fix = "If both are owed, choose both rows, or give this one a reference of its own.";
  // Identical rows are told apart only by their order, which sorting changes. A file of results numbers them.
  if (identityOf(line) === identityOf(sent)) {
    if (line.rowOccurrence) return undefined;
    return `${start} and is identical. This row may be that one, moved. ${fix}`;
  }
  if (!line.reference || !hasSameReference(line, sent)) return undefined;
  return `${start} and has the same reference. One may be a correction of the other. ${fix}`;
}

function editedRowMessage(withoutRow: OtherRefund, words: Words): string {
  const fix =
    "waitingFor" in withoutRow
      ? "If this row replaces it, cancel that one first."
      : "If it is a further refund, put the earlier row back as it was.";
  return `This batch has a refund of this sale that matches no row: ${describe(withoutRow, words)}. This row may be that one, edited. ${fix}`;
}

function failureMessage({ failure, intent }: Refund): string {
  if (failure?.code === "resolved_as_failed") {
    const how = intent ? `pay it as the waiting refund ${intent}` : "pay it from a file and batch of its own";
    return `An operator found that it was not paid. If it is still owed, ${how}.`;
  }
  if (failure?.code === "cancelled") return "It was cancelled, so this batch will not pay it.";
  return `${reasonFor(failure?.code) ?? `NetPG declined it (${failure?.code}).`} Correct the row.`;
}
