import { isDeepStrictEqual } from "node:util";
import { Command, Option } from "commander";
import { liveKeys, parseClients, type StoredClient } from "../../functions/platform/clients.ts";
import { ROLES } from "../../functions/refunds/ledger/client.ts";
import {
  add,
  DEFAULT_OVERLAP_HOURS,
  type Edit,
  type EditOptions,
  GUARDS,
  rotate,
  serialiseForDeployment,
  update,
} from "./client-edits.ts";
import { findDeployment, type Target, withTarget } from "./deployment.ts";
import { printJson, printTable } from "./print.ts";

type Options = Target & Omit<EditOptions, "deployedFormat"> & { json?: boolean };

export const clientsCommand = new Command("clients").description(
  "manage a stage's API keys, limits and webhooks",
);

const define = (usage: string, description: string): Command =>
  withTarget(clientsCommand.command(usage)).description(description).option("--json", "print JSON");
const withSettings = (command: Command, role?: string): Command =>
  command
    .addOption(new Option("--role <role>", "what it may do").choices(ROLES).default(role))
    .option("--max-refund <minor units>", 'its largest refund, or "none"')
    .option("--daily-limit <minor units>", 'the most it may refund in a UTC day, or "none"')
    .addOption(new Option("--guard <by>", "use amount if each click makes a new reference").choices(GUARDS))
    .option("--webhook-url <url>", "where its webhooks go (https)");

withSettings(define("add <name>", "add a client, and show its key once"), "storefront").action(
  (name: string, given: Options) =>
    edit(name, given, (found, options) => {
      if (found) throw new Error(`Client ${name} exists. Use \`clients rotate\` or \`clients update\`.`);
      return add(name, options);
    }),
);
define("list", "list the clients").action(list);
withSettings(define("update <name>", "change a client's role, limits, guard or webhook"))
  .option("--new-webhook-secret", "replace the secret that signs them")
  .option("--overlap-hours <hours>", `how long the old secret signs too (default ${DEFAULT_OVERLAP_HOURS})`)
  .addOption(new Option("--remove-webhook", "stop them").conflicts(["webhookUrl", "newWebhookSecret"]))
  .action(editExisting(update));
define("rotate <name>", "issue a new key, and let the old ones expire")
  .option("--overlap-hours <hours>", "how long the old keys go on working", DEFAULT_OVERLAP_HOURS)
  .action(async (name: string, given: Options) => {
    await editExisting(rotate)(name, given);
    if (Number(given.overlapHours) === 0) console.error(leakedKeyAdvice(name, given));
  });
define("revoke <name>", "remove a client and all its keys").action(editExisting(() => ({})));

/** A waiting refund belongs to its client and not to a key, so replacing a leaked key does not stop it. */
function leakedKeyAdvice(name: string, { stage = "dev", stack, region }: Target): string {
  const target = (stack ? `--stack ${stack}` : `--stage ${stage}`) + (region ? ` --region ${region}` : "");
  return `Refunds that ${name} asked for with the old key, and that are waiting, will still be sent.
If the key leaked, hold them, find them, and cancel each one that is not genuine:
  netpg-refunds clients update ${name} --max-refund 0 ${target}
  netpg-refunds intents list --status waiting --limit 1000 ${target}
  netpg-refunds intents cancel <id> --note "leaked key" ${target}
Then put its --max-refund back, and pay the genuine ones from To do in the console.`;
}

function editExisting(change: (found: StoredClient, options: EditOptions) => Edit) {
  return (name: string, given: Options): Promise<void> =>
    edit(name, given, (found, options) => {
      if (!found) throw new Error(`There is no client named ${name}. See \`clients list\`.`);
      return change(found, options);
    });
}

async function edit(
  name: string,
  given: Options,
  change: (found: StoredClient | undefined, options: EditOptions) => Edit,
): Promise<void> {
  const { stackName, outputs, editSecret } = await findDeployment(given);
  const deployedFormat = Number(outputs.ClientsFormat);
  const { client, key, webhookSecret, same } = await editSecret(outputs.ClientsSecret, (secret = "") => {
    const all = parseClients(secret);
    const found = all.find((other) => other.name === name);
    const result = change(found, { ...given, deployedFormat });
    const others = all.filter((other) => other.name !== name);
    const text = serialiseForDeployment(result.client ? [...others, result.client] : others, deployedFormat);
    const same = isDeepStrictEqual(parseClients(text), [...others, found]);
    return { result: { ...result, same }, text: same ? secret : text };
  });

  if (given.json) return printJson({ name, role: client?.role, key, webhookSecret, url: outputs.ApiUrl });
  if (same)
    return console.log(`Client ${name} in ${stackName} already has those settings. Nothing was changed.`);
  console.log(
    `Client ${name} ${client ? "saved" : "revoked"} in ${stackName}. It takes effect within a minute.`,
  );
  if (key) console.log(`API URL: ${outputs.ApiUrl}\nAPI key, shown only now: ${key}`);
  if (webhookSecret) console.log(`Webhook secret, shown only now: ${webhookSecret}`);
  if (given.newWebhookSecret) {
    const until = client?.webhook?.previous?.expiresAt;
    console.log(until ? `The old secret signs too until ${until}.` : "No other secret signs from now on.");
  }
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
      maxRefund: client.maxRefund ?? null,
      dailyLimit: client.dailyLimit ?? null,
      guard: client.guard ?? "reference",
    };
  });
  if (options.json) printJson(rows);
  else printTable(rows, "No clients yet. Add one with `clients add`.");
}
