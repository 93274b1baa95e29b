import { isoTime } from "../common/timing.ts";
import { refreshSale } from "../refunds/intents/record.ts";
import { maySee } from "../refunds/ledger/client.ts";
import { isLive } from "../refunds/ledger/intent.ts";
import { intentViewOf } from "../refunds/ledger/intent-view.ts";
import { balanceOf, committedOn, linkAttempts, saleTotalOf } from "../refunds/ledger/sale.ts";
import { viewOf } from "../refunds/ledger/view.ts";
import { type BlockResult, changeBlock, disputedAmountOf, unblockAsLost } from "../refunds/operate/blocks.ts";
import { BODIES } from "./bodies.ts";
import { type Call, json, type Reply } from "./call.ts";
import { readBody } from "./fields.ts";
import { refundInput } from "./inputs.ts";
import { invalid, problem } from "./problems.ts";

/** Lambda's reply, escaped once more, must fit in 6 MB. */
const MAX_SALE_BYTES = 2_500_000;

const WHY_NOT: Record<Exclude<BlockResult, "done">, string> = {
  history_full: "This sale's history of blocks is full, so it stays blocked.",
  block_changed: "Someone else changed this sale's block at the same moment. Look at the sale again.",
  not_blocked: "This sale is not blocked. Record the chargeback as an outside refund instead.",
  amount_unknown: "The block does not say how much was disputed. Give the amount that was lost.",
};

export async function getSale(call: Call): Promise<Reply> {
  const { deps, client } = call;
  const crossReference = saleIn(call);
  const sale = await refreshSale(deps, crossReference);
  const blocked = sale.block?.blocked ?? false;
  const blocks = (sale.block?.history ?? []).map((change) => ({ ...change, at: isoTime(change.at) }));
  const balance = balanceOf(sale.refunds, saleTotalOf(sale));

  let bytes = 0;
  const fits = (view: object): boolean => {
    bytes += Buffer.byteLength(JSON.stringify(view));
    return bytes <= MAX_SALE_BYTES;
  };
  const intents = sale.intents
    .filter((intent) => maySee(client, intent) && isLive(intent, deps.clock.now()))
    .map((intent) => intentViewOf(intent, client.role))
    .filter(fits);
  const refunds = linkAttempts(sale.refunds)
    .filter((refund) => maySee(client, refund))
    .map((refund) => viewOf(refund, client.role))
    .filter(fits);
  return json(200, {
    crossReference,
    ...balance,
    committed: committedOn(sale),
    onHold: balance.onHold || blocked,
    blocked,
    disputedAmount: disputedAmountOf(sale.block),
    ...(client.role !== "storefront" && { blocks }),
    refunds,
    intents,
    ...(bytes > MAX_SALE_BYTES && { truncated: true }),
  });
}

export async function postBlock(call: Call): Promise<Reply> {
  const { dispute = null, ...given } = readBody(call, BODIES.Block);
  const change = { actor: call.client.name, blocked: true, dispute, ...given };
  return replyToChange(call, await changeBlock(call.deps, saleIn(call), change));
}

export async function postUnblock(call: Call): Promise<Reply> {
  const { deps, client } = call;
  const given = readBody(call, BODIES.Unblock);
  if (given.outcome === "lost") {
    const result = await unblockAsLost(deps, saleIn(call), client, given);
    if (typeof result === "string") return replyToChange(call, result);
    if (result.code === "idempotency_key_reused") return replyToChange(call, "block_changed");
    return problem(result.code, {
      detail: "The lost dispute could not be recorded, so the sale stays blocked.",
    });
  }
  if (given.amount !== undefined) throw invalid(["amount", 'Give it only with the outcome "lost".']);
  const change = { actor: client.name, blocked: false, dispute: null, ...given };
  return replyToChange(call, await changeBlock(deps, saleIn(call), change));
}

async function replyToChange(call: Call, result: BlockResult): Promise<Reply> {
  if (result === "done") return getSale(call);
  const detail = WHY_NOT[result];
  if (result === "history_full") return problem("too_many_changes", { detail });
  if (result === "block_changed") return problem("sale_changed", { detail });
  throw invalid([result === "not_blocked" ? "outcome" : "amount", detail]);
}

function saleIn({ parameter }: Call): string {
  const { schema, rule } = refundInput.crossReference;
  if (schema.safeParse(parameter).success) return parameter;
  throw invalid(["crossReference", rule]);
}
