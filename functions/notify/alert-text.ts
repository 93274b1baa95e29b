// Alerts hold no text that a storefront wrote, so nobody can put instructions in one.
import { formatMoney } from "../refunds/ledger/money.ts";
import { type Case, type CaseKind, type Refund, STATUSES } from "../refunds/ledger/refund.ts";
import { supportMessage } from "../refunds/ledger/support-message.ts";
import { viewOf } from "../refunds/ledger/view.ts";
import type { Alert } from "../refunds/reconcile/deps.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../refunds/timing.ts";

export interface AlertText {
  subject: string;
  message: string;
}

const CASES: Record<CaseKind, { title: string; happened: string; doNot: string; close: string }> = {
  unrecorded: {
    title: "Refund paid but not recorded by NetPG",
    happened: "NetPG paid this refund, but says that it did not record it.",
    doNot: "Do not refund again. The customer has been paid, though NetPG's records may not show it.",
    close: "When NetPG confirms that it is recorded, resolve it as succeeded.",
  },
  unknown: {
    title: "Refund outcome unknown",
    happened: "This refund may or may not have been paid. The sale is on hold until it is resolved.",
    doNot: "Do not refund again, here or in NetPG's own pages, and do not tell the customer that it failed.",
    close: "When NetPG says whether it was paid, resolve it as succeeded or as failed.",
  },
  conflict: {
    title: "Refund outcome conflicts with its resolution",
    happened:
      "The real outcome arrived late, and contradicts the operator's resolution. The sale is on hold.",
    doNot: "Do not refund again until you know whether the customer was paid never, once or twice.",
    close: "Put the customer right, then resolve it with its present status and a new note on what you did.",
  },
};

export function alertText(alert: Alert, apiUrl: string): AlertText {
  const footer = `\n\nConsole: ${apiUrl}/console\nRunbook: docs/runbook.md`;
  const { subject, message, entry } = compose(alert);
  return { subject, message: `${message}${footer}#${entry}` };
}

function compose(alert: Alert): AlertText & { entry: string } {
  switch (alert.type) {
    case "cases": {
      const texts = alert.refunds.map((refund) => describeCase(refund, alert.now));
      const [only, another] = alert.refunds;
      if (!only || another) {
        const subject = `${texts.length} refunds need attention`;
        return { subject, message: texts.join(`\n\n${"=".repeat(60)}\n\n`), entry: "digest" };
      }
      const { kind, alertsSent } = only.case;
      const subject = `${alertsSent > 0 ? "Reminder: " : ""}${CASES[kind].title}, sale ${only.request.crossReference}`;
      return { subject, message: texts.join(""), entry: kind };
    }
    case "paused": {
      const message = [
        `New refunds were paused at ${new Date(alert.at).toISOString()}, after a burst of unknown outcomes.`,
        "Storefronts get 503 gateway_paused, and can safely retry. Replays and reads go on.",
        "Do not refund by hand meanwhile. Each unknown refund has its own alert.",
        "After 60 seconds the next refund probes NetPG, and a documented reply lifts the pause.",
      ].join("\n");
      return { subject: "Refunds paused: NetPG is not answering clearly", message, entry: "paused" };
    }
    case "receiver_dead": {
      const message = [
        `The webhook receiver of client ${alert.client} keeps failing (${alert.cause}), as for ${alert.refundId}.`,
        "That storefront may not know how its refunds ended. Do not refund again on its word.",
        "Each event is retried for three days. Repair the receiver, or change its URL with `clients update`.",
      ].join("\n");
      return { subject: `Webhook receiver is down: ${alert.client}`, message, entry: "dead-receiver" };
    }
    case "summary":
      return { ...describeDay(alert), entry: "daily-summary" };
  }
}

function describeCase(refund: Refund & { case: Case }, now: number): string {
  const { kind, openedAt } = refund.case;
  const { happened, doNot, close } = CASES[kind];
  const outcome = refund.status === "unknown" ? "<succeeded|failed>" : refund.status;
  return [
    happened,
    doNot,
    "",
    `Refund: ${refund.id} (status ${refund.status}, client ${refund.client})`,
    `Sale: ${refund.request.crossReference}`,
    `Amount: ${formatMoney(refund.request.amount, refund.currency)}`,
    `Case: ${kind}, open for ${age(now - openedAt)}`,
    "",
    `To close it, send the message below. ${close} Use the console, or:`,
    `  netpg-refunds refunds acknowledge ${refund.id}    (stops reminders)`,
    `  netpg-refunds refunds resolve ${refund.id} --outcome ${outcome} --note "what NetPG said"`,
    "",
    supportMessage(viewOf(refund, "operator")),
  ].join("\n");
}

function describeDay({ day, currency, totals, cases, part, parts }: Alert & { type: "summary" }): AlertText {
  const message = [
    `Refunds created on ${day} (UTC):`,
    ...STATUSES.map((s) => `  ${s}: ${totals[s].count}, ${formatMoney(totals[s].amount, currency)}`),
    "",
    cases.length === 0 ? "Every case is closed." : "Cases not yet closed, oldest first:",
    ...cases.map((line) => {
      const money = formatMoney(line.amount, line.currency);
      return `  ${line.id}: sale ${line.crossReference}, ${money}, ${line.kind}, ${line.state}, ${age(line.ageMs)}`;
    }),
  ].join("\n");
  return { subject: `Daily summary for ${day}${parts > 1 ? ` (${part} of ${parts})` : ""}`, message };
}

function age(ms: number): string {
  const whole = (unitMs: number): number => Math.floor(Math.max(0, ms) / unitMs);
  if (ms < HOUR_MS) return `${whole(MINUTE_MS)} min`;
  return ms < 2 * DAY_MS ? `${whole(HOUR_MS)} h` : `${whole(DAY_MS)} days`;
}
