// The console calls an intent a request, and its attempts refunds.
import { REASONS, reasonFor } from "../../../functions/refunds/ledger/reasons.ts";
import type { Intent, IntentStatus, WaitingFor } from "../../client/types.ts";
import type { Tone } from "../ui/notice.tsx";

type Stage = { name: string; tone: Tone; why?: string };

export const WAITS: Record<WaitingFor, Stage> = {
  person: { name: "Needs a decision", tone: "warn" },
  caller: { name: "Turned away", tone: "info", why: "Its sender may try again." },
  gateway: { name: "Will be sent", tone: "info", why: "It waits until NetPG can take it." },
  sale: { name: "Sale on hold", tone: "info" },
  resend: { name: "Will be sent again", tone: "info", why: "It was found not to be paid." },
  answer: { name: "In doubt", tone: "warn", why: "It may have been paid: see Cases." },
};

const STAGES: Record<IntentStatus, Stage> = {
  offered: { name: "Link not pressed", tone: "info" },
  waiting: WAITS.gateway,
  paid: { name: "Paid", tone: "good" },
  declined: { name: "Declined", tone: "bad" },
  cancelled: { name: "Cancelled", tone: "plain" },
};

export const DEEDS: Record<Intent["history"][number]["event"], string | undefined> = {
  asked: "Requested",
  offered: "Link made",
  pressed: "Link pressed",
  turned_away: "Turned away",
  approved: "Approved",
  restored: "Put back after a restore",
  changed: undefined,
};

export function stageOf({ status, waitingFor }: Pick<Intent, "status" | "waitingFor">): Stage {
  return waitingFor ? WAITS[waitingFor] : STAGES[status];
}

export function badgeOf(intent: Intent): Stage {
  if (!needsCheck(intent)) return stageOf(intent);
  const name = intent.cause === "twin_cancelled" ? "May not be owed" : "May already be paid";
  return { name, tone: "bad", why: REASONS.paid_alike };
}

export function messageOf({ message }: Intent): string {
  return message.replace("again shortly", "again after 15 minutes").replace(/(its) caller/gi, "$1 sender");
}

export function causeOf({ cause }: Intent): string | undefined {
  return reasonFor(cause);
}

/** It can be paid or cancelled. One that is in doubt has a case instead. */
export function isUndecided({ status, waitingFor }: Intent): boolean {
  return status === "offered" || (status === "waiting" && waitingFor !== "answer");
}

/** Its customer may have had the money some other way, or may no longer be owed it. */
export function needsCheck(intent: Intent): boolean {
  const warnings = [REASONS.paid_alike, REASONS.possible_duplicate, REASONS.restored, REASONS.twin_cancelled];
  return isUndecided(intent) && warnings.some((warning) => warning && intent.message.includes(warning));
}
