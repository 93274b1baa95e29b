import middy from "@middy/core";
import type { Context } from "aws-lambda";
import { sha256 } from "../common/hash.ts";
import type { Client } from "../refunds/ledger/client.ts";
import { StoreError } from "../refunds/ports.ts";
import type { HttpDeps, HttpEvent, Reply, Route } from "./call.ts";
import { FIRST_ROUTES } from "./first-routes.ts";
import { Problem, problem } from "./problems.ts";
import { postRefund } from "./refund-routes.ts";

export type Invocation = Pick<Context, "awsRequestId" | "getRemainingTimeInMillis">;
export type Handler = (event: HttpEvent, context: Invocation) => Promise<Reply>;

/** What is known of a request so far, for its log line. */
interface Known {
  route?: Route;
  client?: Client;
}

export function createHandler(wire: (requestId: string, remainingMs: number) => HttpDeps): Handler {
  // middy's early timeout answers without stopping the handler, which could then send a refund
  // in a later invocation. The use cases own the deadline instead.
  const chain = middy<HttpEvent, Reply>({ timeoutEarlyInMillis: 0 })
    .after(addHeaders)
    .handler((event, context) =>
      serve(wire(event.requestContext.requestId, context.getRemainingTimeInMillis()), event),
    );
  return (event, context) => chain(event, context as Context);
}

/** Never throws. It logs the route's pattern rather than the path, since a caller can put anything in that. */
async function serve(deps: HttpDeps, event: HttpEvent): Promise<Reply> {
  const startedAt = deps.clock.now();
  const known: Known = {};
  const { facts, ...reply } = await run(deps, event, known).catch((error) => recover(deps, error, known));
  deps.log.info("Request", {
    route: known.route && `${known.route.method} ${known.route.path}`,
    client: known.client?.name,
    statusCode: reply.statusCode,
    ...facts,
    durationMs: deps.clock.now() - startedAt,
  });
  return reply;
}

async function run(deps: HttpDeps, event: HttpEvent, known: Known): Promise<Reply> {
  const route = await findRoute(event);
  known.route = route;
  const parameter = event.rawPath.split("/")[route.path.split("/").findIndex(isVariable)] ?? "";
  if (route.roles === "public") return route.run({ deps, event, parameter });

  const apiKey = /^bearer +(\S+)$/i.exec(event.headers.authorization?.trim() ?? "")?.[1] ?? "";
  const client = await authenticate(deps, apiKey);
  known.client = client;
  if (!route.roles.includes(client.role)) throw new Problem("forbidden");
  return route.run({ deps, event, parameter, client, apiKey });
}

async function findRoute({ rawPath, requestContext: { http } }: HttpEvent): Promise<Route> {
  const given = rawPath.replace(/\/$/, "").split("/");
  const hasPath = ({ path }: Route): boolean => {
    const segments = path.split("/");
    return segments.length === given.length && segments.every((s, i) => isVariable(s) || s === given[i]);
  };
  const hasMethod = ({ method }: Route): boolean => method === (http.method === "HEAD" ? "GET" : http.method);
  const loaded = FIRST_ROUTES.filter(hasPath).find(hasMethod);
  if (loaded) return loaded;

  const onPath = (await import("./routes.ts")).ROUTES.filter(hasPath);
  const route = onPath.find(hasMethod);
  if (route) return route;
  if (onPath.length === 0) throw new Problem("not_found");
  throw new Problem("method_not_allowed", {}, { allow: onPath.map(({ method }) => method).join(", ") });
}

const isVariable = (segment: string): boolean => segment.startsWith("{");

async function authenticate(deps: HttpDeps, key: string): Promise<Client> {
  const unreadable = (error: unknown): never => {
    deps.log.error("The clients secret could not be read", { error });
    throw new Problem("not_configured");
  };
  const client = key && (await deps.findClient(sha256(key)).catch(unreadable));
  if (!client) throw new Problem("unauthorized", {}, { "www-authenticate": "Bearer" });
  return client;
}

function recover({ log }: HttpDeps, error: unknown, { route }: Known): Reply {
  if (error instanceof Problem) return error.reply;
  log.error("The request failed", { error });
  // `store_unavailable` says that nothing was sent. If a direct refund threw, we cannot be sure of that.
  return problem(
    error instanceof StoreError && route?.run !== postRefund ? "store_unavailable" : "internal_error",
  );
}

function addHeaders({ event, response }: middy.Request<HttpEvent, Reply>): void {
  if (!response) return;
  response.headers = {
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    "x-request-id": event.requestContext.requestId,
    ...response.headers,
  };
}
