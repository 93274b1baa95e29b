import { maySee } from "../refunds/client.ts";
import { createRefund } from "../refunds/create/create-refund.ts";
import type { Refund } from "../refunds/ledger/refund.ts";
import { asOf, balanceOf } from "../refunds/ledger/sale.ts";
import { viewOf } from "../refunds/ledger/view.ts";
import { acknowledgeCase, type CaseResult, resolveCase } from "../refunds/operate/cases.ts";
import { fieldsOfBody } from "./body.ts";
import { type Call, json, type Reply } from "./call.ts";
import { parseFields } from "./fields.ts";
import {
  acknowledgeInput,
  GATEWAY_REFERENCE_RULE,
  gatewayReference,
  readIdempotencyKey,
  readRefundRequest,
  resolveInput,
} from "./inputs.ts";
import { invalid, problem } from "./problems.ts";

/** Lambda's reply, escaped once more, must fit in 6 MB. */
const MAX_SALE_BYTES = 2_500_000;

export async function postRefund(call: Call): Promise<Reply> {
  const { deps, event, client } = call;
  const idempotencyKey = readIdempotencyKey(event);
  const request = readRefundRequest(event, deps.policy.currency);
  const result = await createRefund(deps, { client, idempotencyKey, request });

  if (result.kind === "refused") {
    const { code, remaining, retryAfterMs } = result;
    const headers = retryAfterMs ? { "retry-after": String(Math.ceil(retryAfterMs / 1000)) } : undefined;
    return problem(code, { remaining }, headers);
  }
  const { refund } = result;
  const headers = {
    location: `/v1/refunds/${refund.id}`,
    ...(result.kind === "replayed" && { "idempotent-replayed": "true" }),
  };
  if (refund.status === "succeeded") return show(call, refund, 201, headers);
  if (refund.status === "unknown") return show(call, refund, 202, headers);
  return problem(refund.failure ?? "request_in_progress", { refund: viewOf(refund, client.role) }, headers);
}

export async function getRefund(call: Call): Promise<Reply> {
  const stored = await call.deps.store.read("refund", call.parameter);
  const [refund] = asOf(stored ? [stored] : [], call.deps.clock.now());
  return refund && maySee(call.client, refund) ? show(call, refund) : problem("not_found");
}

export async function getSale({ deps, client, parameter: crossReference }: Call): Promise<Reply> {
  if (!gatewayReference.safeParse(crossReference).success) {
    throw invalid(["crossReference", GATEWAY_REFERENCE_RULE]);
  }
  const all = asOf(await deps.store.readSale(crossReference), deps.clock.now());
  const visible = all.filter((refund) => maySee(client, refund));
  let bytes = 0;
  const refunds = visible
    .map((refund) => viewOf(refund, client.role))
    .filter((view) => {
      bytes += Buffer.byteLength(JSON.stringify(view));
      return bytes <= MAX_SALE_BYTES;
    });
  const truncated = refunds.length < visible.length;
  return json(200, { crossReference, ...balanceOf(all), refunds, ...(truncated && { truncated }) });
}

export async function postAcknowledge(call: Call): Promise<Reply> {
  const { note = null } = parseFields(fieldsOfBody(call.event), acknowledgeInput);
  return showCase(call, await acknowledgeCase(call.deps, call.parameter, call.client.name, note));
}

export async function postResolve(call: Call): Promise<Reply> {
  const resolution = parseFields(fieldsOfBody(call.event), resolveInput);
  return showCase(call, await resolveCase(call.deps, call.parameter, call.client.name, resolution));
}

function showCase(call: Call, result: CaseResult): Reply {
  return typeof result === "string" ? problem(result) : show(call, result);
}

function show({ client }: Call, refund: Refund, status = 200, headers?: Reply["headers"]): Reply {
  return { ...json(status, viewOf(refund, client.role), headers), facts: { refundId: refund.id } };
}
