import { type Command, Option } from "commander";
import { isSafeUrl } from "../../functions/common/urls.ts";
import { type Client, type ClientOptions, createClient } from "../client/index.ts";
import { findDeployment, type Target, withTarget } from "./deployment.ts";

const LOCAL_URL = "http://127.0.0.1:3000";

/** Someone is waiting at a terminal, so a command waits no longer than one slow refund takes. */
export const BRIEF = { maxAttempts: 3, maxWaitMs: 2000, maxElapsedMs: 35_000 };

/** A long job is likely to be throttled, so it retries more often. */
export const PATIENT = { maxAttempts: 8, maxElapsedMs: 35_000 };

/** The exit code for "a person must look", which a script must be able to tell from "nothing was done". */
export const EXIT_NEEDS_PERSON = 3;

export interface Connection extends Target {
  url?: string;
  json?: boolean;
}

export function withConnection(command: Command): Command {
  return withTarget(command)
    .addOption(new Option("--url <url>", `or the API's URL (default ${LOCAL_URL})`).env("NETPG_REFUNDS_URL"))
    .option("--json", "print JSON")
    .addHelpText("after", "\nThe API key is read from NETPG_REFUNDS_KEY.");
}

/** Adds a subcommand that calls the API. */
export function addApiCommand(parent: Command, usage: string, description: string): Command {
  return withConnection(parent.command(usage)).description(description);
}

/** A command's own flags are named after the API's fields, so they are sent as they are. */
export function fieldsOf<T extends Connection>(options: T): Omit<T, keyof Connection> {
  const { stage, stack, region, url, json, ...fields } = options;
  return fields;
}

export async function connect(
  options: Connection,
  patience: Partial<ClientOptions> = BRIEF,
): Promise<Client> {
  const key = process.env.NETPG_REFUNDS_KEY?.trim() ?? "";
  if (!/^[!-~]+$/.test(key)) throw new Error("Set NETPG_REFUNDS_KEY to an API key.");
  const deployed = options.stage || options.stack ? await findDeployment(options) : undefined;
  const url = deployed?.outputs.DirectUrl ?? options.url ?? LOCAL_URL;
  if (!isSafeUrl(url)) throw new Error("The API's URL must be https, or http on loopback.");
  return createClient({ url, key, ...patience });
}
