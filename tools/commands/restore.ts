import { readFile, writeFile } from "node:fs/promises";
import { Command } from "commander";
import { latestAttempts } from "../../functions/refunds/gateway/health.ts";
import { setRetirement } from "../../functions/refunds/gateway/retirement.ts";
import { readPause } from "../../functions/refunds/records/pause.ts";
import type { Client, Intent, Refund } from "../client/index.ts";
import { type Connection, connect, EXIT_NEEDS_PERSON, PATIENT, withConnection } from "./api-client.ts";
import { findDeployment, type Target, withTarget } from "./deployment.ts";
import { collect, findRefunds } from "./paging.ts";
import { plain, printJson } from "./print.ts";
import { refill } from "./refill.ts";

export const restoreCommand = new Command("restore").description(
  "move to a table that was restored from a backup",
);

withConnection(restoreCommand.command("export <file>"))
  .description("write the old table's refunds and intents to a new file")
  .action(async (file: string, options: Connection) => {
    const client = await connectStopped(options);
    const { data: intents } = await collect((paging) => client.intentPage(paging));
    // A list shows an intent as it was last stored. Reading it alone brings it up to date.
    for (const [index, { id, status }] of intents.entries()) {
      if (status === "waiting" || status === "offered") intents[index] = await client.getIntent(id);
    }
    const { data } = await findRefunds(client);
    // Never overwrite: after the switch, the first export is the only record of the refunds in the gap.
    await writeFile(file, JSON.stringify({ data, intents }, null, 2), { flag: "wx" });
    if (options.json) printJson({ refunds: data.length, intents: intents.length });
    else console.log(`Exported ${data.length} refunds and ${intents.length} intents.`);
  });
withConnection(restoreCommand.command("refill <file>"))
  .description("put back what the restored table lacks; nothing is sent (exits 3 if a person is needed)")
  .action(async (file: string, options: Connection) => {
    const { data, intents } = await readExport(file);
    const left = await refill(await connectStopped(options), data, intents ?? []);
    if (!intents) console.error("This file has no intents, so only refunds were put back.");
    if (options.json) printJson({ data: left });
    else for (const { id, problem } of left) console.log(plain(`${id} ${problem}`));
    if (left.length > 0) process.exitCode = EXIT_NEEDS_PERSON;
  });
withTarget(restoreCommand.command("retire <old-table>"))
  .description("stop a table that the deployed one has replaced from ever paying again")
  .action(retire);
withTarget(restoreCommand.command("abandon"))
  .description("put the deployed table back into use, after the restore that replaced it was given up")
  .action(abandon);

async function connectStopped(options: Connection): Promise<Client> {
  const client = await connect(options, PATIENT);
  if ((await client.status()).stopped) return client;
  throw new Error("Refunds are not stopped. Deploy with refundsStopped first, so that no refund is missed.");
}

async function readExport(file: string): Promise<{ data: Refund[]; intents?: Intent[] }> {
  const text = await readFile(file, "utf8");
  try {
    const exported = JSON.parse(text);
    const isWhole = !exported.nextCursor && exported.data.every(({ id }: Refund) => id.startsWith("rf_"));
    if (isWhole) return exported;
  } catch {
    // Whatever is wrong with it, the advice is the same.
  }
  throw new Error(`${file} is not a whole file from \`restore export\` or \`refunds export --json\`.`);
}

/** This and `abandon` use AWS credentials, since the API sees only one table. */
async function retire(oldName: string, target: Target): Promise<void> {
  const { table, openTable } = await findDeployment(target);
  if (oldName === table.name) throw new Error(`${oldName} is in use. Switch to the restored table first.`);
  await setRetirement(openTable(oldName).store, { table: oldName, replacedBy: table.name });
  console.log(`${oldName} is retired. A deploy that goes back to it will send no refunds.`);
}

async function abandon(target: Target): Promise<void> {
  const { table, openTable, outputs } = await findDeployment(target);
  const { retired } = await readPause({ store: table.store, policy: { table: table.name } });
  if (!retired) throw new Error(`${table.name} is not retired, so nothing was changed.`);
  if (outputs.RefundsStopped !== "true") throw new Error("Deploy with refundsStopped first.");

  const restored = openTable(retired.replacedBy);
  if (await restored.describe()) {
    const [latest] = await latestAttempts(restored);
    if (latest && !(await table.store.read("refund", latest.id))) {
      throw new Error(`${restored.name} has sent refunds, such as ${latest.id}, which ${table.name} would pay again.
Nothing was changed. Set restoredTableName to ${restored.name}, and deploy.`);
    }
    await setRetirement(restored.store, { table: restored.name, replacedBy: table.name });
  }
  await setRetirement(table.store, undefined);
  console.log(`${table.name} is back in use. To resume, remove refundsStopped and deploy.`);
}
