// Every route. This is the one entry that loads on demand: more would make the bundler split the shared
// code into more files, and a cold start must open each of those.
import { ROLES, type Role } from "../refunds/ledger/client.ts";
import { json, type Reply, type Route } from "./call.ts";
import { getConsoleFile } from "./console-files.ts";
import * as decisions from "./decision-routes.ts";
import { FIRST_ROUTES, PAYERS } from "./first-routes.ts";
import * as forms from "./form-routes.ts";
import { openApiDocument } from "./openapi.ts";
import * as operator from "./operator-routes.ts";
import * as reports from "./report-routes.ts";
import * as sales from "./sale-routes.ts";

const STAFF: Role[] = ["viewer", "operator"];
const OPERATORS: Role[] = ["operator"];

const getOpenApi = async (): Promise<Reply> => json(200, openApiDocument(ROUTES));

// biome-ignore format: it reads as a table
export const ROUTES: Route[] = [
  ...FIRST_ROUTES,
  { name: "getIntentPage",       method: "GET",  path: "/v1/refund-intents",                 roles: ROLES,     run: reports.listIntents },
  { name: "getIntent",           method: "GET",  path: "/v1/refund-intents/{id}",            roles: ROLES,     run: decisions.getIntent },
  { name: "payIntent",           method: "POST", path: "/v1/refund-intents/{id}/pay",        roles: OPERATORS, run: decisions.postPay },
  { name: "cancelIntent",        method: "POST", path: "/v1/refund-intents/{id}/cancel",     roles: PAYERS,    run: decisions.postCancel },
  { name: "settleIntent",        method: "POST", path: "/v1/refund-intents/{id}/settle",     roles: OPERATORS, run: decisions.postSettle },
  { name: "restoreIntent",       method: "POST", path: "/v1/restored-intents",               roles: OPERATORS, run: decisions.postRestoredIntent },
  { name: "listRefunds",         method: "GET",  path: "/v1/refunds",                        roles: ROLES,     run: reports.listRefunds },
  { name: "acknowledgeRefund",   method: "POST", path: "/v1/refunds/{id}/acknowledge",       roles: OPERATORS, run: operator.postAcknowledge },
  { name: "resolveRefund",       method: "POST", path: "/v1/refunds/{id}/resolve",           roles: OPERATORS, run: operator.postResolve },
  { name: "correctRefund",       method: "POST", path: "/v1/refunds/{id}/correct",           roles: OPERATORS, run: operator.postCorrect },
  { name: "noteRefund",          method: "POST", path: "/v1/refunds/{id}/note",              roles: OPERATORS, run: operator.postNote },
  { name: "recordOutsideRefund", method: "POST", path: "/v1/outside-refunds",                roles: OPERATORS, run: operator.postOutsideRefund },
  { name: "createRefundForm",    method: "POST", path: "/v1/refund-forms",                   roles: PAYERS,    run: forms.postRefundForm },
  { name: "getSale",             method: "GET",  path: "/v1/sales/{crossReference}",         roles: ROLES,     run: sales.getSale },
  { name: "blockSale",           method: "POST", path: "/v1/sales/{crossReference}/block",   roles: OPERATORS, run: sales.postBlock },
  { name: "unblockSale",         method: "POST", path: "/v1/sales/{crossReference}/unblock", roles: OPERATORS, run: sales.postUnblock },
  { name: "reportBatch",         method: "POST", path: "/v1/batches",                        roles: OPERATORS, run: operator.postBatch },
  { name: "getTotals",           method: "GET",  path: "/v1/totals",                         roles: STAFF,     run: reports.getTotals },
  { name: "getStatus",           method: "GET",  path: "/v1/status",                         roles: STAFF,     run: reports.getStatus },
  { name: "getIdentity",         method: "GET",  path: "/v1/me",                             roles: ROLES,     run: reports.getIdentity },
  { name: "showForm",            method: "GET",  path: "/refund",                            roles: "public",  run: forms.showForm },
  { name: "postForm",            method: "POST", path: "/refund",                            roles: "public",  run: forms.postForm },
  { name: "getOpenApi",          method: "GET",  path: "/openapi.json",                      roles: "public",  run: getOpenApi },
  { name: "getConsole",          method: "GET",  path: "/console",                           roles: "public",  run: getConsoleFile },
  { name: "getConsoleFile",      method: "GET",  path: "/console/{file}",                    roles: "public",  run: getConsoleFile },
];
