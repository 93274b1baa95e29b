// The words of the alerts about customers who are still owed their refund.
import type { WaitingFor } from "../refunds/ledger/intent.ts";
import {
  reasonFor,
  STATUS_NAMES,
  type Warning,
  type WarningFacts,
  warningsOf,
} from "../refunds/ledger/reasons.ts";
import type { Refund } from "../refunds/ledger/refund.ts";
import type { OwedIntent } from "../refunds/reconcile/deps.ts";
import { type Item, nameOf, timeOf } from "./layout.ts";
import { tellTheShop } from "./refund-alerts.ts";

// biome-ignore format: it reads as a table
const NEXT_STEPS: Record<WaitingFor, string> = {
  gateway: "Look at the console's Overview to see why refunds are not going out. The service will send this one as soon as it can.",
  sale: "Look at its sale, and resolve any case there. The service will then send it. If a chargeback has paid the customer, cancel it.",
  answer: "Resolve its case, since it may already have been paid.",
  resend: "Nothing. It was found not to be paid, and the service will send it again shortly.",
  caller: "Nothing yet. It could not be paid at the time, and whoever asked for it may try again.",
  person: "Check with the shop that the customer has not been refunded since. Pay it if it is still owed, or else cancel it.",
};

const CHECK_OTHERS =
  'If another refund of the sale was this customer\'s money, press "Yes, that refund paid it". Pay this one only if the customer is owed both.';
const CHECK_CANCELLATION =
  "Find out why someone cancelled, and cancel it too unless the customer is still owed it.";

/** What to do about the gravest warning, in place of the usual next step. */
const CHECKS: Record<Warning["code"], string> = {
  paid_alike: CHECK_OTHERS,
  possible_duplicate: CHECK_OTHERS,
  restored:
    "Wait until the restore is finished. Pay it only if NetPG's statement shows that it was not paid.",
  corrected: "Pay it only on proof that the customer has not had the money.",
  twin_cancelled: CHECK_CANCELLATION,
  cancel_asked: CHECK_CANCELLATION,
  client_revoked: "Check it against the order. Pay it if it is genuine, or else cancel it.",
  limit_exceeded: "Check the amount against the order. Pay it if it is right, or else cancel it.",
  currency_changed: "Cancel it, and have the shop ask for the right amount in the new currency.",
};

export function owedItem(intent: OwedIntent): Item {
  const { id, status, waitingFor, version, alike, others } = intent;
  if (!waitingFor) {
    return {
      refund: intent,
      title: `Now ${status}`,
      advice: [`It is now ${status}.`, tellTheShop(intent.client)],
    };
  }
  const facts = [...reasonsOf(intent), ...others.map(describeOther)];
  if (alike.length > others.length) facts.push(`Its page lists all ${alike.length}.`);
  const advise = (state: string, step: string): string[] => [
    state,
    ...facts,
    `What to do: ${step} Do not make a new refund for it, here or in NetPG's own pages.`,
  ];
  if (waitingFor !== "person") {
    return {
      refund: intent,
      title: "Delayed",
      advice: advise("It has waited for over an hour.", NEXT_STEPS[waitingFor]),
    };
  }
  const [gravest] = warningsOf(intent);
  const step = gravest ? CHECKS[gravest.code] : NEXT_STEPS.person;
  // A command that could pay a customer twice is not put where it can be pasted.
  const decide = step === CHECK_OTHERS ? `settle ${id} --refund <id> --note "how you know"` : `pay ${id}`;
  return {
    refund: intent,
    title: gravest?.title ?? "Needs a decision",
    advice: advise("It will not be sent until someone decides.", step),
    commands: [decide, `cancel ${id} --note "why"`].map((words) => `intents ${words} --version ${version}`),
  };
}

/** Why it waits, and every warning that its page shows. */
export function reasonsOf(intent: WarningFacts): string[] {
  const warnings = warningsOf(intent);
  const reason = !warnings.some(({ code }) => code === intent.cause) && reasonFor(intent.cause);
  return [...(reason ? [reason] : []), ...warnings.map(({ text }) => `Warning: ${text}`)];
}

function describeOther({ request, currency, client, madeBy, status, outside, createdAt }: Refund): string {
  const name = nameOf({ ...request, currency, client: madeBy ?? client });
  return `The other refund: ${name}, ${STATUS_NAMES[status]}${outside ? " elsewhere" : ""} on ${timeOf(createdAt)}.`;
}
