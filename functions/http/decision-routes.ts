// Reading an intent, and deciding on it: pay, cancel, settle or restore.
import type { Refusal } from "../refunds/create/submission.ts";
import { areRefundsStopped } from "../refunds/gateway/retirement.ts";
import { cancel, type Decided, pay, restoreIntent, settle } from "../refunds/intents/decisions.ts";
import { refresh } from "../refunds/intents/record.ts";
import { maySee } from "../refunds/ledger/client.ts";
import type { Intent } from "../refunds/ledger/intent.ts";
import { intentViewOf } from "../refunds/ledger/intent-view.ts";
import { BODIES } from "./bodies.ts";
import { type Call, json, type Reply } from "./call.ts";
import { readBody } from "./fields.ts";
import { submissionOf } from "./inputs.ts";
import { answerFor, stopped } from "./intent-routes.ts";
import { invalid, Problem, problem } from "./problems.ts";
import { showRefusal } from "./refund-routes.ts";

const LOOK_AGAIN =
  "The refund records did not answer, and it may have been done. Send the same request again: that cannot pay twice.";

export async function getIntent(call: Call): Promise<Reply> {
  return show(call, { kind: "decided", intent: await refresh(call.deps, await intentIn(call)) });
}

export async function postPay(call: Call): Promise<Reply> {
  const { deps, client } = call;
  const decision = readBody(call, BODIES.Approval);
  const [intent, isStopped] = await Promise.all([intentIn(call), areRefundsStopped(deps)]);
  if (isStopped) return stopped();
  const result = await pay(deps, intent, client, decision).catch((error: unknown) => {
    deps.log.error("An intent could not be stored", { error });
    throw new Problem("store_unavailable", { detail: LOOK_AGAIN });
  });
  return result.objection ? show(call, result) : answerFor(call, result.intent);
}

export async function postCancel(call: Call): Promise<Reply> {
  const decision = readBody(call, BODIES.Cancellation);
  return showEnding(call, "cancelled", await cancel(call.deps, await intentIn(call), call.client, decision));
}

export async function postSettle(call: Call): Promise<Reply> {
  const decision = readBody(call, BODIES.Settlement);
  return showEnding(call, "settled", await settle(call.deps, await intentIn(call), call.client, decision));
}

function showEnding(call: Call, action: "cancelled" | "settled", result: Decided | Refusal): Reply {
  if (result.kind === "decided") return show(call, result);
  return problem(result.code, {
    detail: `It may not have been ${action}, and may still be sent. Send the same request again.`,
  });
}

export async function postRestoredIntent(call: Call): Promise<Reply> {
  const { idempotencyKey = "", madeBy, version, ...given } = readBody(call, BODIES.RestoredIntent);
  if (!idempotencyKey && !given.reference) throw invalid(["reference", "Give it, or `idempotencyKey`."]);
  if (!call.deps.policy.stopped) return problem("refunds_not_stopped");

  const { onBehalfOf, ...submission } = await submissionOf(call, idempotencyKey, given);
  const maker = madeBy === undefined ? undefined : ({ name: madeBy, role: "operator" } as const);
  const asked = {
    ...submission,
    client: maker ?? onBehalfOf ?? call.client,
    onBehalfOf: maker && onBehalfOf,
  };
  const result = await restoreIntent(call.deps, asked, call.client, version);
  return result.kind === "decided" ? show(call, result) : showRefusal(call, result);
}

async function intentIn({ deps, client, parameter }: Call): Promise<Intent> {
  const intent = await deps.store.read("intent", parameter);
  if (!intent || !maySee(client, intent)) throw new Problem("not_found");
  return intent;
}

function show({ client }: Call, { intent, objection }: Decided): Reply {
  const view = intentViewOf(intent, client.role);
  return objection
    ? problem(objection, { intent: view })
    : { ...json(200, view), facts: { intentId: intent.id } };
}
