// The words of the alerts that name who is owed.
import { formatMoney } from "../common/money.ts";
import { reasonFor } from "../refunds/ledger/reasons.ts";
import type { OwedLine } from "../refunds/ledger/records.ts";
import { age, type Links, quoted } from "./refund-alerts.ts";

export function describeOwed(owed: OwedLine[], links: Links): { subject: string; message: string } {
  const forPerson = owed.filter(({ waitingFor }) => waitingFor === "person");
  const slow = owed.filter(({ status, waitingFor }) => status === "waiting" && waitingFor !== "person");
  const unheard = owed.filter(({ status }) => status !== "waiting");
  const section = (lines: OwedLine[], ...advice: string[]): string[] =>
    lines.length === 0
      ? []
      : [
          ...advice,
          "",
          ...lines.flatMap((line) => [owedText(line), `    ${links.page(`intents/${line.id}`)}`]),
          "",
        ];

  const message = [
    ...section(
      forPerson,
      "These refunds will not be paid until an operator pays or cancels each one. Look at its sale first.",
      "Do not make a new refund for them, here or in NetPG's own pages. Use their pages, or:",
      `  ${links.command("intents pay <id>")}`,
      `  ${links.command('intents cancel <id> --note "why"')}`,
    ),
    ...section(
      slow,
      "These refunds have waited for over an hour. Remove what they wait for, and do not refund them another way.",
    ),
    ...section(
      unheard,
      "These refunds have ended, but their client's webhook did not take the news. Tell its owner.",
    ),
    `All that is owed: ${links.page("owed")}`,
  ].join("\n");

  const [only, another] = owed;
  const need =
    forPerson.length > 0 ? "a person is needed" : slow.length > 0 ? "over an hour" : "the shop was not told";
  const subject = only && !another ? `Refund on sale ${only.crossReference}` : `${owed.length} refunds`;
  return { subject: `${subject} ${unheard.length === owed.length ? "ended" : "owed"}: ${need}`, message };
}

export function owedText(line: OwedLine): string {
  const reference = line.reference === null ? "no reference" : `reference ${quoted(line.reference)}`;
  const state = line.waitingFor ? `waiting for ${line.waitingFor}, ${age(line.ageMs)}` : line.status;
  const facts = [
    `sale ${line.crossReference}`,
    formatMoney(line.amount, line.currency),
    reference,
    `client ${line.client}`,
    state,
  ];
  return `  ${line.id}: ${facts.join(", ")}. ${reasonFor(line.cause) ?? ""}`.trimEnd();
}
