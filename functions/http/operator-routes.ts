// Operators' record-keeping. Nothing here reaches NetPG.
import { DAY_MS, MINUTE_MS } from "../common/timing.ts";
import { acknowledge, addNote, correct, resolve } from "../refunds/ledger/operator-changes.ts";
import { viewOf } from "../refunds/ledger/view.ts";
import { recordProgress } from "../refunds/operate/batches.ts";
import { actOn } from "../refunds/operate/cases.ts";
import { recordOutsideRefund } from "../refunds/operate/outside.ts";
import { BODIES } from "./bodies.ts";
import { type Call, json, type Reply } from "./call.ts";
import { readBody } from "./fields.ts";
import { readIdempotencyKey, submissionOf } from "./inputs.ts";
import { invalid, problem } from "./problems.ts";
import { locate, show, showRefusal } from "./refund-routes.ts";

/** NetPG's support will say that they have no such refund. That is expected when they failed to record it. */
const NETPG_SAID_PAID =
  "NetPG's own answer says that it paid this refund, even if its records and its support do not show it. Do not mark it as failed or refund again. Send support the case's message, and resolve it as succeeded once they have recorded it.";

export function postAcknowledge(call: Call): Promise<Reply> {
  const { note = null } = readBody(call, BODIES.Acknowledgement);
  return change(call, (refund, now) => acknowledge(refund, call.client.name, note, now));
}

export function postNote(call: Call): Promise<Reply> {
  const { note } = readBody(call, BODIES.Note);
  return change(call, (refund, now) => addNote(refund, call.client.name, note, now));
}

export function postResolve(call: Call): Promise<Reply> {
  const finding = readBody(call, BODIES.Resolution);
  return change(call, (refund, now) => resolve(refund, call.client.name, finding, now));
}

export function postCorrect(call: Call): Promise<Reply> {
  const finding = readBody(call, BODIES.Resolution);
  return change(call, (refund, now) => correct(refund, call.client.name, finding, now));
}

export async function postBatch(call: Call): Promise<Reply> {
  const progress = readBody(call, BODIES.BatchReport);
  if (progress.left > progress.rows) throw invalid(["left", "It is more than `rows`."]);
  await recordProgress(call.deps, { ...progress, operator: call.client.name });
  return json(200, progress);
}

export async function postOutsideRefund(call: Call): Promise<Reply> {
  const { deps, event } = call;
  const key = readIdempotencyKey(event);
  const body = readBody(call, BODIES.OutsideRefund);
  const { status = "succeeded", note, gatewayReference = null, paidAt, ...given } = body;
  const paidTime = paidAt === undefined ? null : pastTime(paidAt, deps.clock.now());
  const payment = { status, note, gatewayReference, paidAt: paidTime };

  const result = await recordOutsideRefund(deps, await submissionOf(call, key, given), payment);
  if (result.kind === "refused") return showRefusal(call, result);
  if (result.kind === "added") return show(call, result.refund, 201, locate(result.refund, false));
  const isRepeat = result.refund.idempotencyKey === key && result.refund.outside !== undefined;
  return show(call, result.refund, isRepeat ? 201 : 200, locate(result.refund, isRepeat));
}

function pastTime(text: string, now: number): number {
  const time = Date.parse(text);
  // Today's date east of Greenwich can be tomorrow's in UTC, and clocks differ a little.
  const leewayMs = text.includes("T") ? 5 * MINUTE_MS : DAY_MS;
  if (time >= Date.UTC(2000, 0) && time <= now + leewayMs) return time;
  throw invalid(["paidAt", BODIES.OutsideRefund.paidAt.rule]);
}

async function change(call: Call, act: Parameters<typeof actOn>[2]): Promise<Reply> {
  const result = await actOn(call.deps, call.parameter, act);
  if (!result) return problem("not_found");
  const { refund, objection } = result;
  if (!objection) return show(call, refund);
  const contradictsNetpg =
    objection === "status_is_final" && refund.status === "succeeded" && refund.reported === "unrecorded";
  return problem(objection, {
    refund: viewOf(refund, call.client.role),
    ...(contradictsNetpg && { detail: NETPG_SAID_PAID }),
  });
}
