// Finds the refunds that we have as paid, and that a statement says failed or came back.
import { saleKey } from "../../../functions/common/spelling.ts";
import { DAY_MS } from "../../../functions/common/timing.ts";
import { groupBy } from "../groups.ts";
import type { Failure } from "../read/statement-lines.ts";
import { type Entry, referenceKey } from "./entry.ts";
import { ambiguous, gapMs, LAG_MS, type Match } from "./evidence.ts";

/** Each result is `ambiguous`: only a person may call a paid refund failed, since that frees it to be paid again. */
export function matchFailures(failures: Failure[], refunds: Entry[]): Match[] {
  if (failures.length === 0) return [];
  const byReference = groupBy(refunds, (refund) => referenceKey(refund) ?? "");
  const bySale = groupBy(refunds, ({ crossReference }) => saleKey(crossReference));

  return failures.flatMap((failure) => {
    const { isReversal, ...line } = failure;
    const key = referenceKey(line);
    const named = key ? byReference.get(key) : undefined;
    const candidates = named ?? couldBe(failure, bySale.get(saleKey(line.crossReference ?? "")) ?? []);
    const refund = candidates.find(({ status }) => status === "succeeded");
    if (!refund) return [];
    const warning = `It says that ${named ? "" : "a refund like "}${refund.id} failed or was reversed, and we have that refund as paid. Ask NetPG whether the customer has the money. Only if not, correct the refund to say that it was not paid.`;
    return ambiguous(line, warning, refund);
  });
}

/** For a row whose reference names no refund. None, if a failure that we know of explains the row. */
function couldBe(failure: Failure, ofSale: Entry[]): Entry[] {
  const similar = ofSale.filter(
    (refund) =>
      [0, refund.amount].includes(failure.amount) &&
      gapMs(failure, refund) > -DAY_MS &&
      (failure.isReversal || !referenceKey(failure) || !referenceKey(refund) || refund.status === "failed"),
  );
  const explains = (refund: Entry): boolean =>
    refund.status === "failed" &&
    (refund.wasPaid || (!failure.isReversal && gapMs(failure, refund) < LAG_MS));
  return similar.some(explains) ? [] : similar;
}
