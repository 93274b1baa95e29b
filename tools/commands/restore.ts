import { readFile, writeFile } from "node:fs/promises";
import { Command } from "commander";
import type { Client, Intent, Refund } from "../client/index.ts";
import { type Connection, connect, EXIT_NEEDS_PERSON, PATIENT, withConnection } from "./api-client.ts";
import { withTarget } from "./deployment.ts";
import { collect, findRefunds } from "./paging.ts";
import { plain, printJson } from "./print.ts";
import { refill } from "./refill.ts";
import { abandon, retire } from "./restore-tables.ts";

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
