import { Command, Option } from "commander";
import { formatMoney } from "../../functions/common/money.ts";
import type { Sale, Unblock } from "../client/index.ts";
import { type Connection, connect, fieldsOf, withConnection } from "./api-client.ts";
import { minorUnits } from "./numbers.ts";
import { printColumns, printJson, printSection } from "./print.ts";
import { intentSummaryOf, printRefunds } from "./print-refund.ts";

export const salesCommand = new Command("sales").description("look at sales and block them, over the API");

const add = (name: string, call: "sale" | "blockSale" | "unblockSale"): Command =>
  withConnection(salesCommand.command(`${name} <cross-reference>`)).action(
    async (crossReference: string, options: Connection & Unblock) => {
      const client = await connect(options);
      const sale = await client[call](crossReference, fieldsOf(options));
      if (options.json) printJson(sale);
      else printSale(sale, (await client.me()).currency);
    },
  );
add("show", "sale").description("show a sale's balance, refunds and intents");
add("block", "blockSale")
  .description("stop all refunds of a sale, as for a chargeback")
  .option("--amount <minor units>", "how much is disputed", minorUnits)
  .requiredOption("--note <text>", "why");
add("unblock", "unblockSale")
  .description("lift a block; unless the dispute was lost, the service then sends the sale's waiting refunds")
  .addOption(
    new Option("--outcome <outcome>", "a lost dispute is recorded as a refund").choices(["won", "lost"]),
  )
  .option("--amount <minor units>", "how much was lost (default: the disputed amount)", minorUnits)
  .requiredOption("--note <text>", "why");

function printSale(sale: Sale, currency: string): void {
  const money = (amount: number | null): string =>
    typeof amount === "number" ? formatMoney(amount, currency) : "not known";
  const hold = sale.blocked ? "yes, it is blocked" : "yes, until its case is resolved";
  printColumns([
    ["sale", sale.crossReference],
    ["total", money(sale.saleAmount)],
    ["refunded", money(sale.refunded)],
    ["may have been paid", money(sale.reserved)],
    ["paid or on its way", money(sale.committed)],
    ["left", money(sale.remaining)],
    ...(sale.blocked ? [["disputed", money(sale.disputedAmount)]] : []),
    ["on hold", sale.onHold ? hold : "no"],
    ...(sale.blocks ?? []).map(({ at, actor, blocked, note, outcome }) => [
      blocked ? "blocked" : `unblocked${outcome ? ` (${outcome})` : ""}`,
      `${at} by ${actor}: ${note}`,
    ]),
  ]);
  console.log();
  printRefunds(sale.refunds, "No refunds.");
  printSection(sale.intents.map(intentSummaryOf).map(({ id, ...rest }) => ({ liveIntent: id, ...rest })));
  if (sale.truncated) console.error("There are more. Use `refunds export --cross-reference`.");
}
