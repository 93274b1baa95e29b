import { writeFile } from "node:fs/promises";
import { Command, Option } from "commander";
import { formatMoney } from "../../functions/refunds/ledger/money.ts";
import type { RefundPage, RefundView } from "../../functions/refunds/ledger/view.ts";
import { type Api, type Connection, connectRaw, withConnection } from "./api-client.ts";
import { plain, printColumns, printJson, printTable } from "./print.ts";

/** A script must be able to tell "may have been paid" from "was not paid". */
const EXIT_IN_DOUBT = 3;
const FILTERS = ["crossReference", "reference", "status", "case", "from", "to"] as const;

type Options = Connection & Partial<Record<string, string>>;

export function refundsCommand(): Command {
  const refunds = new Command("refunds").description("work with refunds, over the API");
  const define = (usage: string, description: string): Command =>
    withConnection(refunds.command(usage).description(description));

  withFilters(define("list", "list refunds, newest first"))
    .option("--limit <count>", "how many to show", "50")
    .action(list);
  define("show <id>", "show a refund and its history").action((id: string, options: Options) =>
    act(id, "", options),
  );
  define("create", "refund a sale (exits 0 if paid, 3 if it may have been, 1 if this run paid nothing)")
    .requiredOption("--cross-reference <reference>", "the sale's reference at NetPG")
    .requiredOption("--amount <minor units>", "1250 for 12.50")
    .requiredOption("--idempotency-key <key>", "unique to this refund; repeat it on a retry")
    .option("--sale-amount <minor units>", "the sale's total, which caps its refunds")
    .option("--reference <text>", "your own ID for this refund")
    .option("--reason <text>", "why it is refunded")
    .action(create);
  define("acknowledge <id>", "stop a case's reminders")
    .option("--note <text>", "what you are doing about it")
    .action((id: string, options: Options) => act(id, "/acknowledge", options, { note: options.note }));
  define("resolve <id>", "close a case")
    .addOption(
      new Option("--outcome <outcome>", "what happened")
        .choices(["succeeded", "failed"])
        .makeOptionMandatory(),
    )
    .requiredOption("--note <text>", "how you know")
    .option("--gateway-reference <reference>", "NetPG's reference for the refund")
    .action((id: string, options: Options) => {
      const { outcome, note, gatewayReference } = options;
      return act(id, "/resolve", options, { outcome, note, gatewayReference });
    });
  withFilters(define("export", "write every matching refund as CSV"))
    .option("--output <file>", "where to write it (default: stdout)")
    .action(exportAll);
  return refunds;
}

function withFilters(command: Command): Command {
  return command
    .option("--cross-reference <reference>", "of this sale")
    .option("--reference <text>", "with this reference")
    .option("--status <status>", "pending, succeeded, failed or unknown")
    .option("--case <filter>", "open, acknowledged, closed, unclosed, or a kind of case")
    .option("--from <time>", "created on or after")
    .option("--to <time>", "created on or before");
}

async function create(options: Options): Promise<void> {
  const { crossReference, amount, saleAmount, reference, reason, idempotencyKey = "" } = options;
  if (!/^[ -~]+$/.test(idempotencyKey)) throw new Error("--idempotency-key takes printable ASCII.");
  const api = await connectRaw(options);
  const body = { crossReference, amount, saleAmount, reference, reason };
  const inDoubt = (cause: string): void => {
    console.error(
      `${cause} The refund may have been paid. Repeat this command, with the same key, to find out.`,
    );
    process.exitCode = EXIT_IN_DOUBT;
  };

  let reply: Partial<RefundView> & { code?: string; detail?: string };
  try {
    reply = await (await api("/v1/refunds", { body, headers: { "idempotency-key": idempotencyKey } })).json();
  } catch (error) {
    return inDoubt(
      error instanceof SyntaxError ? "The reply is not the API's." : String((error as Error).message),
    );
  }
  if (options.json) printJson(reply);
  else if (reply.id) printRefund(reply as RefundView);

  if (reply.status === "succeeded") return;
  if (reply.status === "unknown") return inDoubt("Do not refund again under another key.");
  // After these, an earlier attempt under this key may still have paid.
  const undecided = [
    undefined,
    "request_in_progress",
    "internal_error",
    "store_unavailable",
    "not_configured",
  ];
  if (undecided.includes(reply.code))
    return inDoubt(`No outcome is known (${reply.code ?? "not the API's reply"}).`);
  throw new Error(plain(`${reply.code}: ${reply.detail}`));
}

async function act(id: string, action: string, options: Options, body?: object): Promise<void> {
  const api = await connectRaw(options);
  const refund: RefundView = await (
    await ok(api(`/v1/refunds/${encodeURIComponent(id)}${action}`, { body }))
  ).json();
  if (options.json) printJson(refund);
  else printRefund(refund);
}

async function list(options: Options): Promise<void> {
  if (!/^[1-9]\d*$/.test(options.limit ?? "")) throw new Error("--limit takes a whole number from 1.");
  const { data, nextCursor } = await fetchRefunds(await connectRaw(options), options, Number(options.limit));
  if (options.json) return printJson({ data, nextCursor });
  printTable(data.map(summaryOf), "No refunds match.");
  if (nextCursor) console.error("There may be more. Raise --limit, or use `refunds export`.");
}

async function exportAll(options: Options): Promise<void> {
  const api = await connectRaw(options);
  const content = options.json
    ? JSON.stringify(await fetchRefunds(api, options, Infinity), null, 2)
    : await fetchCsv(api, options);
  // Written only once it is whole, so a failed export cannot pass for a short one.
  if (options.output) await writeFile(options.output, content);
  else process.stdout.write(content);
}

async function fetchRefunds(api: Api, options: Options, limit: number): Promise<RefundPage> {
  const all: RefundPage = { data: [], nextCursor: null };
  do {
    const path = listPath(options, Math.min(100, limit - all.data.length), all.nextCursor);
    const page: RefundPage = await (await ok(api(path))).json();
    all.data.push(...page.data);
    all.nextCursor = page.nextCursor;
  } while (all.nextCursor && all.data.length < limit);
  return all;
}

async function fetchCsv(api: Api, options: Options): Promise<Buffer> {
  const parts: Buffer[] = [];
  for (let path: string | undefined = listPath(options, 100); path; ) {
    const response = await ok(api(path, { headers: { accept: "text/csv" } }));
    const page = Buffer.from(await response.arrayBuffer());
    parts.push(parts.length === 0 ? page : page.subarray(page.indexOf("\n") + 1));
    path = /^<(\/[^>]+)>/.exec(response.headers.get("link") ?? "")?.[1];
  }
  return Buffer.concat(parts);
}

function listPath(options: Options, limit: number, cursor?: string | null): string {
  const query = new URLSearchParams({ limit: String(limit), ...(cursor && { cursor }) });
  for (const name of FILTERS) if (options[name]) query.set(name, options[name]);
  return `/v1/refunds?${query}`;
}

async function ok(replying: Promise<Response>): Promise<Response> {
  const response = await replying;
  if (response.ok) return response;
  const { code, detail }: { code?: string; detail?: string } = await response.json().catch(() => ({}));
  throw new Error(plain(code ? `${code}: ${detail}` : `The API answered ${response.status}.`));
}

function summaryOf(refund: RefundView): Record<string, string | null> {
  return {
    id: refund.id,
    created: refund.createdAt,
    sale: refund.crossReference,
    amount: formatMoney(refund.amount, refund.currency),
    status: refund.status,
    case: refund.case && `${refund.case.kind}, ${refund.case.state}`,
    reference: refund.reference,
  };
}

function printRefund(refund: RefundView): void {
  const { client, reason, gatewayReference, failure, history, supportMessage } = refund;
  printColumns(
    Object.entries({ ...summaryOf(refund), client, reason, gatewayReference, failure: failure?.message }),
  );
  console.log();
  printTable(
    history.map(({ at, actor, event, note, reply }) => ({ at, actor, event, note, reply })),
    "",
  );
  if (supportMessage && refund.case?.state !== "closed") console.log(`\n${supportMessage}`);
}
