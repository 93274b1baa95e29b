import { Command, Option } from "commander";
import {
  CLIENT_NAME,
  liveKeys,
  parseClients,
  type StoredClient,
  serialiseClients,
} from "../../functions/platform/clients.ts";
import { isSafeUrl } from "../../functions/platform/settings.ts";
import { ROLES } from "../../functions/refunds/client.ts";
import { sha256 } from "../../functions/refunds/hash.ts";
import { HOUR_MS } from "../../functions/refunds/timing.ts";
import { newApiKey, newWebhookSecret } from "../keys.ts";
import { findDeployment, type Target, withTarget } from "./deployment.ts";
import { printJson, printTable } from "./print.ts";

interface Options extends Target {
  json?: boolean;
  role?: StoredClient["role"];
  webhookUrl?: string;
  removeWebhook?: boolean;
  newWebhookSecret?: boolean;
  overlapHours?: string;
}

/** The client as it should be stored, if at all, and the secrets to show this once. */
interface Edit {
  client?: StoredClient;
  key?: string;
  webhookSecret?: string;
}

export function clientsCommand(): Command {
  const clients = new Command("clients").description("manage a stage's API keys and webhooks");
  const define = (usage: string, description: string): Command =>
    withTarget(clients.command(usage)).description(description).option("--json", "print JSON");
  const role = (): Option => new Option("--role <role>", "what it may do").choices(ROLES);

  define("add <name>", "add a client, and show its key once")
    .addOption(role().default("storefront"))
    .option("--webhook-url <url>", "where its webhooks go (https)")
    .action((name: string, options: Options) => edit(name, options, (found) => add(name, found, options)));
  define("list", "list the clients").action(list);
  define("update <name>", "change a client's role or webhook")
    .addOption(role())
    .option("--webhook-url <url>", "where its webhooks go (https)")
    .option("--new-webhook-secret", "replace the secret that signs them")
    .addOption(new Option("--remove-webhook", "stop them").conflicts(["webhookUrl", "newWebhookSecret"]))
    .action(editExisting(update));
  define("rotate <name>", "issue a new key, and let the old ones lapse")
    .option("--overlap-hours <hours>", "how long the old keys go on working", "24")
    .action(editExisting(rotate));
  define("revoke <name>", "remove a client and all its keys").action(editExisting(() => ({})));
  return clients;
}

function add(name: string, found: StoredClient | undefined, options: Options): Edit {
  if (found) throw new Error(`Client ${name} exists. Use \`clients rotate\` or \`clients update\`.`);
  if (!CLIENT_NAME.test(name)) throw new Error("A name is 1 to 64 letters, digits, dots, hyphens, _ or @.");
  const key = newApiKey();
  return { key, ...update({ name, role: "storefront", keys: [{ sha256: sha256(key) }] }, options) };
}

function update(found: StoredClient, options: Options): Edit {
  const client = { ...found, role: options.role ?? found.role };
  const url = options.removeWebhook ? undefined : (options.webhookUrl ?? found.webhook?.url);
  if (url === undefined) {
    if (options.newWebhookSecret) throw new Error("This client has no webhook. Give --webhook-url.");
    return { client: { ...client, webhook: undefined } };
  }
  if (!isSafeUrl(url) || new URL(url).protocol !== "https:") {
    throw new Error("The webhook URL must be https, with no user name or password.");
  }
  const kept = options.newWebhookSecret ? undefined : found.webhook?.secret;
  const secret = kept ?? newWebhookSecret();
  return { client: { ...client, webhook: { url, secret } }, webhookSecret: kept ? undefined : secret };
}

function rotate(found: StoredClient, { overlapHours = "" }: Options): Edit {
  if (!/^\d{1,4}$/.test(overlapHours)) throw new Error("--overlap-hours takes a whole number up to 9999.");
  const lapse = new Date(Date.now() + Number(overlapHours) * HOUR_MS).toISOString();
  const old = liveKeys(found, Date.now()).map(({ sha256, expiresAt = lapse }) => ({
    sha256,
    expiresAt: Date.parse(expiresAt) < Date.parse(lapse) ? expiresAt : lapse,
  }));
  const key = newApiKey();
  return { key, client: { ...found, keys: [...old, { sha256: sha256(key) }] } };
}

function editExisting(change: (found: StoredClient, options: Options) => Edit) {
  return (name: string, options: Options): Promise<void> =>
    edit(name, options, (found) => {
      if (!found) throw new Error(`There is no client named ${name}. See \`clients list\`.`);
      return change(found, options);
    });
}

async function edit(name: string, options: Options, change: (found?: StoredClient) => Edit): Promise<void> {
  const { stackName, outputs, readSecret, writeSecret } = await findDeployment(options);
  const all = parseClients(await readSecret(outputs.ClientsSecret));
  const { client, key, webhookSecret } = change(all.find((other) => other.name === name));
  const others = all.filter((other) => other.name !== name);
  await writeSecret(outputs.ClientsSecret, serialiseClients(client ? [...others, client] : others));

  if (options.json) return printJson({ name, role: client?.role, key, webhookSecret, url: outputs.ApiUrl });
  console.log(
    `Client ${name} ${client ? "saved" : "revoked"} in ${stackName}. It takes effect within a minute.`,
  );
  if (key) console.log(`API URL: ${outputs.ApiUrl}\nAPI key, shown only now: ${key}`);
  if (webhookSecret) console.log(`Webhook secret, shown only now: ${webhookSecret}`);
}

async function list(options: Options): Promise<void> {
  const { outputs, readSecret } = await findDeployment(options);
  const rows = parseClients(await readSecret(outputs.ClientsSecret)).map((client) => {
    const keys = liveKeys(client, Date.now());
    return {
      name: client.name,
      role: client.role,
      keys: keys.length,
      oldKeyLapses: keys.findLast(({ expiresAt }) => expiresAt)?.expiresAt ?? null,
      // The rest of the URL may hold a token.
      webhook: client.webhook ? new URL(client.webhook.url).origin : null,
    };
  });
  if (options.json) printJson(rows);
  else printTable(rows, "No clients yet. Add one with `clients add`.");
}
