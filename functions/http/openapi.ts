import {
  body,
  get,
  type INPUTS,
  post,
  problems,
  query,
  ref,
  reply,
  required,
  STRING,
  schemas,
  WITH_BODY,
} from "./openapi-parts.ts";
import { PROBLEM_CODES, type ProblemCode } from "./problems.ts";
import { intentsQuery, listQuery, totalsQuery } from "./queries.ts";

const NOT_ON_REFUND: ProblemCode[] = [
  "not_found",
  "method_not_allowed",
  "no_case",
  "status_is_final",
  "status_not_final",
  "refund_changed",
  "too_many_changes",
  "reference_in_use",
  "sale_changed",
  "intent_changed",
  "not_cancellable",
  "refunds_not_stopped",
];
const WITH_KEY: ProblemCode[] = [...WITH_BODY, "missing_idempotency_key", "idempotency_key_reused"];

export function openApiDocument(): object {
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
    paths: { ...intentPaths(), ...paths() },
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

function webhook(operationId: string, summary: string, event: string): object {
  return {
    post: {
      operationId,
      summary,
      description: "Signed as in Standard Webhooks, and delivered at least once.",
      security: [],
      parameters: ["id", "timestamp", "signature"].map((part) => required("header", `webhook-${part}`)),
      requestBody: { required: true, content: { "application/json": { schema: ref(event) } } },
      responses: {
        "2XX": { description: "Delivered." },
        410: { description: "Stops this client's webhooks, and alerts the operators." },
        "4XX": { description: "Retried, like any other failure." },
      },
    },
  };
}

function intentPaths(): object {
  const id = required("path", "id");
  const answers = (codes: ProblemCode[]): object => ({
    201: reply("Paid.", "Intent"),
    202: reply("The service has it, and will pay it or put it before a person. Do nothing more.", "Intent"),
    ...problems([...WITH_BODY, "refunds_stopped", ...codes], "IntentProblem"),
    422: {
      description: "It is declined or cancelled. `intent` says which, and `code` says why.",
      content: { "application/problem+json": { schema: ref("IntentProblem") } },
    },
  });
  return {
    "/v1/refund-intents": {
      post: {
        operationId: "createIntent",
        summary: "Ask once for a refund. The same sale and reference are always the same refund",
        requestBody: body("IntentRequest"),
        responses: answers(["reference_in_use"]),
      },
      ...get("IntentPage", "List intents, newest first", query(intentsQuery), ["invalid_request"]),
    },
    "/v1/refund-intents/{id}": get("Intent", "Read an intent", [id], ["not_found"]),
    "/v1/refund-intents/{id}/pay": {
      post: {
        operationId: "payIntent",
        summary: "Send it now, under your own limits (operators)",
        parameters: [id],
        requestBody: body("Approval"),
        responses: answers(["not_found", "intent_changed"]),
      },
    },
    "/v1/refund-intents/{id}/cancel": post(
      "cancelIntent",
      "End it unpaid, with its key and its link",
      ["Cancellation", "Intent"],
      [id],
      ["not_found", "intent_changed", "not_cancellable", "request_in_progress", "too_many_refunds"],
    ),
    "/v1/restored-intents": post(
      "restoreIntent",
      "Put back an exported intent after a restore, to wait for a person (operators)",
      ["RestoredIntent", "Intent"],
      [],
      ["refunds_not_stopped", "idempotency_key_reused"],
    ),
  };
}

function paths(): object {
  const id = required("path", "id");
  const key = {
    ...required("header", "Idempotency-Key"),
    description: "1 to 255 printable ASCII characters, with no comma. Reuse it on every retry.",
  };
  const replayed = {
    "Idempotent-Replayed": { description: "`true` if this key was seen before.", schema: STRING },
  };
  const onCase = (
    name: string,
    summary: string,
    input: keyof typeof INPUTS,
    conflicts: ProblemCode[],
  ): object =>
    post(
      `${name}Refund`,
      summary,
      [input, "Refund"],
      [id],
      ["not_found", "request_in_progress", ...conflicts],
    );
  const sale = required("path", "crossReference");

  return {
    "/v1/refunds": {
      post: {
        operationId: "createRefund",
        summary: "Refund a sale",
        parameters: [key],
        requestBody: body("RefundRequest"),
        responses: {
          201: { ...reply("Paid.", "Refund"), headers: replayed },
          202: {
            ...reply("Unknown. Do not refund again: wait for the webhook, or poll.", "Refund"),
            headers: replayed,
          },
          ...problems(PROBLEM_CODES.filter((code) => !NOT_ON_REFUND.includes(code))),
        },
      },
      get: {
        operationId: "listRefunds",
        summary: "Search refunds, newest first",
        parameters: query(listQuery),
        responses: {
          200: {
            description: "One page.",
            headers: { Link: { description: "The next page of a CSV export.", schema: STRING } },
            content: { "application/json": { schema: ref("RefundPage") }, "text/csv": { schema: STRING } },
          },
          ...problems(["invalid_request"]),
        },
      },
    },
    "/v1/refunds/{id}": get("Refund", "Read a refund", [id], ["not_found"]),
    "/v1/refunds/{id}/acknowledge": onCase(
      "acknowledge",
      "Stop a case's reminders (operators)",
      "Acknowledgement",
      ["no_case", "too_many_changes"],
    ),
    "/v1/refunds/{id}/resolve": onCase("resolve", "Close a case (operators)", "Resolution", [
      "status_is_final",
      "refund_changed",
      "too_many_changes",
    ]),
    "/v1/refunds/{id}/correct": onCase(
      "correct",
      "Change a final status, or NetPG's reference (operators)",
      "Resolution",
      ["status_not_final", "refund_changed", "too_many_changes"],
    ),
    "/v1/refunds/{id}/note": onCase("note", "Add a note (operators)", "Note", ["too_many_changes"]),
    "/v1/outside-refunds": {
      post: {
        operationId: "recordOutsideRefund",
        summary: "Record a refund that was paid elsewhere, and send nothing (operators)",
        parameters: [key],
        requestBody: body("OutsideRefund"),
        responses: {
          200: reply("The sale has a refund with this gatewayReference already.", "Refund"),
          201: { ...reply("Recorded.", "Refund"), headers: replayed },
          ...problems([...WITH_KEY, "possible_duplicate", "request_in_progress", "too_many_refunds"]),
        },
      },
    },
    "/v1/refund-forms": {
      post: {
        operationId: "createRefundForm",
        summary: "Fix a refund in advance, and get a URL at which a browser can make it",
        parameters: [key],
        requestBody: body("FormRequest"),
        responses: {
          201: reply("Nothing was sent.", "FormLink"),
          ...problems([...WITH_KEY, "limit_exceeded", "cancelled"]),
        },
      },
    },
    "/v1/sales/{crossReference}": get("Sale", "Read a sale's balance", [sale], ["invalid_request"]),
    "/v1/sales/{crossReference}/block": post(
      "blockSale",
      "Stop refunds on a sale, as for a chargeback (operators)",
      ["Block", "Sale"],
      [sale],
      ["too_many_changes"],
    ),
    "/v1/sales/{crossReference}/unblock": post(
      "unblockSale",
      "Lift a block (operators)",
      ["Unblock", "Sale"],
      [sale],
      ["too_many_changes", "sale_changed", "request_in_progress", "too_many_refunds"],
    ),
    "/v1/batches": post(
      "reportBatch",
      "Say how far a bulk run has got (operators)",
      ["BatchReport", "BatchProgress"],
      [],
      [],
    ),
    "/v1/totals": get(
      "Totals",
      "Read daily totals, newest first (operators and viewers)",
      query(totalsQuery),
      ["invalid_request", "forbidden"],
    ),
    "/v1/status": get(
      "Status",
      "Read the state of the gateway and of reconciling (operators and viewers)",
      [],
      ["forbidden"],
    ),
    "/v1/me": get("Identity", "Read whose key this is", [], []),
    "/health": {
      get: {
        operationId: "getHealth",
        summary: "Check that the function answers",
        security: [],
        responses: { 200: reply("It does.", "Health"), "4XX": { description: "Throttled by API Gateway." } },
      },
    },
  };
}
