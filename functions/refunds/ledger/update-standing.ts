// Brings an intent's stored standing up to date, with the history entry, alert and event that a change needs.
import { HOUR_MS, MINUTE_MS } from "../../common/timing.ts";
import { type Intent, type IntentEntry, type IntentStanding, needsApproval } from "./intent.ts";
import { LONGEST_WAIT_MS, standingOf } from "./next-step.ts";
import { type Delivery, isSameRefund } from "./refund.ts";
import type { Rules } from "./rules.ts";
import { attemptsOf, type Sale, versionOfSale } from "./sale.ts";

/** These two keep the item well within DynamoDB's 400 KB. */
const KEPT_HISTORY = 30;
const KEPT_EVENTS = 3;
/** Each intent lists the refunds before it, so a sale of 1,000 would be slow to read if paid ones kept them all. */
const KEPT_IDS_ONCE_PAID = 50;
/** Alerts about a long wait fall due together, so that an outage makes few digests. */
const DIGEST_EVERY_MS = 15 * MINUTE_MS;

export type Action = Pick<IntentEntry, "actor" | "event" | "operatorsOnly"> & { note?: string | null };

/** Gives its argument if nothing has changed. `action` is what someone has just done to it. */
export function updateStanding(
  intent: Intent,
  sale: Sale,
  rules: Rules,
  now: number,
  action?: Action,
): Intent {
  const standing = standingOf(intent, sale, rules, now);
  // A caller may have paid another amount under the key, and the intent must show what was really sent.
  const sent = attemptsOf(sale.refunds, intent).find(({ status }) => status !== "failed");
  const request = sent && !isSameRefund(sent.request, intent.request) ? sent.request : intent.request;

  let next: Intent = { ...intent, request, standing, ...(rules.sandbox && { sandbox: true }) };
  const isOpen = standing.status === "waiting" || standing.status === "offered";
  if (action || !isEqual(standing, intent.standing)) {
    next = {
      ...logChange(next, action ?? actionBehind(sale, intent, standing), now),
      alert: alertFor(intent, standing, now),
    };
  }
  if (standing.status === "paid") {
    next.known = intent.known.slice(-KEPT_IDS_ONCE_PAID);
    next.seen = intent.seen?.slice(-KEPT_IDS_ONCE_PAID);
  }
  if (standing.waitingFor === "person" && !needsApproval(intent)) next.heldFor = standing.cause;
  // This is stored even if nothing else changed, so that a request that read the sale earlier loses its write.
  if (isOpen || next.version > intent.version) next.saleVersion = versionOfSale(sale);
  next = announce({ ...next, lookAt: lookAtFor(next, rules) }, now);
  return isEqual(next, intent) ? intent : next;
}

function isEqual<T>(one: T, other: T): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}

/** A cancel or a settlement is stored as a row, which says who did it and why. Any other change is the system's. */
function actionBehind({ refunds }: Sale, intent: Intent, { status, paidBy }: IntentStanding): Action {
  const ending = attemptsOf(refunds, intent).findLast(
    ({ cancelled, settledBy }) => cancelled && (settledBy ? settledBy === paidBy : status === "cancelled"),
  );
  const { actor = "system", note = null } = ending?.history[0] ?? {};
  return { actor, event: ending?.settledBy ? "settled" : "changed", note };
}

function logChange(intent: Intent, { note = null, ...action }: Action, at: number): Intent {
  const { status, waitingFor } = intent.standing;
  const all = [...intent.history, { at, ...action, status, waitingFor, note }];
  const history = all.filter((_, index) => index === 0 || index > all.length - KEPT_HISTORY);
  return { ...intent, history, version: intent.version + 1, updatedAt: at };
}

/** An alert is due at once when it starts to need a person, or for a new cause. Any other wait alerts after an hour. */
function alertFor({ standing: before, alert }: Intent, after: IntentStanding, now: number): Delivery | null {
  if (after.status !== "waiting") return null;
  const neededPerson = before.waitingFor === "person";
  if (after.waitingFor === "person") {
    return neededPerson && before.cause === after.cause ? alert : { dueAt: now, failures: 0 };
  }
  if (before.status === "waiting" && !neededPerson) return alert;
  return { dueAt: Math.ceil((now + HOUR_MS) / DIGEST_EVERY_MS) * DIGEST_EVERY_MS, failures: 0 };
}

function lookAtFor({ standing, handOver, callerAt }: Intent, rules: Rules): number | null {
  if (standing.waitingFor === "caller") return (callerAt ?? 0) + rules.callerWaitMs;
  // Time never resolves a doubt.
  if (standing.waitingFor === "answer" || standing.waitingFor === "person" || !standing.waitingFor)
    return null;
  return handOver && handOver.at + LONGEST_WAIT_MS;
}

/** Queues a webhook event. A wait is announced once its asker has been told of it, and again if it needs a person. */
function announce(intent: Intent, now: number): Intent {
  const { request, standing, version, updatedAt, handOver, alreadyRefunded, limit } = intent;
  const news = standing.waitingFor === "person" ? "person" : standing.status;
  const isNews = news !== intent.announced && news !== "offered" && (news !== "waiting" || intent.promised);
  if (!isNews || !intent.ownEvents || !intent.wantsWebhooks) return intent;
  const state = { request, standing, version, updatedAt, handOver, alreadyRefunded, limit };
  const all = [...intent.webhooks, { ...state, dueAt: now, failures: 0 }];
  // The oldest event is kept because it may be being sent now. Of the rest, the newest outdate the others.
  const webhooks = all.filter((_, index) => index === 0 || index > all.length - KEPT_EVENTS);
  return { ...intent, announced: news, webhooks };
}
