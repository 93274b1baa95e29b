import { Command, Option } from "commander";
import type { Finding } from "../client/index.ts";
import { type Connection, connect } from "./api-client.ts";
import { count } from "./numbers.ts";
import { printRefund } from "./print-refund.ts";

export function acknowledgeCommand(): Command {
  return new Command("acknowledge")
    .description("stop a case's reminders")
    .argument("<id>")
    .option("--note <text>", "what you are doing about it")
    .action(async (id: string, options: Connection & { note?: string }) => {
      const client = await connect(options);
      printRefund(await client.acknowledge(id, { note: options.note }), options);
    });
}

export function resolveCommand(): Command {
  return findingCommand("resolve").description("close a case");
}

export function correctCommand(): Command {
  return findingCommand("correct").description(
    "change a final status that is wrong; nothing is sent to NetPG",
  );
}

function findingCommand(action: "resolve" | "correct"): Command {
  return new Command(action)
    .argument("<id>")
    .addOption(
      new Option("--outcome <outcome>", "what happened")
        .choices(["succeeded", "failed"])
        .makeOptionMandatory(),
    )
    .requiredOption("--note <text>", "how you know")
    .option("--gateway-reference <reference>", "NetPG's reference for the refund")
    .option("--version <number>", "the version that `show` gave; refuse if it has changed since", count)
    .action(async (id: string, options: Connection & Finding) => {
      const { outcome, note, gatewayReference, version } = options;
      const client = await connect(options);
      printRefund(await client[action](id, { outcome, note, gatewayReference, version }), options);
    });
}
