import type { Command } from "commander";
import type { Keyed, OutsideRefundRequest, RefundRequest } from "../client/index.ts";
import { addApiCommand, type Connection, connect, EXIT_NEEDS_PERSON, fieldsOf } from "./api-client.ts";
import { explain } from "./explain.ts";
import { minorUnits } from "./numbers.ts";
import { printJson } from "./print.ts";
import { printRefund } from "./print-refund.ts";

const EXITS = "(exits 0 if paid, 3 if it may have been, 1 if this run paid nothing)";

type Options<Request> = Connection & Keyed & Request;

export function addCreateCommands(refunds: Command): void {
  withKey(withRequest(addApiCommand(refunds, "create", `send one attempt ${EXITS}`))).action(create);

  const description = "record a refund that was paid elsewhere; nothing is sent to NetPG";
  withKey(withPayment(addApiCommand(refunds, "record-outside", description)))
    .requiredOption("--note <text>", "how you know")
    .option("--gateway-reference <reference>", "NetPG's reference for the refund")
    .option("--paid-at <time>", "a UTC day, or an ISO time with its zone (default: now)")
    .option("--status <status>", "unknown, if it may have been paid: that opens a case (default succeeded)")
    .option("--batch <name>", "after a restore: the bulk run that paid it, as the export gives it")
    .action(recordOutside);
}

export function withRequest(command: Command): Command {
  return withPayment(command)
    .option("--sale-amount <minor units>", "the sale's total, which caps its refunds", minorUnits)
    .option("--reason <text>", "why it is refunded");
}

function withPayment(command: Command): Command {
  return command
    .requiredOption("--cross-reference <reference>", "the sale's reference at NetPG")
    .requiredOption("--amount <minor units>", "1250 for 12.50", minorUnits)
    .option("--on-behalf-of <storefront>", "the storefront that will see the refund and hear of it");
}

function withKey(command: Command): Command {
  return command
    .requiredOption("--idempotency-key <key>", "unique to this refund; repeat it on a retry", asTyped)
    .option("--reference <text>", "your own ID for this refund");
}

/** The client refuses a key such as `refund-null` unless it is quoted. A key that a person typed is no bug. */
function asTyped(key: string): string {
  const text = key.trim();
  return text === "" || /^".*"$/.test(text) ? text : `"${text}"`;
}

async function create({ idempotencyKey, ...options }: Options<RefundRequest>): Promise<void> {
  const result = await (await connect(options)).refund(fieldsOf(options), { idempotencyKey });
  const { outcome, doubt, refund, problem } = result;

  if (problem && options.json) printJson(problem);
  if (!problem && refund && doubt !== "no_answer") printRefund(refund, options);
  if (outcome === "paid") return;
  if (doubt !== "unknown" && doubt !== "no_answer") throw new Error(explain(result));

  const cause = doubt === "unknown" ? "Do not refund again under another key." : explain(result);
  console.error(
    `${cause} The refund may have been paid. Repeat this command, with the same key, to find out.`,
  );
  process.exitCode = EXIT_NEEDS_PERSON;
}

async function recordOutside({ idempotencyKey, ...options }: Options<OutsideRefundRequest>): Promise<void> {
  const client = await connect(options);
  const { refund, added } = await client.recordOutside(fieldsOf(options), { idempotencyKey });
  printRefund(refund, options);
  if (!added) console.error("This refund was on record already, so nothing was added.");
}
