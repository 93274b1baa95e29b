// The words of the daily summary.
import { displayMoney } from "../common/display-money.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../common/timing.ts";
import { STATUS_NAMES } from "../refunds/ledger/reasons.ts";
import type { News, OwedLine, SummaryLine } from "../refunds/ledger/records.ts";
import type { Status } from "../refunds/ledger/refund.ts";
import { type AlertText, type Links, nameOf, pageOf } from "./layout.ts";
import { reasonsOf } from "./owed-alerts.ts";
import { CASES } from "./refund-alerts.ts";

const STATES: Record<string, string> = { person: "Needs a decision", answer: "In doubt" };

export function describeDay(summary: News & { type: "summary" }, links: Links): AlertText {
  const { day, currency, totals, part, parts } = summary;
  const { pairs = [], uncheckedSales = 0, cases, owed = [], declined = [] } = summary;
  const entry = (refund: SummaryLine, ...facts: string[]): string =>
    `- ${[`${nameOf(refund)}.`, ...facts].join(" ")}\n  ${pageOf(refund.id, links)}`;
  const section = (heading: string, entries: string[]): string[] =>
    entries.length > 0 ? [[heading, ...entries].join("\n")] : [];

  const isListedAsCase = (line: OwedLine): boolean =>
    line.waitingFor === "answer" && cases.some((other) => nameOf(other) === nameOf(line));
  const waitingEntry = (line: OwedLine): string => {
    const state = STATES[line.waitingFor ?? ""] ?? "Delayed";
    return entry(line, `${state}, asked for ${age(line.ageMs)} ago.`, ...reasonsOf(line));
  };

  const unchecked = `Sales with equal refunds that could not be checked: ${uncheckedSales}. Look for repeats in that day's refunds.`;
  const sections = [
    ...section(
      "These customers may have been paid twice. Each had two equal refunds within an hour, and nothing shows that the second was meant. Check the order, and ask for any overpayment back.",
      pairs.map(([first, second]) => entry(second, `The first was ${nameOf(first)}.`)),
    ),
    ...(uncheckedSales > 0 ? [unchecked] : []),
    ...section(
      "These cases are not resolved yet, oldest first. Do not refund them again.",
      cases.map((line) => entry(line, `${CASES[line.kind][0]}, for ${age(line.ageMs)}.`)),
    ),
    ...section(
      "These refunds are still waiting, oldest first. Use their pages, and do not make new ones.",
      owed.filter((line) => !isListedAsCase(line)).map(waitingEntry),
    ),
    ...section(
      "These refunds were declined that day, so their customers may still be owed. Search for each order first, since it may have been refunded since. If it has not, ask the shop to correct its request.",
      declined.map((line) => entry(line, ...reasonsOf(line))),
    ),
  ];
  const sums = Object.entries(STATUS_NAMES).map(([status, name]) => {
    const { count, amount } = totals[status as Status];
    return `  ${name}: ${count}, ${displayMoney(amount, currency)}`;
  });
  const message = [
    [`Refunds made on ${day} (UTC):`, ...sums].join("\n"),
    ...(sections.length > 0 ? sections : ["Every case is resolved, and no refund is waiting."]),
    `To do: ${links.page("todo")}`,
  ].join("\n\n");
  return { subject: `Daily summary for ${day}${parts > 1 ? ` (${part} of ${parts})` : ""}`, message };
}

function age(ms: number): string {
  const whole = (unitMs: number): number => Math.floor(Math.max(0, ms) / unitMs);
  if (ms < HOUR_MS) return `${whole(MINUTE_MS)} min`;
  return ms < 2 * DAY_MS ? `${whole(HOUR_MS)} h` : `${whole(DAY_MS)} days`;
}
