import type { Client } from "../refunds/client.ts";
import { type Call, type HttpEvent, json, type Reply } from "./call.ts";
import { Problem } from "./problems.ts";
import { getRefund, getSale, postAcknowledge, postRefund, postResolve } from "./refund-routes.ts";

export type Route = { method: "GET" | "POST"; path: string } & (
  | { access: "public"; run(parameter: string): Promise<Reply> }
  | { access: Client["role"]; run(call: Call): Promise<Reply> }
);

// What a refund does not need is imported on demand, to keep it out of a cold start.
const listRefunds = async (call: Call): Promise<Reply> =>
  (await import("./report-routes.ts")).listRefunds(call);
const getTotals = async (call: Call): Promise<Reply> => (await import("./report-routes.ts")).getTotals(call);
const getOpenApi = async (): Promise<Reply> => json(200, (await import("./openapi.ts")).openApiDocument());
const getConsole = async (name: string): Promise<Reply> =>
  (await import("./console-files.ts")).consoleFile(name || "console.html");
const getHealth = async (): Promise<Reply> => json(200, { status: "ok" });

/** An operator may do all that a storefront may. */
export const ROUTES: Route[] = [
  { method: "POST", path: "/v1/refunds", access: "storefront", run: postRefund },
  { method: "GET", path: "/v1/refunds", access: "storefront", run: listRefunds },
  { method: "GET", path: "/v1/refunds/{id}", access: "storefront", run: getRefund },
  { method: "POST", path: "/v1/refunds/{id}/acknowledge", access: "operator", run: postAcknowledge },
  { method: "POST", path: "/v1/refunds/{id}/resolve", access: "operator", run: postResolve },
  { method: "GET", path: "/v1/sales/{crossReference}", access: "storefront", run: getSale },
  { method: "GET", path: "/v1/totals", access: "operator", run: getTotals },
  { method: "GET", path: "/health", access: "public", run: getHealth },
  { method: "GET", path: "/openapi.json", access: "public", run: getOpenApi },
  { method: "GET", path: "/console", access: "public", run: getConsole },
  { method: "GET", path: "/console/{file}", access: "public", run: getConsole },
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
