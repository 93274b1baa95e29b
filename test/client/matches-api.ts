// Makes tsc fail, naming the field, where the client's types and the API's schemas differ. It never runs.
import type * as z from "zod/mini";
import type { BODIES } from "../../functions/http/bodies.ts";
import type { Parsed as Input } from "../../functions/http/fields.ts";
import type * as inputs from "../../functions/http/inputs.ts";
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
  RestoredIntentRequest: [Api.RestoredIntentRequest, Input<typeof BODIES.RestoredIntent>];
  OutsideRefundRequest: [Api.OutsideRefundRequest, Input<typeof BODIES.OutsideRefund>];
  FormRequest: [Api.FormRequest, Input<typeof BODIES.FormRequest>];
  Finding: [Api.Finding, Input<typeof BODIES.Resolution>];
  BatchProgress: [Api.BatchProgress, Input<typeof BODIES.BatchReport>];
  acknowledge: [Body<"acknowledge">, Input<typeof BODIES.Acknowledgement>];
  addNote: [Body<"addNote">, Input<typeof BODIES.Note>];
  blockSale: [Body<"blockSale">, Input<typeof BODIES.Block>];
  unblockSale: [Body<"unblockSale">, Input<typeof BODIES.Unblock>];
  payIntent: [Body<"payIntent">, Input<typeof BODIES.Approval>];
  cancelIntent: [Body<"cancelIntent">, Input<typeof BODIES.Cancellation>];
  settleIntent: [Body<"settleIntent">, Input<typeof BODIES.Settlement>];
  Filters: [Api.Filters, Omit<Partial<Input<typeof queries.listQuery>>, Paging>];
  IntentFilters: [Api.IntentFilters, Omit<Partial<Input<typeof queries.intentsQuery>>, Paging>];
  Period: [Api.Period, Partial<Input<typeof queries.totalsQuery>>];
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
