// The routes that a cold start loads. The rest are in routes.ts, which loads on first use.
import { ROLES, type Role } from "../refunds/ledger/client.ts";
import { json, type Reply, type Route } from "./call.ts";
import { postIntent } from "./intent-routes.ts";
import { getRefund, postRefund } from "./refund-routes.ts";

export const PAYERS: Role[] = ["storefront", "operator"];

const getHealth = async (): Promise<Reply> => json(200, { status: "ok" });

export const FIRST_ROUTES: Route[] = [
  { name: "createIntent", method: "POST", path: "/v1/refund-intents", roles: PAYERS, run: postIntent },
  { name: "createRefund", method: "POST", path: "/v1/refunds", roles: PAYERS, run: postRefund },
  { name: "getRefund", method: "GET", path: "/v1/refunds/{id}", roles: ROLES, run: getRefund },
  { name: "getHealth", method: "GET", path: "/health", roles: "public", run: getHealth },
];
