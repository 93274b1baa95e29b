// The HTML form. Its token travels in the query, which the access log leaves out.
import { isoTime, SECOND_MS } from "../common/timing.ts";
import { isSafeUrl } from "../common/urls.ts";
import { createForm, openLink, type Visit } from "../refunds/intents/links.ts";
import { type LinkState, look, press } from "../refunds/intents/press.ts";
import { BODIES } from "./bodies.ts";
import { type Call, json, type PublicCall, type Reply } from "./call.ts";
import { readBody } from "./fields.ts";
import { formPage, PRIVATE } from "./form-page.ts";
import { readIdempotencyKey, submissionOf } from "./inputs.ts";
import { showRefusal } from "./refund-routes.ts";

export async function postRefundForm(call: Call): Promise<Reply> {
  const { deps, event, apiKey } = call;
  const key = readIdempotencyKey(event);
  const body = readBody(call, BODIES.FormRequest);
  const { retok, retnotok, expiresInSeconds = 3600, shopName, description, ...given } = body;
  const page = { shopName, description };
  const offer = { apiKey, retok, retnotok, page, lifeMs: expiresInSeconds * SECOND_MS };
  const result = await createForm(deps, await submissionOf(call, key, given), offer);
  if (result.kind === "refused") return showRefusal(call, result);

  const host = event.requestContext.domainName ?? event.headers.host;
  const origin = `${isSafeUrl(`http://${host}`) ? "http" : "https"}://${host}`;
  return json(201, {
    url: `${origin}/refund?token=${result.token}`,
    expiresAt: isoTime(result.expiresAt),
    intent: result.intentId,
  });
}

export function showForm(call: PublicCall): Promise<Reply> {
  return withLink(call, async (visit) => {
    const state = await look(call.deps, visit);
    return formPage(state.kind === "expired" ? 410 : 200, pageFor(state), call.deps.policy, visit);
  });
}

/** Whatever was posted is ignored. */
export function postForm(call: PublicCall): Promise<Reply> {
  return withLink(call, async (visit) => {
    const { retok, retnotok } = visit.form.terms;
    const state = await press(call.deps, visit);
    if (state.kind === "refused")
      return { ...redirect(retnotok, { code: state.code }), facts: { code: state.code } };
    if (state.kind === "paid") {
      const { refundId } = state;
      return { ...redirect(retok, { refund: refundId, status: "succeeded" }), facts: { refundId } };
    }
    const statusCodes: Record<string, number> = { expired: 410, changed: 422, stopped: 503 };
    return formPage(statusCodes[state.kind] ?? 202, state.kind, call.deps.policy, visit);
  });
}

function pageFor(state: LinkState): Parameters<typeof formPage>[1] {
  if (state.kind !== "refused") return state.kind;
  return state.isPaidOtherwise ? "paid" : state.code === "cancelled" ? "cancelled" : "refused";
}

async function withLink({ deps, event }: PublicCall, use: (visit: Visit) => Promise<Reply>): Promise<Reply> {
  try {
    const opened = await openLink(deps, new URLSearchParams(event.rawQueryString).get("token") ?? "");
    const client = opened && (await deps.findClient(opened.link.keyHash));
    if (!opened || !client || client.role === "viewer") return formPage(404, "missing", deps.policy);

    const name = opened.form.terms.onBehalfOf;
    const others = name !== null && client.role === "operator" ? await deps.listClients(name) : [];
    const onBehalfOf = others.find((other) => other.name === name);
    if (name !== null && !onBehalfOf) return formPage(404, "missing", deps.policy);
    return await use({ ...opened, client, onBehalfOf });
  } catch (error) {
    deps.log.error("The request failed", { error });
    return formPage(503, "unfinished", deps.policy);
  }
}

/** The shop's own query is kept as it was written, since it may be signed. */
function redirect(target: string, added: Record<string, string>): Reply {
  const url = new URL(target);
  url.search = [url.search.slice(1), new URLSearchParams(added).toString()].filter(Boolean).join("&");
  return { statusCode: 303, headers: { ...PRIVATE, location: url.href }, body: "" };
}
