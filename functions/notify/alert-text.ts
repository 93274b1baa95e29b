// Alerts are read by staff, who need not know the API. Of what users wrote, they hold only
// references and the names of batches, and those are quoted.
import { displayMoney } from "../common/display-money.ts";
import type { BlockChange } from "../refunds/ledger/records.ts";
import type { Alert } from "../refunds/reconcile/deps.ts";
import { type AlertText, describeItems, type Links, nameOf, pageOf, quoted, timeOf } from "./layout.ts";
import { owedItem } from "./owed-alerts.ts";
import { changeItem, describeCases } from "./refund-alerts.ts";
import { describeDay } from "./summary-text.ts";

export interface Deployment {
  apiUrl: string;
  /** The flags that point the command line at this deployment. */
  commandTarget?: string;
}

export function alertText(alert: Alert, { apiUrl, commandTarget }: Deployment): AlertText {
  const links: Links = {
    page: (path) => `${apiUrl}/console#/${path}`,
    command: (words) => `netpg-refunds ${words} ${commandTarget ?? `--url ${apiUrl}`}`,
  };
  // A local service has no stack, and takes these settings from its options.
  const forAdmin = (purpose: string, words: string): string =>
    `\nFor whoever runs the service, ${purpose}:\n  ${commandTarget ? links.command(words) : "Change the setting, and start the service again."}`;
  const text = (subject: string, ...lines: string[]): AlertText => ({ subject, message: lines.join("\n") });

  switch (alert.type) {
    case "cases":
      return describeCases(alert.refunds, links);
    case "changes":
      return describeItems(alert.refunds.map(changeItem), links);
    case "owed":
      return describeItems(alert.owed.map(owedItem), links);
    case "summary":
      return describeDay(alert, links);
    case "paused":
      return text(
        "Refunds paused: NetPG is not answering clearly",
        `New refunds were paused on ${timeOf(alert.at)}, because several within a minute got no clear answer from NetPG.`,
        "The service checks NetPG every minute, and starts again by itself. Refunds that are asked for meanwhile are kept on To do.",
        "What to do: Do not refund anyone in NetPG's own pages. If the pause lasts, tell NetPG's support.",
        links.page("todo"),
      );
    case "table_retired":
      return text(
        "Refunds stopped: the deployed table is out of date",
        "No refunds are being sent. The service is using records that a restore has replaced, and they would pay some customers twice.",
        "What to do: Tell whoever runs the service. Until it is put right, the console shows old records: do not pay anyone from them, or change them.",
        `\nFor whoever runs the service: it was deployed with table ${alert.table}, probably from an old copy of cdk.json.`,
        `Set restoredTableName to ${alert.replacedBy}, and deploy again. If that restore was abandoned, see "Abandon a restore" in docs/restore.md.`,
      );
    case "receiver_dead":
    case "receiver_gone": {
      const isGone = alert.type === "receiver_gone";
      return text(
        `${isGone ? "Updates have stopped" : "Updates are not arriving"}: ${alert.client}`,
        `The service cannot tell ${alert.client} how its refunds ended, so it may show a paid refund as unpaid.`,
        isGone
          ? "It has asked for no more updates, so none will be sent until its webhook's address or secret is changed."
          : "Each update is tried again for three days.",
        "What to do: Ask whoever runs it to repair its webhook, and to catch up on its refunds. Until then, look a refund up in the console before you refund again.",
        `One of the refunds: ${pageOf(alert.refundId, links)}`,
        forAdmin(
          `to change the address${isGone ? "" : ` (its last error was ${alert.cause})`}`,
          `clients update ${alert.client} --webhook-url <url>`,
        ),
      );
    }
    case "limit": {
      const { client, limit, amount, currency, crossReference } = alert;
      const [name, flag] =
        limit.kind === "maxRefund" ? ["limit for one refund", "max-refund"] : ["daily limit", "daily-limit"];
      const refund = crossReference
        ? nameOf({ ...alert, crossReference })
        : `${displayMoney(amount, currency)}, from ${client}`;
      return text(
        `Refund limit reached: ${client}`,
        `${refund}.`,
        `It was not sent, because their ${name} is ${displayMoney(limit.amount, currency)}. Others that this limit stops today may get no alert like this one.`,
        "What to do: Check each one on To do against its order, and pay or cancel it there. Do not make new refunds for them. If they are not genuine, have this key replaced at once.",
        links.page("todo"),
        forAdmin("to raise the limit", `clients update ${client} --${flag} <minor units>`),
      );
    }
    case "block": {
      const { id, blocked, history } = alert.block;
      const unblocked =
        history.at(-1)?.outcome === "lost"
          ? "The lost amount now counts as refunded.\nWhat to do: Check any refunds that were waiting, since the chargeback may have paid them."
          : "Its waiting refunds will now be sent.\nWhat to do: If a chargeback has paid the customer, block it again at once.";
      return text(
        `Sale ${blocked ? "blocked" : "unblocked"}: ${id}`,
        ...history.slice(-5).map((change) => describeBlockChange(id, change, alert.currency)),
        blocked
          ? "The service sends no refund on it.\nWhat to do: Do not refund it in NetPG's own pages either, since a chargeback pays the customer."
          : unblocked,
        links.page(`sales/${id}`),
      );
    }
    case "batch": {
      const { name, operator, rows, left, updatedAt } = alert.batch;
      return text(
        `Batch left unfinished: ${left} of ${rows} rows`,
        `Batch ${quoted(name)} has ${left} of its ${rows} rows left. ${operator} last ran it on ${timeOf(updatedAt)}.`,
        "What to do: Run the same file under the same name. Rows that were paid are not paid again. Do not pay the rest one by one, or under another name.",
        links.page("bulk"),
      );
    }
  }
}

function describeBlockChange(sale: string, change: BlockChange, currency: string): string {
  const { actor, at, blocked, amount, outcome } = change;
  const dispute = amount ? `A dispute over ${displayMoney(amount, currency)}` : "The dispute";
  const detail = outcome || amount ? ` ${dispute} was ${outcome ?? "opened"}.` : "";
  return `${actor} ${blocked ? "blocked" : "unblocked"} sale ${sale} on ${timeOf(at)}.${detail}`;
}
