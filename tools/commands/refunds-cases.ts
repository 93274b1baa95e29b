import { type Command, Option } from "commander";
import type { Finding } from "../client/index.ts";
import { addApiCommand, type Connection, connect, fieldsOf } from "./api-client.ts";
import { count } from "./numbers.ts";
import { printRefund } from "./print-refund.ts";

/** The webhook states in which a storefront does not hear of a change. */
const NOT_DELIVERED = ["none", "failing", "dropped"];

export function addCaseCommands(refunds: Command): void {
  addApiCommand(refunds, "acknowledge <id>", "stop a case's reminders")
    .option("--note <text>", "what you are doing about it")
    .action(async (id: string, options: Connection & { note?: string }) => {
      printRefund(await (await connect(options)).acknowledge(id, fieldsOf(options)), options);
    });
  addFindingCommand(refunds, "resolve", "close a case");
  addFindingCommand(refunds, "correct", "change a final status that is wrong; nothing is sent to NetPG");
  addApiCommand(refunds, "note <id>", "add a note to a refund's history")
    .requiredOption("--note <text>", "such as the bank's trace number")
    .action(async (id: string, options: Connection & { note: string }) => {
      printRefund(await (await connect(options)).addNote(id, fieldsOf(options)), options);
    });
}

function addFindingCommand(refunds: Command, action: "resolve" | "correct", description: string): void {
  const outcomes = new Option("--outcome <outcome>", "what happened").choices(["succeeded", "failed"]);
  addApiCommand(refunds, `${action} <id>`, description)
    .addOption(outcomes.makeOptionMandatory())
    .requiredOption("--note <text>", "how you know")
    .option("--gateway-reference <reference>", "NetPG's reference for the refund")
    .option("--version <number>", "the version that `show` gave; refuse if it has changed since", count)
    .action(async (id: string, options: Connection & Finding) => {
      const refund = await (await connect(options))[action](id, fieldsOf(options));
      printRefund(refund, options);
      const finding = refund.history.findLast(({ note }) => note === options.note.trim());
      if (finding?.actor === refund.client || !NOT_DELIVERED.includes(refund.webhook ?? "")) return;
      console.error(
        `${refund.client} has not been told: it has no webhook that works. Ask its owner to read this refund from the API, and to act only on its status.`,
      );
    });
}
