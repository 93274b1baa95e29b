// What the OpenAPI document says of each route, beyond what the route table shows.
import type { BODIES } from "./bodies.ts";
import type { Input } from "./fields.ts";
import { type ProblemCode, REFUND_CODES } from "./problems.ts";
import { intentsQuery, listQuery, totalsQuery } from "./queries.ts";
import type { REPLY_SCHEMAS } from "./reply-schemas.ts";

export interface Operation {
  summary: string;
  takes?: keyof typeof BODIES | Input;
  gives: keyof typeof REPLY_SCHEMAS;
  /** Its own error codes. Those that follow from its body, path or roles are added. */
  codes?: ProblemCode[];
  /** What each successful HTTP status means, unless it only answers 200. */
  successes?: Record<number, string>;
  needsKey?: true;
  /** It may send an intent, and answers 422 with one that is declined or cancelled. */
  sendsIntent?: true;
  offersCsv?: true;
}

const SENDS_INTENT = {
  sendsIntent: true,
  successes: {
    201: "Paid.",
    202: "The service has it, and will pay it or put it before a person. Do nothing more.",
  },
} as const;

const CHANGES_REFUND: ProblemCode[] = ["request_in_progress", "too_many_changes"];
const ADDS_ROW: ProblemCode[] = ["request_in_progress", "too_many_refunds"];

/** By the route's name. A route that is not here, such as the console's, is left out of the document. */
export const OPERATIONS: Record<string, Operation> = {
  createIntent: {
    summary: "Ask once for a refund. The same sale and reference are always the same refund",
    takes: "IntentRequest",
    ...SENDS_INTENT,
    gives: "IntentReply",
    codes: ["refunds_stopped", "reference_in_use", "sale_changed"],
  },
  getIntentPage: { summary: "List intents, newest first", takes: intentsQuery, gives: "IntentPage" },
  getIntent: { summary: "Read an intent", gives: "Intent" },
  payIntent: {
    summary: "Send it now, under your own limits",
    takes: "Approval",
    ...SENDS_INTENT,
    gives: "Intent",
    codes: ["refunds_stopped", "intent_changed"],
  },
  cancelIntent: {
    summary: "End it unpaid, with its key and its link",
    takes: "Cancellation",
    gives: "Intent",
    codes: ["intent_changed", "not_cancellable", ...ADDS_ROW],
  },
  settleIntent: {
    summary: "Record that another refund of the sale has paid it, and send nothing",
    takes: "Settlement",
    gives: "Intent",
    codes: ["intent_changed", "not_settleable", ...ADDS_ROW],
  },
  restoreIntent: {
    summary: "Put back an exported intent after a restore, to wait for a person",
    takes: "RestoredIntent",
    gives: "Intent",
    codes: ["refunds_not_stopped", "idempotency_key_reused"],
  },
  createRefund: {
    summary: "Refund a sale",
    takes: "RefundRequest",
    gives: "Refund",
    needsKey: true,
    codes: REFUND_CODES,
    successes: { 201: "Paid.", 202: "Unknown. Do not refund again: wait for the webhook, or poll." },
  },
  listRefunds: {
    summary: "Search refunds, newest first",
    takes: listQuery,
    gives: "RefundPage",
    offersCsv: true,
  },
  getRefund: { summary: "Read a refund", gives: "Refund" },
  acknowledgeRefund: {
    summary: "Stop a case's reminders",
    takes: "Acknowledgement",
    gives: "Refund",
    codes: ["no_case", ...CHANGES_REFUND],
  },
  resolveRefund: {
    summary: "Close a case",
    takes: "Resolution",
    gives: "Refund",
    codes: ["status_is_final", "refund_changed", ...CHANGES_REFUND],
  },
  correctRefund: {
    summary: "Change a final status, or NetPG's reference",
    takes: "Resolution",
    gives: "Refund",
    codes: ["status_not_final", "refund_changed", ...CHANGES_REFUND],
  },
  noteRefund: { summary: "Add a note", takes: "Note", gives: "Refund", codes: CHANGES_REFUND },
  recordOutsideRefund: {
    summary: "Record a refund that was paid elsewhere, and send nothing",
    takes: "OutsideRefund",
    gives: "Refund",
    needsKey: true,
    codes: ["possible_duplicate", ...ADDS_ROW],
    successes: { 200: "The sale has a refund with this gatewayReference already.", 201: "Recorded." },
  },
  createRefundForm: {
    summary: "Fix a refund in advance, and get a URL at which a browser can make it",
    takes: "FormRequest",
    gives: "FormLink",
    needsKey: true,
    codes: ["limit_exceeded", "cancelled"],
    successes: { 201: "Nothing was sent." },
  },
  getSale: { summary: "Read a sale's balance", gives: "Sale" },
  blockSale: {
    summary: "Stop refunds on a sale, as for a chargeback",
    takes: "Block",
    gives: "Sale",
    codes: ["too_many_changes"],
  },
  unblockSale: {
    summary: "Lift a block, and record the dispute if it was lost",
    takes: "Unblock",
    gives: "Sale",
    codes: ["too_many_changes", "sale_changed", ...ADDS_ROW],
  },
  reportBatch: { summary: "Say how far a bulk run has got", takes: "BatchReport", gives: "BatchProgress" },
  getTotals: { summary: "Read daily totals, newest first", takes: totalsQuery, gives: "Totals" },
  getStatus: { summary: "Read the state of the gateway and of reconciling", gives: "Status" },
  getIdentity: { summary: "Read whose key this is", gives: "Identity" },
  getHealth: { summary: "Check that the function answers", gives: "Health" },
};
