// The shape of an alert about refunds: whose it is, what to do, the console's link, then any command.
import { displayMoney } from "../common/display-money.ts";
import { formatMoney } from "../common/money.ts";
import type { SummaryLine } from "../refunds/ledger/records.ts";

export interface AlertText {
  subject: string;
  message: string;
}

export interface Links {
  page(path: string): string;
  command(words: string): string;
}

/** What an alert says of one refund. */
export interface Item {
  refund: SummaryLine;
  title: string;
  advice: string[];
  commands?: string[];
}

/** Refunds that need the same thing done are listed together. Only an alert about one refund has commands. */
export function describeItems(items: Item[], links: Links, ...appendix: string[]): AlertText {
  const adviceOf = ({ advice }: Item): string => advice.join("\n");
  const groups = [...new Set(items.map(adviceOf))].flatMap((advice) => {
    const refunds = items.filter((item) => adviceOf(item) === advice).map(({ refund }) => refund);
    const [only, another] = refunds;
    if (only && !another) return [`${nameOf(only)}.\n${advice}\n${pageOf(only.id, links)}`];
    const listed = refunds.map((refund) => `- ${nameOf(refund)}\n  ${pageOf(refund.id, links)}`);
    return [`For each of these ${refunds.length} refunds:\n${advice}`, listed.join("\n")];
  });
  const [only, another] = items;
  if (!only || another) {
    const titles = new Set(items.map(({ title }) => title));
    const todo = `To deal with them together: ${links.page("todo")}`;
    const subject = `${titles.size === 1 ? only?.title : "To do"}: ${items.length} refunds`;
    return { subject, message: [...groups, todo, ...appendix].join("\n\n") };
  }
  const { amount, currency } = only.refund;
  const commands = only.commands?.map((words) => `  ${links.command(words)}`);
  const last = commands ? [["Or at a terminal, whichever applies:", ...commands].join("\n")] : [];
  return {
    subject: `${only.title}: ${formatMoney(amount, currency)} ${whose(only.refund)}`,
    message: [...groups, ...appendix, ...last].join("\n\n"),
  };
}

export function nameOf(refund: Omit<SummaryLine, "id">): string {
  const from = refund.client ? `, from ${refund.client}` : "";
  return `${displayMoney(refund.amount, refund.currency)} ${whose(refund)}${from}`;
}

function whose({ reference, crossReference }: Omit<SummaryLine, "id">): string {
  return `${reference ? `for ${quoted(reference)} ` : ""}on sale ${crossReference}`;
}

export function pageOf(id: string, links: Links): string {
  return links.page(`${id.startsWith("ri_") ? "intents" : "refunds"}/${id}`);
}

/** A user's text, on one line and in quotes, so that it cannot pass for the alert's own words or be a link. */
export function quoted(text: string): string {
  return JSON.stringify(text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, " ").replace(/:\/\/|(?<=www)\./gi, "[$&]"));
}

export function timeOf(at: number): string {
  return new Date(at).toUTCString().replace(/:\d\d GMT/, " UTC");
}
