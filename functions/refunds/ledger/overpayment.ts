// Some refunds are paid without being checked first: one made elsewhere, or one whose answer came
// late. If that leaves the sale overpaid, a person must hear.
import { hasOtherSource, isSameReference } from "./duplicates.ts";
import { isPaid, isSameRefund, type Refund } from "./refund.ts";
import { balanceOf, totalAmountOf } from "./sale.ts";
import { openConflict } from "./transitions.ts";

/** Gives the changed refund, with a conflict if the change made it paid and so overpays its sale. */
export function checkOverpayment(before: Refund, after: Refund, refunds: Refund[]): Refund {
  if (isPaid(before) || !isPaid(after)) return after;
  const others = refunds.filter(({ id }) => id !== after.id);
  const duplicate = others.find((other) => isSecondPayout(other, after));
  if (duplicate)
    return openConflict(after, `${duplicate.id} has the same amount and reference.`, after.updatedAt);

  const all = [...others, after].sort((a, b) => writtenAt(a) - writtenAt(b));
  const { saleAmount } = balanceOf(all);
  const total = totalAmountOf(all.filter(isPaidOrBeingSent));
  if (saleAmount === null || total <= saleAmount) return after;
  const note = all.some(({ status }) => status === "pending")
    ? "With a refund that is being sent now, the sale is refunded past its total."
    : "The sale is now refunded past its total.";
  return openConflict(after, note, after.updatedAt);
}

/** A pending refund has passed its checks, so nothing will stop it. One in doubt is checked when that ends. */
function isPaidOrBeingSent({ status }: Refund): boolean {
  return status === "succeeded" || status === "pending";
}

function isSecondPayout(other: Refund, paid: Refund): boolean {
  if (!isPaidOrBeingSent(other) || other.request.amount !== paid.request.amount) return false;
  if (isSameReference(other.request.reference, paid.request.reference) && hasOtherSource(other, paid))
    return true;
  // A client may repeat its own earlier refund on purpose. A later one was made while this one seemed unpaid.
  return isSameRefund(other.request, paid.request) && writtenAt(other) > writtenAt(paid);
}

function writtenAt({ history, createdAt }: Refund): number {
  return history[0]?.at ?? createdAt;
}
