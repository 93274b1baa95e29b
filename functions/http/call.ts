import type { APIGatewayProxyEventV2 } from "aws-lambda";
import type { Client, Role } from "../refunds/ledger/client.ts";
import type { PayingPorts } from "../refunds/ports.ts";

export type HttpEvent = Pick<
  APIGatewayProxyEventV2,
  "rawPath" | "rawQueryString" | "headers" | "body" | "isBase64Encoded"
> & { requestContext: { requestId: string; domainName?: string; http: { method: string } } };

export interface HttpDeps extends PayingPorts {
  /** Finds a client by the SHA-256, in hex, of one of its current API keys. */
  findClient(keyHash: string): Promise<Client | undefined>;
  /** If no client is named `wanted`, it reads the clients secret again, in case that one was just added. */
  listClients(wanted?: string): Promise<Client[]>;
}

/** A request, as a route sees it. */
export interface PublicCall {
  deps: HttpDeps;
  event: HttpEvent;
  /** The path's one variable part, if it has one. */
  parameter: string;
}

export interface Call extends PublicCall {
  client: Client;
  apiKey: string;
}

export interface Reply {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
  isBase64Encoded?: boolean;
  /** For the log line. */
  facts?: { refundId?: string; intentId?: string; code?: string };
}

/** `name` is its operation ID in the OpenAPI document. */
export type Route = { name: string; method: "GET" | "POST"; path: string } & (
  | { roles: "public"; run(call: PublicCall): Promise<Reply> }
  | { roles: readonly Role[]; run(call: Call): Promise<Reply> }
);

export function json(statusCode: number, body: unknown, headers?: Reply["headers"]): Reply {
  return {
    statusCode,
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  };
}
