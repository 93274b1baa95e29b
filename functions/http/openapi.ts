// The OpenAPI document, made from the route table and the schemas that the routes use.
import * as z from "zod/mini";
import { ROLES } from "../refunds/ledger/client.ts";
import { described } from "../refunds/ledger/view-schemas.ts";
import { BODIES } from "./bodies.ts";
import type { Route } from "./call.ts";
import type { Input } from "./fields.ts";
import { OPERATIONS, type Operation } from "./operations.ts";
import { PROBLEMS, type ProblemCode } from "./problems.ts";
import { REPLY_SCHEMAS } from "./reply-schemas.ts";

const STRING = { type: "string" };
const PROBLEM_JSON = "application/problem+json";
const KEY_HEADER = {
  ...required("header", "Idempotency-Key"),
  description: "1 to 255 printable ASCII characters, with no comma. Reuse it on every retry.",
};
const REPLAYED_HEADER = {
  "Idempotent-Replayed": { description: "`true` if this request was seen before.", schema: STRING },
};
const LINK_HEADER = { Link: { description: "The next page of a CSV export.", schema: STRING } };

export function openApiDocument(routes: Route[]): object {
  const paths: Record<string, object> = {};
  for (const route of routes) {
    const operation = OPERATIONS[route.name];
    if (operation)
      paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: describe(route, operation) };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "netpg-refunds",
      version: "1",
      description:
        "Refunds through the NetPG gateway, each sent at most once. Amounts are whole minor units.",
    },
    servers: [{ url: "/" }],
    security: [{ apiKey: [] }],
    paths,
    webhooks: {
      intent: webhook(
        "receiveIntentEvent",
        "An intent's status changed, or it needs a person",
        "IntentEvent",
      ),
      refund: webhook("receiveRefundEvent", "A refund's status changed", "WebhookEvent"),
    },
    components: { securitySchemes: { apiKey: { type: "http", scheme: "bearer" } }, schemas: schemas() },
  };
}

function describe(route: Route, operation: Operation): object {
  const { summary, takes, needsKey } = operation;
  const variable = /\{(\w+)\}/.exec(route.path)?.[1];
  const access =
    route.roles === "public" ? { security: [] } : { description: `Roles: ${route.roles.join(", ")}.` };
  return {
    operationId: route.name,
    summary,
    ...access,
    parameters: [
      ...(variable ? [required("path", variable)] : []),
      ...(needsKey ? [KEY_HEADER] : []),
      ...(typeof takes === "object" ? queryParameters(takes) : []),
    ],
    ...(typeof takes === "string" && { requestBody: { required: true, content: content(takes) } }),
    responses: { ...successesOf(operation), ...errorsOf(route, operation) },
  };
}

function successesOf(operation: Operation): object {
  const { gives, offersCsv, successes = { 200: "As it stands now." } } = operation;
  const canBeReplayed = gives === "IntentReply" || (operation.needsKey && gives === "Refund");
  const reply = offersCsv
    ? { headers: LINK_HEADER, content: { ...content(gives), "text/csv": { schema: STRING } } }
    : { ...(canBeReplayed && { headers: REPLAYED_HEADER }), content: content(gives) };
  return Object.fromEntries(
    Object.entries(successes).map(([status, description]) => [status, { description, ...reply }]),
  );
}

function errorsOf({ path, roles }: Route, { takes, codes = [], needsKey, sendsIntent }: Operation): object {
  if (roles === "public") return { "4XX": { description: "Throttled by API Gateway." } };

  const all = new Set<ProblemCode>();
  if (takes || path.includes("{crossReference}")) all.add("invalid_request");
  if (typeof takes === "string") all.add("payload_too_large").add("unsupported_media_type");
  if (needsKey) all.add("missing_idempotency_key").add("idempotency_key_reused");
  if (roles.length < ROLES.length) all.add("forbidden");
  if (path.includes("{id}")) all.add("not_found");
  for (const code of codes) all.add(code);
  all.add("unauthorized").add("internal_error").add("store_unavailable").add("not_configured");

  const descriptions = new Map<number, string>();
  if (sendsIntent)
    descriptions.set(422, "It is declined or cancelled. `intent` says which, and `code` says why.");
  for (const code of all) {
    const [status, detail] = PROBLEMS[code];
    descriptions.set(status, `${descriptions.get(status) ?? ""}- \`${code}\`: ${detail}\n`);
  }
  const problem = content(sendsIntent ? "IntentProblem" : "Problem", PROBLEM_JSON);
  return Object.fromEntries(
    [...descriptions].map(([status, description]) => [status, { description, content: problem }]),
  );
}

function webhook(operationId: string, summary: string, event: string): object {
  return {
    post: {
      operationId,
      summary,
      description: "Signed as in Standard Webhooks, and delivered at least once.",
      security: [],
      parameters: ["id", "timestamp", "signature"].map((part) => required("header", `webhook-${part}`)),
      requestBody: { required: true, content: content(event) },
      responses: {
        "2XX": { description: "Delivered." },
        410: { description: "Stops this client's webhooks, and alerts the operators." },
        "4XX": { description: "Retried, like any other failure." },
      },
    },
  };
}

function schemas(): object {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(REPLY_SCHEMAS)) registry.add(schema, { id });
  // With `io: "input"`, a reply's schema allows the fields that a later release adds.
  const replies = z.toJSONSchema(registry, { io: "input", uri: addressOf }).schemas;
  const bodies = Object.entries(BODIES).map(([id, input]) => [id, inputSchema(input)] as const);
  const all = [...Object.entries(replies), ...bodies];
  return Object.fromEntries(all.map(([id, { $schema, $id, ...schema }]) => [id, schema]));
}

function inputSchema(input: Input): z.core.JSONSchema.BaseSchema {
  const shape = Object.entries(input).map(([name, { schema, rule }]) => [name, described(schema, rule)]);
  return z.toJSONSchema(z.strictObject(Object.fromEntries(shape)));
}

function queryParameters(input: Input): object[] {
  const properties = Object.entries(inputSchema(input).properties ?? {});
  return properties.map(([name, schema]) => ({ in: "query", name, description: input[name]?.rule, schema }));
}

function content(schema: string, mediaType = "application/json"): object {
  return { [mediaType]: { schema: { $ref: addressOf(schema) } } };
}

function required(place: "path" | "header", name: string): object {
  return { in: place, name, required: true, schema: STRING };
}

function addressOf(schema: string): string {
  return `#/components/schemas/${schema}`;
}
