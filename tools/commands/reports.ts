import { Command } from "commander";
import { formatMoney } from "../../functions/common/money.ts";
import type { Period, ServiceStatus, Status } from "../client/index.ts";
import { type Connection, connect, fieldsOf, withConnection } from "./api-client.ts";
import { count } from "./numbers.ts";
import { printColumns, printJson } from "./print.ts";

const STATUSES: Status[] = ["succeeded", "unknown", "pending", "failed"];

const GATEWAY: Record<ServiceStatus["gateway"] | NonNullable<ServiceStatus["cause"]>, string> = {
  ok: "ok",
  failing: "failing",
  unreachable: "failing: NetPG cannot be reached",
  account_refused: "failing: NetPG refuses the account. Run `doctor`",
  unclear_answers: "failing: NetPG is not answering clearly",
  paused: "paused: new refunds wait until NetPG answers clearly",
  not_configured: "not_configured: set the merchant ID with `merchant set`",
};

export const statusCommand = withConnection(new Command("status"))
  .description("say whether refunds are going through, and what waits")
  .action(async (options: Connection) => {
    const client = await connect(options);
    const status = await client.status();
    if (options.json) return printJson(status);
    const { stopped, gateway, cause, owed } = status;
    const money = formatMoney(owed.amount, (await client.me()).currency);
    printColumns([
      [
        "gateway",
        stopped
          ? "paused: the refundsStopped setting is on, or the table is retired"
          : GATEWAY[cause ?? gateway],
      ],
      ["last attempt", status.lastAttemptAt ?? "none"],
      ["last reconciled", status.lastReconciledAt ?? "never"],
      ["unclosed cases", status.cases],
      ["owed", `${owed.count} (${money}), ${owed.forPerson} waiting for a person`],
      ...status.unfinishedBatches.map(({ name, left, rows, operator, updatedAt }) => [
        "unfinished batch",
        `${name}: ${left} of ${rows} rows left, last run by ${operator} at ${updatedAt}`,
      ]),
    ]);
  });

export const totalsCommand = withConnection(new Command("totals"))
  .description("sum and count refunds by day and status")
  .option("--days <count>", "the last so many days, up to 31 (default 7)", count)
  .option("--from <day>", "or the first day, such as 2026-01-01")
  .option("--to <day>", "and the last")
  .option("--time-zone <zone>", "of the days, such as Europe/London (default UTC)")
  .option("--per-customer", "count a failure only if its customer is still unpaid")
  .action(async (options: Connection & Period) => {
    const client = await connect(options);
    const totals = await client.totals(fieldsOf(options));
    if (options.json) return printJson(totals);
    const cells = (rows: typeof totals.data): string[] =>
      STATUSES.map((status) => {
        const sum = (of: "amount" | "count"): number => rows.reduce((n, row) => n + row[status][of], 0);
        return sum("count") > 0 ? `${formatMoney(sum("amount"), totals.currency)} (${sum("count")})` : "-";
      });
    printColumns([
      [`DAY (${totals.timeZone})`, ...STATUSES.map((status) => status.toUpperCase())],
      ...totals.data.map((row) => [row.day, ...cells([row])]),
      ["total", ...cells(totals.data)],
    ]);
  });
