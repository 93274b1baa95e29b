import { writeFile } from "node:fs/promises";
import { Command, Option } from "commander";
import type { Filters, Finding } from "../client/index.ts";
import { addApiCommand, type Connection, connect, fieldsOf, PATIENT } from "./api-client.ts";
import { count } from "./numbers.ts";
import { findRefunds } from "./paging.ts";
import { printJson } from "./print.ts";
import { printRefund, printRefunds } from "./print-refund.ts";
import { bulkCommand } from "./refunds-bulk.ts";
import { addCreateCommands } from "./refunds-create.ts";

/** The webhook states in which a storefront does not hear of a change. */
const NOT_DELIVERED = ["none", "failing", "dropped"];

export const refundsCommand = new Command("refunds").description("work with refunds, over the API");
const add = (usage: string, description: string): Command =>
  addApiCommand(refundsCommand, usage, description);

withFilters(add("list", "list refunds, newest first"))
  .option("--limit <count>", "how many to show", count, 50)
  .action(async ({ limit, ...options }: Connection & Filters & { limit: number }) => {
    const found = await findRefunds(await connect(options), fieldsOf(options), limit);
    if (options.json) return printJson(found);
    printRefunds(found.data, "No refunds match.");
    if (found.nextCursor) console.error("There may be more. Raise --limit, or use `refunds export`.");
  });
add("show <id>", "show a refund and its history").action(async (id: string, options: Connection) =>
  printRefund(await (await connect(options)).get(id), options),
);
withFilters(add("export", "write every matching refund as CSV"))
  .option("--output <file>", "where to write it (default: stdout)")
  .action(async ({ output, ...options }: Connection & Filters & { output?: string }) => {
    const client = await connect(options, PATIENT);
    const content = options.json
      ? JSON.stringify(await findRefunds(client, fieldsOf(options)), null, 2)
      : await client.exportCsv(fieldsOf(options));
    // It is written only once it is complete, so a failed export cannot be mistaken for a short one.
    if (output) await writeFile(output, content);
    else process.stdout.write(content);
  });
addCreateCommands(refundsCommand);
refundsCommand.addCommand(bulkCommand);
add("acknowledge <id>", "stop a case's reminders")
  .option("--note <text>", "what you are doing about it")
  .action(async (id: string, options: Connection & { note?: string }) => {
    printRefund(await (await connect(options)).acknowledge(id, fieldsOf(options)), options);
  });
addFindingCommand("resolve", "close a case");
addFindingCommand("correct", "change a final status that is wrong; nothing is sent to NetPG");
add("note <id>", "add a note to a refund's history")
  .requiredOption("--note <text>", "such as the bank's trace number")
  .action(async (id: string, options: Connection & { note: string }) => {
    printRefund(await (await connect(options)).addNote(id, fieldsOf(options)), options);
  });

function withFilters(command: Command): Command {
  return command
    .option("--q <text>", "with these words in an ID, sale, reference, reason or metadata value")
    .option("--cross-reference <reference>", "of this sale")
    .option("--reference <text>", "with this reference")
    .option("--status <status>", "pending, succeeded, failed or unknown")
    .option("--case <filter>", "open, acknowledged, closed, unclosed, or a kind of case")
    .option("--per-customer", "leave out failed attempts that a later attempt or payment has replaced")
    .option("--from <time>", "created on or after")
    .option("--to <time>", "created on or before")
    .option("--time-zone <zone>", "of --from, --to and an export's createdAtLocal, such as Europe/London");
}

function addFindingCommand(action: "resolve" | "correct", description: string): void {
  const outcomes = new Option("--outcome <outcome>", "what happened").choices(["succeeded", "failed"]);
  add(`${action} <id>`, description)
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
