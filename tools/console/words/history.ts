// One history for a customer's refund, made from those of its intent and of each attempt.
import type { HistoryEntry, Intent, Refund } from "../../client/types.ts";
import type { CustomerRefund } from "../refunds/customer-refund.ts";
import type { Moment } from "../ui/timeline.tsx";
import { reasonFor } from "./problems.ts";
import { STATUSES, stageAt } from "./stage.ts";

type IntentEntry = Intent["history"][number];

const ATTEMPT_EVENTS: Record<HistoryEntry["event"], string> = {
  created: "Requested",
  recorded: "Recorded as paid elsewhere",
  answered: "Paid by NetPG",
  not_sent: "Not sent to NetPG",
  unanswered: "No clear answer from NetPG",
  expired: "Cut off before an answer was saved",
  acknowledged: "Acknowledged",
  resolved: "Resolved",
  corrected: "Corrected",
  noted: "Note added",
  cancelled: "Cancelled",
};

const INTENT_EVENTS: Record<Exclude<IntentEntry["event"], "changed">, string> = {
  asked: "Requested",
  offered: "Link made",
  pressed: "Link pressed",
  turned_away: "Requested, but turned away",
  approved: "Approved",
  restored: "Put back after a restore",
  settled: "Marked as paid by another refund",
  cancel_refused: "Could not be cancelled, as it may have been paid",
};

/** Oldest first. An entry that comes from an attempt carries that attempt. */
export function historyOf({ intent, attempts }: CustomerRefund): (Moment & { attempt?: Refund })[] {
  const ofIntent = (intent?.history ?? []).flatMap((entry) => {
    // Once there is an attempt, its own history says why it was turned away.
    if (entry.event === "turned_away" && attempts.some(({ createdAt }) => createdAt <= entry.at)) return [];
    const { name, tone } = stageAt(entry);
    if (entry.event !== "changed")
      return { ...entry, tone: "info" as const, title: INTENT_EVENTS[entry.event] };
    // Its other changes only repeat what an attempt's own history says.
    const isNews =
      entry.waitingFor === "person" || entry.waitingFor === "sale" || entry.status === "declined";
    return isNews ? { ...entry, tone, title: name } : [];
  });
  const wasAsked = intent !== undefined && intent.origin !== "direct";
  const ofAttempts = attempts.flatMap((attempt, index) =>
    attempt.history
      .filter(({ event }) => event !== "created" || (index === 0 && !wasAsked))
      // A settlement is stored as a cancelled attempt, and the intent's history says what it really was.
      .filter(({ event }) => event !== "cancelled" || !attempt.settledBy)
      .map((entry) => ({ ...momentOf(entry, attempt), attempt })),
  );
  return [...ofIntent, ...ofAttempts].sort((one, other) => Date.parse(one.at) - Date.parse(other.at));
}

function momentOf(entry: HistoryEntry, attempt: Refund): Moment {
  const { event, actor, status } = entry;
  const { name, tone } = STATUSES[status];
  const moment = { ...entry, tone, title: ATTEMPT_EVENTS[event] };
  if (event === "resolved" || event === "corrected") {
    if (actor === "system") return { ...moment, tone: "bad", title: "Conflict found" };
    return { ...moment, title: `${moment.title} as ${name.toLowerCase()}` };
  }
  if (event === "cancelled") return { ...moment, tone: "plain" };
  if (!["answered", "not_sent", "unanswered", "expired"].includes(event)) return moment;
  // The service's own notes on these events are for engineers, with codes such as ECONNRESET or HTTP 302.
  if (status !== "failed") return { ...moment, note: null };
  const title = event === "answered" ? "Refused by NetPG" : moment.title;
  return {
    ...moment,
    title,
    note: (attempt.failure?.code !== "resolved_as_failed" && reasonFor(attempt.failure?.code)) || null,
  };
}
