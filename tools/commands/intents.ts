import { createInterface } from "node:readline";
import { Command } from "commander";
import { formatMoney } from "../../functions/common/money.ts";
import { warningsOf } from "../../functions/refunds/ledger/reasons.ts";
import {
  ApiError,
  type Client,
  type Intent,
  type IntentFilters,
  type IntentRequest,
} from "../client/index.ts";
import { addApiCommand, type Connection, connect, EXIT_NEEDS_PERSON, fieldsOf } from "./api-client.ts";
import { describeRefund } from "./explain.ts";
import { count, minorUnits } from "./numbers.ts";
import { collect } from "./paging.ts";
import { plain, printJson, printTable } from "./print.ts";
import { intentSummaryOf, printIntent } from "./print-refund.ts";
import { withRequest } from "./refunds-create.ts";

const EXITS = "(exits 0 if paid, 3 if the service has it or may have, 1 if refused)";
const VERSION = "the version that `show` gave; refuse if it has changed since";

type Decision = Connection & { note: string; version?: number };

export const intentsCommand = new Command("intents").description(
  "ask for refunds, and decide on those that wait",
);

const add = (usage: string, description: string): Command =>
  addApiCommand(intentsCommand, usage, description);

withRequest(add("create", `refund a sale, now or as soon as it can be ${EXITS}`))
  .requiredOption("--reference <text>", "names this one refund; use the storefront's, if it has one")
  .option(
    "--already-refunded <minor units>",
    "the sale's refunds that you know of; refuse if it has had more",
    minorUnits,
  )
  .action(async (options: Connection & IntentRequest) => {
    const client = await connect(options);
    await report(client.createIntent(fieldsOf(options), { allowAnyReference: true }), options);
  });
add("list", "list intents, newest first")
  .option("--status <status>", "offered, waiting, paid, declined or cancelled")
  .option("--waiting-for <what>", "gateway, sale, answer, resend, caller or person")
  .option("--q <text>", "with these words in an ID, sale, reference, reason or metadata value")
  .option("--cross-reference <reference>", "of this sale")
  .option("--reference <text>", "with this reference")
  .option("--limit <count>", "how many to show", count, 50)
  .action(list);
add("show <id>", "show an intent and its history").action(async (id: string, options: Connection) => {
  printIntent(await (await connect(options)).getIntent(id), options);
});
add("pay <id>", `send an intent now, under your own limits ${EXITS}`)
  .option("--note <text>", "what you checked")
  .option("--version <number>", VERSION, count)
  .option("--yes", "at a terminal, do not ask before paying one that has a warning")
  .action(pay);
add("settle <id>", "record that another refund of the sale has paid an intent; nothing is sent")
  .requiredOption("--refund <id>", "the succeeded refund that paid it")
  .requiredOption("--note <text>", "how you know")
  .option("--version <number>", VERSION, count)
  .action(async (id: string, options: Decision & { refund: string }) => {
    printIntent(await (await connect(options)).settleIntent(id, fieldsOf(options)), options);
  });
add("cancel <id>", "end an intent for good, unless it was or may have been paid")
  .requiredOption("--note <text>", "why it is not owed")
  .option("--version <number>", VERSION, count)
  .action(async (id: string, options: Decision) => {
    printIntent(await (await connect(options)).cancelIntent(id, fieldsOf(options)), options);
  });

async function list({ limit, ...options }: Connection & IntentFilters & { limit: number }): Promise<void> {
  const client = await connect(options);
  const found = await collect((paging) => client.intentPage({ ...fieldsOf(options), ...paging }), limit);
  if (options.json) return printJson(found);
  printTable(found.data.map(intentSummaryOf), "No intents match.");
  if (found.nextCursor) console.error("There may be more. Raise --limit.");
}

async function pay(id: string, options: Decision & { yes?: boolean }): Promise<void> {
  const { note, version, yes } = options;
  const client = await connect(options);
  const shown = process.stdin.isTTY && !yes ? await client.getIntent(id) : undefined;
  if (shown) await confirmWarnings(client, shown);
  // With the version that was shown, a refund that arrives while the operator reads stops the payment.
  await report(client.payIntent(id, { note, version: version ?? shown?.version }), options);
}

async function confirmWarnings(client: Client, intent: Intent): Promise<void> {
  const warnings = warningsOf(intent);
  if (warnings.length === 0) return;
  for (const { title, text } of warnings) console.error(`${title}. ${text}`);
  // A service before 0.4 sends no `alike`.
  for (const id of intent.alike ?? []) console.error(plain(`  ${describeRefund(await client.get(id))}`));

  const amount = formatMoney(intent.amount, intent.currency);
  process.stderr.write(plain(`Pay ${amount} for ${intent.reference ?? intent.id} anyway? [y/N] `));
  const lines = createInterface({ input: process.stdin });
  const { value: answer = "" } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error("Nothing was sent.");
}

async function report(asking: Promise<Intent>, options: Connection): Promise<void> {
  try {
    const intent = await asking;
    printIntent(intent, options);
    if (intent.status !== "paid") process.exitCode = intent.status === "waiting" ? EXIT_NEEDS_PERSON : 1;
  } catch (error) {
    if (!(error instanceof ApiError && error.mayHaveArrived)) throw error;
    console.error(plain(error.message));
    process.exitCode = EXIT_NEEDS_PERSON;
  }
}
