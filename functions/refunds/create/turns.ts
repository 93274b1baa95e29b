// Two requests are kept apart by competing for the same row. But each spelling of a sale, such as `5006`
// and `005006`, has its own partition. So a refund under a later spelling first takes its turn, by
// writing a placeholder as the next row under the sale's first spelling.
import { isRefund, type Refund, refundId } from "../ledger/refund.ts";

export function nextRow(rows: Refund[], spelling: string): number {
  return rows.filter(({ request }) => request.crossReference === spelling).length + 1;
}

/** The placeholder that a draft must write first. One under the first spelling needs none. */
export function turnFor(draft: Refund, rows: Refund[], spellings: string[]): Refund | undefined {
  const [firstSpelling = draft.request.crossReference] = spellings;
  if (draft.request.crossReference === firstSpelling) return undefined;
  const row = nextRow(rows, firstSpelling);
  const id = refundId({ crossReference: firstSpelling, row }, draft.owner);
  const request = { ...draft.request, crossReference: firstSpelling };
  return { ...draft, id, row, request, status: "failed", withdrawn: true, holdsTurn: true };
}

/** Another request has written its placeholder but not yet its refund. Once its lease ends, it can no longer send. */
export function isAnotherRequestsTurn(rows: Refund[], owner: string, readAt: number): boolean {
  return rows.some(
    (turn) =>
      turn.holdsTurn &&
      turn.owner !== owner &&
      readAt < turn.leaseUntil &&
      !rows.some((row) => row.owner === turn.owner && isRefund(row)),
  );
}
