import { writeFile } from "node:fs/promises";
import type { Command } from "commander";
import type { Client, Filters, Page } from "../client/index.ts";
import { addApiCommand, type Connection, connect, fieldsOf, PATIENT } from "./api-client.ts";
import { count } from "./numbers.ts";
import { printJson } from "./print.ts";
import { printRefund, printRefunds } from "./print-refund.ts";

type Listing<T> = { data: T[]; nextCursor: string | null };

export function addReadCommands(refunds: Command): void {
  withFilters(addApiCommand(refunds, "list", "list refunds, newest first"))
    .option("--limit <count>", "how many to show", count, 50)
    .action(async ({ limit, ...options }: Connection & Filters & { limit: number }) => {
      const found = await findRefunds(await connect(options), fieldsOf(options), limit);
      if (options.json) return printJson(found);
      printRefunds(found.data, "No refunds match.");
      if (found.nextCursor) console.error("There may be more. Raise --limit, or use `refunds export`.");
    });
  addApiCommand(refunds, "show <id>", "show a refund and its history").action(
    async (id: string, options: Connection) => printRefund(await (await connect(options)).get(id), options),
  );
  withFilters(addApiCommand(refunds, "export", "write every matching refund as CSV"))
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
}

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

export async function collect<T>(
  read: (paging: { limit: number; cursor: string | null }) => Promise<Listing<T>>,
  limit: number,
): Promise<Listing<T>> {
  const all: Listing<T> = { data: [], nextCursor: null };
  do {
    const page = await read({ limit: Math.min(100, limit - all.data.length), cursor: all.nextCursor });
    all.data.push(...page.data);
    all.nextCursor = page.nextCursor;
  } while (all.nextCursor && all.data.length < limit);
  return all;
}

export function findRefunds(client: Client, filters: Filters, limit = Infinity): Promise<Page> {
  return collect((paging) => client.page({ ...filters, ...paging }), limit);
}
