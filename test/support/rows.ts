import { decide } from "../../functions/refunds/create/decide.ts";
import { draftRefund } from "../../functions/refunds/create/submission.ts";
import { upToDate } from "../../functions/refunds/ledger/old-rows.ts";
import { resolve } from "../../functions/refunds/ledger/operator-changes.ts";
import { isRefund } from "../../functions/refunds/ledger/refund.ts";
import { applyOutcome } from "../../functions/refunds/ledger/transitions.ts";

export const SHOP = { name: "shop", role: "storefront", webhook: {} };
export const TILL = { name: "till", role: "storefront" };
export const [ANN, BOB] = ["ann", "bob"].map((name) => ({ name, role: "operator" }));
export const OUTCOMES = {
  paid: { kind: "paid", reference: "77", reply: "SUCCESS:77" },
  unrecorded: { kind: "unrecorded", reference: null, reply: "" },
  declined: { kind: "declined", code: "invalid_amount", reply: "" },
  unreachable: { kind: "not_sent", code: "gateway_unreachable", cause: "Refused." },
  unknown: { kind: "unknown", cause: "Reset." },
};
export const asOf = (sale, now) => sale.filter(isRefund).map((row) => upToDate(row, now));
export const DAY = 86_400_000;
let rows = 0;

export function draft({ at = 0, client = SHOP, key = `k${rows}`, onBehalfOf, batch, ...fields } = {}) {
  const request = { crossReference: "1", amount: 100, saleAmount: null, reference: null, ...fields };
  const deps = { clock: { now: () => at }, deadline: at + 27_000, policy: { currency: "GBP" } };
  return draftRefund(deps, { client, idempotencyKey: key, request, onBehalfOf, batch }, "a", ++rows);
}
export const ended = (outcome, fields = {}, at = fields.at ?? 0) =>
  applyOutcome(draft(fields), OUTCOMES[outcome], at);
export const lapsed = (fields) => upToDate(draft(fields), 37_000);
export const found = (outcome, more) => ({ outcome, note: "Asked", ...more });
export const resolved = (outcome, fields) => resolve(lapsed(fields), "ann", found(outcome), 40_000);
export const judge = (refunds, fields, duplicateWindowMs = 120_000) =>
  decide({ refunds, intents: [] }, draft(fields), { duplicateWindowMs });
export const codeOf = (...args) => judge(...args)?.code ?? judge(...args)?.kind ?? "admitted";
