// Makes the changes of a plan. Each can be repeated, and none says that a refund failed.
import { saleKey } from "../../../functions/common/spelling.ts";
import { ApiError, type Client } from "../../client/client.ts";
import { groupBy } from "../groups.ts";
import { isNetpgReference } from "../read/references.ts";
import type { Dispute } from "../read/statement-lines.ts";
import { BATCH, referenceKey, saleAndAmount } from "./entry.ts";
import type { Match } from "./evidence.ts";
import type { StatementPlan, Work } from "./plan.ts";

export interface Applied {
  /** By row: the ID of the refund that was changed or recorded. */
  done: Map<number, string>;
  /** By row: why the change was not made, or may not have been. Planning again shows what is left. */
  notDone: Map<number, string>;
  /** By a chargeback's row: whether its sale is blocked. It is not if an operator has since unblocked it. */
  blocked: Map<number, boolean>;
}

export async function applyStatement(
  client: Client,
  { changes, blocks, keys, currency }: StatementPlan,
  fileName: string,
  { signal, onProgress, words }: Work = {},
): Promise<Applied> {
  const usedKeys = new Set(keys);

  /**
   * An outside refund's key is its sale, its amount and a count, whichever file shows it.
   * So if two people apply overlapping files at once, the second one's request adds nothing.
   */
  function nextKey({ line }: Match): string {
    let n = 1;
    while (usedKeys.has(`${saleAndAmount(line)}-${n}`)) n++;
    usedKeys.add(`${saleAndAmount(line)}-${n}`);
    return `${saleAndAmount(line)}-${n}`;
  }

  const noteOf = (row: number): string => `Statement ${fileName.slice(0, 200)}, row ${row}.`;

  async function change(match: Match): Promise<string> {
    const { line, refund } = match;
    const note = noteOf(line.row);
    const reference = (referenceKey(line) && line.gatewayReference) || undefined;
    if (refund) {
      const gatewayReference = refund.gatewayReference ? undefined : reference;
      const finding = { outcome: "succeeded", note, gatewayReference, version: refund.version } as const;
      return (await client[match.class === "settles" ? "resolve" : "correct"](refund.id, finding)).id;
    }
    const paidAt =
      line.when && line.when.from <= Date.now() ? new Date(line.when.from).toISOString() : undefined;
    const request = { crossReference: line.crossReference ?? "", amount: line.amount, note, paidAt };
    const recorded = await client.recordOutside(
      { ...request, gatewayReference: reference, batch: BATCH },
      { idempotencyKey: nextKey(match) },
    );
    return recorded.refund.id;
  }

  const applied: Applied = { done: new Map(), notDone: new Map(), blocked: new Map() };
  let [count, stopped] = [0, ""];

  /** Returns the reason why the work was not done, or an empty string if it was. */
  async function attempt(row: number, work: () => Promise<unknown>, refused?: string): Promise<string> {
    signal?.throwIfAborted();
    let why = refused || stopped;
    try {
      if (!why) await work();
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const isStale = ["refund_changed", "idempotency_key_reused"].includes(error.problem?.code ?? "");
      why = isStale
        ? "The sale has changed since it was read."
        : (words?.reasonFor(error.problem?.code) ?? error.message);
      if (![400, 409, 422].includes(error.status)) stopped = why;
    }
    if (why) applied.notDone.set(row, why);
    onProgress?.("Applying", ++count, blocks.length + changes.length);
    return why;
  }

  // Blocks go first, since a refund of such a sale may be asked for at any moment.
  for (const { row, crossReference, name, ...line } of blocks) {
    await attempt(row, async () => {
      const sale = await client.blockSale(crossReference ?? "", {
        note: `Chargeback. ${noteOf(row)}`,
        dispute: name,
        amount: (line.currency === currency && line.amount) || undefined,
      });
      applied.blocked.set(row, sale.blocked);
    });
  }
  for (const ofSale of groupBy(changes, ({ line }) => saleKey(line.crossReference ?? "")).values()) {
    // A refusal means that the sale is not as it was planned for, so its other changes wait too.
    let refused = "";
    for (const match of ofSale) {
      const { row } = match.line;
      refused = await attempt(row, async () => applied.done.set(row, await change(match)), refused);
    }
  }
  return applied;
}

/** What applying the statement did, or would do, about a chargeback. */
export function disputeNote({ row, crossReference, isLost }: Dispute, applied?: Applied): string {
  if (!isNetpgReference(crossReference)) return "It names no sale of NetPG's. Find the sale, and block it.";
  const ifLost = isLost
    ? " The dispute was lost: say so when you unblock the sale, so that it counts as refunded."
    : "";
  if (!applied) return `Applying blocks its sale, unless this chargeback has done so before.${ifLost}`;
  if (applied.notDone.has(row)) return `Not applied: ${applied.notDone.get(row)}`;
  if (applied.blocked.get(row)) return `Its sale is blocked.${ifLost}`;
  return `An operator has since unblocked its sale.${isLost ? " Check that the loss is among its refunds." : ""}`;
}
