import { Command } from "commander";
import { withConnection } from "./api-client.ts";
import { bulkCommand } from "./refunds-bulk.ts";
import { addCaseCommands } from "./refunds-cases.ts";
import { addCreateCommands } from "./refunds-create.ts";
import { addReadCommands } from "./refunds-read.ts";

export function refundsCommand(): Command {
  const refunds = new Command("refunds").description("work with refunds, over the API");
  addReadCommands(refunds);
  addCreateCommands(refunds);
  refunds.addCommand(withConnection(bulkCommand()));
  addCaseCommands(refunds);
  return refunds;
}
