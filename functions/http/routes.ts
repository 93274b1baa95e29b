import { ROLES, type Role } from "../refunds/ledger/client.ts";
import { type HttpEvent, json, type Reply, type Route } from "./call.ts";
import { postIntent } from "./intent-routes.ts";
import { Problem } from "./problems.ts";
import { getRefund, postRefund } from "./refund-routes.ts";

const PAYERS: Role[] = ["storefront", "operator"];
const STAFF: Role[] = ["viewer", "operator"];
const OPERATORS: Role[] = ["operator"];

const load = () => import("./on-demand.ts");

function onDemand<C>(
  pick: (routes: Awaited<ReturnType<typeof load>>) => (call: C) => Promise<Reply>,
): (call: C) => Promise<Reply> {
  return async (call) => pick(await load())(call);
}

const getOpenApi = async (): Promise<Reply> => json(200, (await load()).openApiDocument(ROUTES));
const getHealth = async (): Promise<Reply> => json(200, { status: "ok" });

// biome-ignore format: it reads as a table
export const ROUTES: Route[] = [
  { name: "createIntent",        method: "POST", path: "/v1/refund-intents",                 roles: PAYERS,    run: postIntent },
  { name: "getIntentPage",       method: "GET",  path: "/v1/refund-intents",                 roles: ROLES,     run: onDemand((r) => r.listIntents) },
  { name: "getIntent",           method: "GET",  path: "/v1/refund-intents/{id}",            roles: ROLES,     run: onDemand((r) => r.getIntent) },
  { name: "payIntent",           method: "POST", path: "/v1/refund-intents/{id}/pay",        roles: OPERATORS, run: onDemand((r) => r.postPay) },
  { name: "cancelIntent",        method: "POST", path: "/v1/refund-intents/{id}/cancel",     roles: PAYERS,    run: onDemand((r) => r.postCancel) },
  { name: "settleIntent",        method: "POST", path: "/v1/refund-intents/{id}/settle",     roles: OPERATORS, run: onDemand((r) => r.postSettle) },
  { name: "restoreIntent",       method: "POST", path: "/v1/restored-intents",               roles: OPERATORS, run: onDemand((r) => r.postRestoredIntent) },
  { name: "createRefund",        method: "POST", path: "/v1/refunds",                        roles: PAYERS,    run: postRefund },
  { name: "listRefunds",         method: "GET",  path: "/v1/refunds",                        roles: ROLES,     run: onDemand((r) => r.listRefunds) },
  { name: "getRefund",           method: "GET",  path: "/v1/refunds/{id}",                   roles: ROLES,     run: getRefund },
  { name: "acknowledgeRefund",   method: "POST", path: "/v1/refunds/{id}/acknowledge",       roles: OPERATORS, run: onDemand((r) => r.postAcknowledge) },
  { name: "resolveRefund",       method: "POST", path: "/v1/refunds/{id}/resolve",           roles: OPERATORS, run: onDemand((r) => r.postResolve) },
  { name: "correctRefund",       method: "POST", path: "/v1/refunds/{id}/correct",           roles: OPERATORS, run: onDemand((r) => r.postCorrect) },
  { name: "noteRefund",          method: "POST", path: "/v1/refunds/{id}/note",              roles: OPERATORS, run: onDemand((r) => r.postNote) },
  { name: "recordOutsideRefund", method: "POST", path: "/v1/outside-refunds",                roles: OPERATORS, run: onDemand((r) => r.postOutsideRefund) },
  { name: "createRefundForm",    method: "POST", path: "/v1/refund-forms",                   roles: PAYERS,    run: onDemand((r) => r.postRefundForm) },
  { name: "getSale",             method: "GET",  path: "/v1/sales/{crossReference}",         roles: ROLES,     run: onDemand((r) => r.getSale) },
  { name: "blockSale",           method: "POST", path: "/v1/sales/{crossReference}/block",   roles: OPERATORS, run: onDemand((r) => r.postBlock) },
  { name: "unblockSale",         method: "POST", path: "/v1/sales/{crossReference}/unblock", roles: OPERATORS, run: onDemand((r) => r.postUnblock) },
  { name: "reportBatch",         method: "POST", path: "/v1/batches",                        roles: OPERATORS, run: onDemand((r) => r.postBatch) },
  { name: "getTotals",           method: "GET",  path: "/v1/totals",                         roles: STAFF,     run: onDemand((r) => r.getTotals) },
  { name: "getStatus",           method: "GET",  path: "/v1/status",                         roles: STAFF,     run: onDemand((r) => r.getStatus) },
  { name: "getIdentity",         method: "GET",  path: "/v1/me",                             roles: ROLES,     run: onDemand((r) => r.getIdentity) },
  { name: "showForm",            method: "GET",  path: "/refund",                            roles: "public",  run: onDemand((r) => r.showForm) },
  { name: "postForm",            method: "POST", path: "/refund",                            roles: "public",  run: onDemand((r) => r.postForm) },
  { name: "getHealth",           method: "GET",  path: "/health",                            roles: "public",  run: getHealth },
  { name: "getOpenApi",          method: "GET",  path: "/openapi.json",                      roles: "public",  run: getOpenApi },
  { name: "getConsole",          method: "GET",  path: "/console",                           roles: "public",  run: onDemand((r) => r.getConsoleFile) },
  { name: "getConsoleFile",      method: "GET",  path: "/console/{file}",                    roles: "public",  run: onDemand((r) => r.getConsoleFile) },
];

export function matchRoute({ rawPath, requestContext }: HttpEvent): { route: Route; parameter: string } {
  const given = rawPath.replace(/\/$/, "").split("/");
  const isVariable = (segment: string): boolean => segment.startsWith("{");
  const onPath = ROUTES.filter(({ path }) => {
    const segments = path.split("/");
    return segments.length === given.length && segments.every((s, i) => isVariable(s) || s === given[i]);
  });
  if (onPath.length === 0) throw new Problem("not_found");

  const asked = requestContext.http.method;
  const route = onPath.find(({ method }) => method === (asked === "HEAD" ? "GET" : asked));
  if (!route)
    throw new Problem("method_not_allowed", {}, { allow: onPath.map(({ method }) => method).join(", ") });
  return { route, parameter: given[route.path.split("/").findIndex(isVariable)] ?? "" };
}
