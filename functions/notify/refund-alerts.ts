// The words of the alerts about cases, and about refunds whose outcome has changed.
import { movedMoney } from "../refunds/ledger/outcome.ts";
import { STATUS_NAMES } from "../refunds/ledger/reasons.ts";
import type { Case, Refund } from "../refunds/ledger/refund.ts";
import { supportMessage } from "../refunds/ledger/support-message.ts";
import { viewOf, webhookStateOf } from "../refunds/ledger/view.ts";
import { type AlertText, describeItems, type Item, type Links, timeOf } from "./layout.ts";

type WithCase = Refund & { case: Case };

export const CASES = {
  unknown: [
    "In doubt",
    "It may or may not have been paid, because no clear answer came from NetPG. Its sale is on hold.",
    "Ask NetPG's support whether it was paid, using the message below, and then resolve the case. Do not refund again, here or in NetPG's own pages, and do not tell the customer that it failed.",
  ],
  unrecorded: [
    "Paid, but unrecorded",
    "The customer has been paid, but NetPG says that it did not record the refund.",
    "Ask NetPG's support to record it, using the message below, and then resolve the case as paid. Do not refund again: even if support cannot find it, it was paid.",
  ],
  conflict: [
    "Conflict",
    "An operator and NetPG disagree about it, or its sale may have been refunded twice or past its total. Its page says which. The sale is on hold.",
    "Look at the sale's other refunds to see whether the customer was paid twice or is still owed. Tell the shop what you find, and then resolve the case. Do not refund again. If NetPG answered that it paid, believe that answer over its records.",
  ],
  // A conflict that must not be closed as it stands, since the shop would then pay the customer again.
  denied: [
    "Conflict",
    "It has been marked as not paid, but NetPG answered that it paid. The sale is on hold.",
    "Correct it back to paid, unless the customer's bank shows that no money arrived. NetPG's support cannot find a refund that NetPG did not record, so their answer is no proof. Do not refund again. If you close the case as not paid, it will be sent again.",
  ],
} as const;

export function describeCases(refunds: WithCase[], links: Links): AlertText {
  const message = supportMessage(...refunds.map((refund) => viewOf(refund, "operator")));
  return describeItems(refunds.map(caseItem), links, `The message for NetPG's support:\n\n${message}`);
}

function caseItem(refund: WithCase): Item {
  const { id, status } = refund;
  const isDenied = status === "failed" && movedMoney(refund.reported);
  const [title, happened, todo] = CASES[isDenied ? "denied" : refund.case.kind];
  const outcome = status === "unknown" ? "<succeeded|failed>" : isDenied ? "succeeded" : status;
  return {
    refund: viewOf(refund, "operator"),
    title: refund.case.alertsSent > 0 ? `Reminder: ${title}` : title,
    advice: [happened, `What to do: ${todo}`, "To stop these reminders meanwhile, acknowledge the case."],
    commands: [
      `refunds acknowledge ${id}`,
      `refunds ${isDenied ? "correct" : "resolve"} ${id} --outcome ${outcome} --note "how you know"`,
    ],
  };
}

const CHECK_CORRECTION =
  "What to do: Have a second person check the note on its page, and the sale's other refunds. A refund that is wrongly marked as not paid can be paid twice, and one that is wrongly marked as paid never reaches the customer. If it is owed again, it will be on To do.";

export function changeItem(refund: Refund): Item {
  const corrections = correctionsOf(refund);
  const [title, advice] =
    corrections.length > 0
      ? ["Corrected", [...corrections, CHECK_CORRECTION]]
      : [`Now ${outcomeOf(refund)}`, [`It is now ${outcomeOf(refund)}.`]];
  if (!refund.heardByIntent && ["none", "dropped"].includes(webhookStateOf(refund))) {
    advice.push(tellTheShop(refund.client));
  }
  return { refund: viewOf(refund, "operator"), title, advice };
}

function outcomeOf({ settledBy, cancelled, status }: Refund): string {
  if (settledBy) return "paid by another refund";
  return cancelled ? "cancelled" : STATUS_NAMES[status];
}

export function tellTheShop(name: string): string {
  return `The service could not tell ${name}.\nWhat to do: Ask whoever runs it to look this refund up and update their records. Do not make a new refund for it.`;
}

function correctionsOf({ history }: Refund): string[] {
  return history.flatMap(({ event, actor, at, status }, index) => {
    const before = history[index - 1]?.status ?? status;
    if (event !== "corrected" || (actor === "system" && before === status)) return [];
    const change =
      before === status ? "NetPG's reference" : `it from ${STATUS_NAMES[before]} to ${STATUS_NAMES[status]}`;
    return [`${actor} corrected ${change} on ${timeOf(at)}.`];
  });
}
