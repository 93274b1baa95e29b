// One customer's refund can take several attempts. Staff want to see one row for it.
import { hasUnclosedCase, type Refund } from "../ledger/refund.ts";
import { attemptsOf, type Sale, sharesKey } from "../ledger/sale.ts";
import { type Ports, StoreError } from "../ports.ts";
import { readSale } from "../records/sales.ts";

const SALES_READ_AT_ONCE = 10;

/** Leaves out each failed attempt that a later attempt or payment has replaced. Only failures cost a read. */
export async function withoutReplacedAttempts(deps: Ports, refunds: Refund[]): Promise<Refund[]> {
  const current = refunds.filter((refund) => !isPlainFailure(refund) || !refund.supersededBy);
  const unread = [...new Set(current.filter(isPlainFailure).map(({ request }) => request.crossReference))];
  const sales = new Map<string, Sale | undefined>();
  while (unread.length > 0) {
    const some = unread.splice(0, SALES_READ_AT_ONCE);
    await Promise.all(some.map(async (name) => sales.set(name, await readUnlessDamaged(deps, name))));
  }
  return current.filter((refund) => {
    const sale = sales.get(refund.request.crossReference);
    return !sale || !isPlainFailure(refund) || !isReplaced(refund, sale);
  });
}

/** One damaged sale must not stop a whole list, or the daily summary. Its failures are all shown. */
function readUnlessDamaged(deps: Ports, crossReference: string): Promise<Sale | undefined> {
  return readSale(deps, crossReference).catch((error: unknown) => {
    if (error instanceof StoreError) throw error;
    deps.log.error("A sale could not be read, so its failures count as unpaid", { crossReference, error });
    return undefined;
  });
}

/** A refund that has a case is always shown, since someone must act on it. */
function isPlainFailure(refund: Refund): boolean {
  return refund.status === "failed" && !hasUnclosedCase(refund);
}

function isReplaced(failed: Refund, { refunds, intents }: Sale): boolean {
  const attempts = attemptsOf(refunds, failed);
  if (attempts.at(-1)?.id !== failed.id || attempts.some(({ status }) => status !== "failed")) return true;

  const intentStatus = intents.find((intent) => sharesKey(intent, failed))?.standing.status;
  if (intentStatus === "paid") return true;
  if (intentStatus === "waiting") return false;

  // After a decline, a direct request is corrected and sent again under a new key.
  const { reference } = failed.request;
  const later = refunds.slice(refunds.findIndex(({ id }) => id === failed.id) + 1);
  return (
    reference !== null &&
    later.some((other) => other.status === "succeeded" && other.request.reference === reference)
  );
}
