import type { APIGatewayProxyEventV2 } from "aws-lambda";
import type { Client } from "../refunds/client.ts";
import type { ApiDeps } from "../refunds/create/api-deps.ts";

export type HttpEvent = Pick<
  APIGatewayProxyEventV2,
  "rawPath" | "rawQueryString" | "headers" | "body" | "isBase64Encoded"
> & { requestContext: { requestId: string; http: { method: string } } };

export interface HttpDeps extends ApiDeps {
  /** By the SHA-256, in hex, of one of its live keys. */
  findClient(keyHash: string): Promise<Client | undefined>;
  /** Looks at the secret again, as for an unknown key, if `wanted` is not among the names. */
  listClients(wanted?: string): Promise<Client[]>;
}

/** An authenticated request, as a route sees it. */
export interface Call {
  deps: ApiDeps;
  event: HttpEvent;
  client: Client;
  /** The path's one variable part, if it has one. */
  parameter: string;
}

export interface Reply {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
  /** For the log line. */
  facts?: { refundId?: string; code?: string };
}

export function json(statusCode: number, body: unknown, headers?: Reply["headers"]): Reply {
  return {
    statusCode,
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  };
}
