import { statementPath } from "../simulator/statement.ts";
import type { Generated } from "./credentials.ts";
import type { LocalOptions } from "./options.ts";

/** Prints only the keys that were generated here. For a key that the user gave, it prints the variable's name. */
export function banner(url: string, options: LocalOptions, generated: Generated): string {
  const shown = (name: keyof Generated, variable: string): string =>
    options[name] ? variable : generated[name];
  const storefrontKey = shown("storefrontKey", "$STOREFRONT_KEY");
  const refund = JSON.stringify({ crossReference: "1001", amount: 1250, reference: "first-refund" });
  const headers = `-H "Authorization: Bearer ${storefrontKey}"`;

  return [
    `netpg-refunds is listening on ${url}`,
    "",
    `  Gateway         ${options.netpgUrl ? new URL(options.netpgUrl).origin : "the built-in simulator (no money moves)"}`,
    `  Data            ${options.dataDir}`,
    ...(options.netpgUrl ? [] : [`  Statement       ${statementPath(options.dataDir)}`]),
    `  Console         ${url}/console`,
    `  Storefront key  ${storefrontKey}`,
    `  Operator key    ${shown("operatorKey", "$OPERATOR_KEY")}`,
    `  Viewer key      ${shown("viewerKey", "$VIEWER_KEY")}`,
    ...(options.webhookUrl ? [`  Webhook secret  ${shown("webhookSecret", "$WEBHOOK_SECRET")}`] : []),
    ...(options.refundsStopped === "true" ? ["", "REFUNDS_STOPPED is set: new refunds get a 503."] : []),
    "",
    "Make a refund:",
    "",
    `curl -i ${url}/v1/refund-intents ${headers} -H "Content-Type: application/json" -d '${refund}'`,
    "",
  ].join("\n");
}
