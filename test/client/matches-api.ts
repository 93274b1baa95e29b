// Makes tsc fail, naming the field, where the client's types and the API's schemas differ. It never runs.
import type * as z from "zod/mini";
import type { Parsed as Input } from "../../functions/http/fields.ts";
import type * as inputs from "../../functions/http/inputs.ts";
import type * as more from "../../functions/http/on-demand-inputs.ts";
import type * as queries from "../../functions/http/queries.ts";
import type { REPLY_SCHEMAS } from "../../functions/http/reply-schemas.ts";
import type * as Api from "../../tools/client/index.ts";

type Replies = { [Name in keyof typeof REPLY_SCHEMAS]: z.output<(typeof REPLY_SCHEMAS)[Name]> };
type Body<Call extends keyof Api.Client> = Omit<NonNullable<Parameters<Api.Client[Call]>[1]>, "signal">;
type Paging = "limit" | "cursor";

interface Pairs {
  Refund: [Api.Refund, Replies["Refund"]];
  Page: [Api.Page, Replies["RefundPage"]];
  Intent: [Api.Intent, Replies["Intent"]];
  IntentReply: [Api.IntentReply, Replies["IntentReply"]];
  IntentPage: [Api.IntentPage, Replies["IntentPage"]];
  Sale: [Api.Sale, Replies["Sale"]];
  Totals: [Api.Totals, Replies["Totals"]];
  ServiceStatus: [Api.ServiceStatus, Replies["Status"]];
  Identity: [Api.Identity, Replies["Identity"]];
  FormLink: [Api.FormLink, Replies["FormLink"]];
  Problem: [Api.Problem, Omit<Replies["Problem"], "type" | "title">];
  WebhookEvent: [Api.WebhookEvent, Replies["WebhookEvent"]];
  IntentEvent: [Api.IntentEvent, Replies["IntentEvent"]];
  RefundRequest: [Api.RefundRequest, Input<typeof inputs.refundInput>];
  IntentRequest: [Api.IntentRequest, Input<typeof inputs.intentInput>];
  RestoredIntentRequest: [Api.RestoredIntentRequest, Input<typeof more.restoredInput>];
  OutsideRefundRequest: [Api.OutsideRefundRequest, Input<typeof more.outsideInput>];
  FormRequest: [Api.FormRequest, Input<typeof more.formInput>];
  Finding: [Api.Finding, Input<typeof more.findingInput>];
  BatchProgress: [Api.BatchProgress, Input<typeof more.batchInput>];
  acknowledge: [Body<"acknowledge">, Input<typeof more.acknowledgeInput>];
  addNote: [Body<"addNote">, Input<typeof more.noteInput>];
  blockSale: [Body<"blockSale">, Input<typeof more.blockInput>];
  unblockSale: [Body<"unblockSale">, Input<typeof more.unblockInput>];
  payIntent: [Body<"payIntent">, Input<typeof more.payInput>];
  cancelIntent: [Body<"cancelIntent">, Input<typeof more.cancelInput>];
  settleIntent: [Body<"settleIntent">, Input<typeof more.settleInput>];
  Filters: [Api.Filters, Omit<Input<typeof queries.listQuery>, Paging>];
  IntentFilters: [Api.IntentFilters, Omit<Input<typeof queries.intentsQuery>, Paging>];
  Period: [Api.Period, Input<typeof queries.totalsQuery>];
}

type Same<A, B> = [A, B] extends [B, A] ? true : false;

/** The paths at which two types differ. Assignability alone would miss an optional field. */
type Differences<A, B, Path extends string> =
  Same<Exclude<A, object>, Exclude<B, object>> extends true
    ? Inside<Extract<A, object>, Extract<B, object>, Path>
    : Path;

type Inside<A, B, Path extends string> = [A | B] extends [never]
  ? never
  : [A, B] extends [(infer ItemA)[], (infer ItemB)[]]
    ? Differences<ItemA, ItemB, Path>
    : InField<A, B, Path, (keyof A | keyof B) & string>;

type InField<A, B, Path extends string, Field extends string> = Field extends keyof A & keyof B
  ? Differences<A[Field], B[Field], `${Path}.${Field}`>
  : `${Path}.${Field}`;

type Found = { [Name in keyof Pairs]: Differences<Pairs[Name][0], Pairs[Name][1], Name> }[keyof Pairs];
type None<Paths extends never> = Paths;

/** The client takes a `code` as any string, since a later release may add one. */
export type Checked = None<Exclude<Found, "Problem.code" | `${string}.failure.code`>>;
