// Read, decide, write. Row n + 1 can be written only once, and only after deciding on rows 1 to n.
// So every refund has seen all those before it, without a lock.
import { LAST_ROW, type Refund } from "../ledger/refund.ts";
import type { PayingPorts } from "../ports.ts";
import { type OpenSale, openSale } from "../records/sales.ts";
import { jitter } from "../records/update.ts";
import { inTime, saveUnsent } from "./save-outcome.ts";
import { draftRefund, type Refusal, type Replay, refuse, type Submission } from "./submission.ts";
import { isAnotherRequestsTurn, nextRow, turnFor } from "./turns.ts";

/** Each lost race means that another request won, so this many can share a sale at once. */
const MAX_RACES = 40;

export interface Added {
  kind: "added";
  refund: Refund;
  /** The sale's other refunds, as last read. */
  earlier: Refund[];
}

/** `decide` gives the row to write, or a reason not to. It is asked again after each lost race. */
export async function addRow(
  deps: PayingPorts,
  submission: Submission,
  opened: OpenSale,
  decide: (sale: OpenSale, draft: Refund) => Refund | Replay | Refusal,
): Promise<Added | Replay | Refusal> {
  const { crossReference } = submission.request;
  const owner = deps.chance.token();
  const write = (row: Refund): Promise<boolean> => inTime(deps, deps.store.write(row));
  const reopen = (): Promise<OpenSale> => inTime(deps, openSale(deps, crossReference));
  let sale = opened;
  /** A row whose write was reported as lost or failed, and may have been applied all the same. */
  let maybeWritten: Refund | undefined;

  try {
    // An intent keeps its own spelling, which may not be the one that its asker opened the sale with.
    if (!sale.spellings.includes(crossReference)) sale = await reopen();
    for (let race = 0; race <= MAX_RACES; race++) {
      const row = decide(sale, draftRefund(deps, submission, owner, nextRow(sale.rows, crossReference)));
      if (row.kind !== "refund") return row;
      const turn = turnFor(row, sale.rows, sale.spellings);
      if (Math.max(row.row, turn?.row ?? 0) > LAST_ROW) return refuse("too_many_refunds");

      const hasTurn = !isAnotherRequestsTurn(sale.rows, owner, sale.readAt) && (!turn || (await write(turn)));
      const written = hasTurn && (await write(row).catch((error: Error) => error));
      if (written === true) return { kind: "added", refund: row, earlier: sale.refunds };
      if (hasTurn) maybeWritten = row;

      await jitter(deps, race);
      sale = await reopen();
      // The owner token tells our own row from another request's.
      const own = sale.refunds.find((refund) => refund.owner === owner);
      if (own) return { kind: "added", refund: own, earlier: sale.refunds.filter((other) => other !== own) };
      if (written) throw written;
      maybeWritten = undefined;
    }
    return refuse("request_in_progress");
  } catch (error) {
    if (maybeWritten) await saveUnsent(deps, maybeWritten);
    return storeFailed(deps, error);
  }
}

export function storeFailed({ log }: PayingPorts, error: unknown): Refusal {
  log.error("The store failed before anything was sent", { error });
  return refuse("store_unavailable");
}
