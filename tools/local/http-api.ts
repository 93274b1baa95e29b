// Stands in for API Gateway's HTTP API (payload 2.0) and for Lambda's invocation.
import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { HttpEvent } from "../../functions/http/call.ts";
import type { Handler, Invocation } from "../../functions/http/handler.ts";
import { readBody } from "./listen.ts";

/** Well past the API's own limit, so that the handler is the one to refuse. */
const MAX_BODY_BYTES = 64 * 1024;

export function invocation(timeoutMs: number): Invocation {
  const deadline = Date.now() + timeoutMs;
  return { awsRequestId: randomUUID(), getRemainingTimeInMillis: () => deadline - Date.now() };
}

export async function forward(
  handler: Handler,
  timeoutMs: number,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const event = toEvent(request, await readBody(request, MAX_BODY_BYTES));
  try {
    const reply = await handler(event, invocation(timeoutMs));
    const body = Buffer.from(reply.body, reply.isBase64Encoded ? "base64" : "utf8");
    response.writeHead(reply.statusCode, { ...reply.headers, "content-length": body.length }).end(body);
  } catch (error) {
    console.error(error);
    response
      .writeHead(500, { "content-type": "application/json" })
      .end('{"message":"Internal Server Error"}');
  }
}

function toEvent({ method = "GET", url = "/", headersDistinct }: IncomingMessage, body: Buffer): HttpEvent {
  const headers = Object.fromEntries(
    Object.entries(headersDistinct).map(([name, all]) => [name, all?.join(",")]),
  );
  const [rawPath = "/", ...query] = url.split("?");
  const isText = /^text\/|json|xml/i.test(headers["content-type"] ?? "");
  return {
    rawPath,
    rawQueryString: query.join("?"),
    headers,
    body: body.length > 0 ? body.toString(isText ? "utf8" : "base64") : undefined,
    isBase64Encoded: body.length > 0 && !isText,
    requestContext: { requestId: randomUUID(), http: { method } },
  };
}
