import { type Command, Option } from "commander";
import { isSafeUrl } from "../../functions/platform/settings.ts";
import { type Client, type ClientOptions, createClient } from "../client/index.ts";
import { findDeployment, type Target, withTarget } from "./deployment.ts";

const LOCAL_URL = "http://127.0.0.1:3000";

export interface Connection extends Target {
  url?: string;
  json?: boolean;
}

export type Api = (
  path: string,
  init?: { body?: object; headers?: Record<string, string> },
) => Promise<Response>;

export function withConnection(command: Command): Command {
  return withTarget(command)
    .addOption(new Option("--url <url>", `or the API's URL (default ${LOCAL_URL})`).env("NETPG_REFUNDS_URL"))
    .option("--json", "print JSON")
    .addHelpText("after", "\nThe API key is read from NETPG_REFUNDS_KEY.");
}

export async function connectRaw(options: Connection): Promise<Api> {
  const key = process.env.NETPG_REFUNDS_KEY?.trim() ?? "";
  if (!/^[!-~]+$/.test(key)) throw new Error("Set NETPG_REFUNDS_KEY to an API key.");
  const deployed = options.stage || options.stack ? await findDeployment(options) : undefined;
  const base = (deployed?.outputs.ApiUrl ?? options.url ?? LOCAL_URL).replace(/\/+$/, "");
  if (!isSafeUrl(base)) throw new Error("The API's URL must be https, or http on loopback.");

  return (path, { body, headers } = {}) =>
    fetch(base + path, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: { authorization: `Bearer ${key}`, "content-type": "application/json", ...headers },
      redirect: "manual",
      signal: AbortSignal.timeout(35_000),
    }).catch((error: Error & { cause?: { code?: string } }) => {
      throw new Error(`No reply from ${base} (${error.cause?.code ?? error.name}).`);
    });
}

/** Someone is waiting at a terminal, so by default it gives up sooner than a storefront would. */
export async function connect(options: Connection, patience?: Partial<ClientOptions>): Promise<Client> {
  const key = process.env.NETPG_REFUNDS_KEY?.trim() ?? "";
  if (!/^[!-~]+$/.test(key)) throw new Error("Set NETPG_REFUNDS_KEY to an API key.");
  const deployed = options.stage || options.stack ? await findDeployment(options) : undefined;
  const url = deployed?.outputs.ApiUrl ?? options.url ?? LOCAL_URL;
  if (!isSafeUrl(url)) throw new Error("The API's URL must be https, or http on loopback.");
  return createClient({ url, key, maxAttempts: 3, maxWaitMs: 5000, ...patience });
}
