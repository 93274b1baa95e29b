// A refund on top of a chargeback pays the customer twice, and NetPG does not stop it.
import { saleKey } from "../../common/spelling.ts";
import type { Refusal } from "../create/submission.ts";
import type { Client } from "../ledger/client.ts";
import type { Block, BlockChange } from "../ledger/records.ts";
import { isPaid } from "../ledger/refund.ts";
import { type Sale, totalAmountOf } from "../ledger/sale.ts";
import type { PayingPorts, Ports } from "../ports.ts";
import { readSale } from "../records/sales.ts";
import { readOr, update } from "../records/update.ts";
import { recordOutsideRefund } from "./outside.ts";

/** Keeps the item well within DynamoDB's 400 KB. */
const MAX_CHANGES = 50;

/** Operators share a batch's keys, so two of them cannot both record one lost dispute. */
const DISPUTES_BATCH = "lost-disputes";

export type BlockResult = "done" | "history_full" | "block_changed" | "not_blocked" | "amount_unknown";

type Change = Omit<BlockChange, "at">;

/** A sale that is not blocked can always be blocked. With `revision`, the block must not have changed since. */
export async function changeBlock(
  deps: Ports,
  crossReference: string,
  change: Change,
  revision?: number,
): Promise<BlockResult> {
  const id = saleKey(crossReference);
  const blank: Block = { kind: "block", id, revision: 0, blocked: false, history: [], delivery: null };
  const obstacleIn = (block: Block): BlockResult | undefined => {
    if (isRepeat(block, change)) return "done";
    if (revision !== undefined && block.revision !== revision) return "block_changed";
    return block.blocked && block.history.length >= MAX_CHANGES ? "history_full" : undefined;
  };
  const saved = await update(deps, await readOr(deps, blank), (block) => {
    if (obstacleIn(block)) return block;
    const at = deps.clock.now();
    const delivery = { dueAt: at, failures: 0 };
    return { ...block, blocked: change.blocked, history: [...block.history, { ...change, at }], delivery };
  });
  return obstacleIn(saved ?? blank) ?? "done";
}

/** A named dispute blocks only once, so applying a statement again does not undo an unblock. */
function isRepeat({ blocked, history }: Block, change: Change): boolean {
  if (change.dispute !== null) return history.some(({ dispute }) => dispute === change.dispute);
  const last = history.at(-1);
  const fields = ["actor", "note", "amount", "outcome"] as const;
  return blocked === change.blocked && (!last || fields.every((field) => last[field] === change[field]));
}

/**
 * What is disputed under the present block, if anyone has said. Named disputes add up. An amount that
 * was typed with no name may be one of those same disputes, so it is not added to them.
 */
export function disputedAmountOf(block: Block | undefined): number | null {
  let named = 0;
  let unnamed = 0;
  for (const { dispute, amount } of block?.history.slice(startOfPresentBlock(block)) ?? []) {
    if (dispute === null) unnamed = amount ?? unnamed;
    else named += amount ?? 0;
  }
  return Math.max(named, unnamed) || null;
}

function startOfPresentBlock({ history }: Block): number {
  return history.findLastIndex(({ blocked }) => !blocked) + 1;
}

/**
 * Records the chargeback as an outside refund, and only then lifts the block. So the sale's waiting
 * intents are never free to be sent before the chargeback counts. It is safe to repeat.
 */
export async function unblockAsLost(
  deps: PayingPorts,
  crossReference: string,
  operator: Client,
  { note, amount: givenAmount }: Pick<Change, "note" | "amount">,
): Promise<BlockResult | Refusal> {
  const sale = await readSale(deps, crossReference);
  const { block } = sale;
  if (!block?.blocked) {
    const last = block?.history.at(-1);
    return last?.outcome === "lost" && (givenAmount ?? last.amount) === last.amount ? "done" : "not_blocked";
  }
  const amount = givenAmount ?? disputedAmountOf(block);
  if (amount === null) return "amount_unknown";

  const { idempotencyKey, recorded } = chargebacksRecordedUnder(block, sale);
  if (amount > recorded) {
    const details = { saleAmount: null, reference: null, reason: "Dispute lost", metadata: {} };
    const request = { crossReference, amount: amount - recorded, ...details };
    const result = await recordOutsideRefund(
      deps,
      { client: operator, idempotencyKey, batch: DISPUTES_BATCH, request },
      { status: "succeeded", note, gatewayReference: null, paidAt: null },
    );
    if (result.kind === "refused") return result;
  }
  const change = { actor: operator.name, blocked: false, note, dispute: null, amount };
  return changeBlock(deps, crossReference, { ...change, outcome: "lost" }, block.revision);
}

/** How much an earlier, unfinished unblock has already recorded, and the key under which to record more. */
function chargebacksRecordedUnder(block: Block, sale: Sale): { recorded: number; idempotencyKey: string } {
  const prefix = `dispute-${block.id}-${startOfPresentBlock(block)}-`;
  const rows = sale.refunds.filter((row) => row.outside && row.idempotencyKey.startsWith(prefix));
  return { recorded: totalAmountOf(rows.filter(isPaid)), idempotencyKey: `${prefix}${rows.length}` };
}
