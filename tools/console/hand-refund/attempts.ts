// Hand refunds whose outcome is not known yet. They outlast a reload and a sign-out, but not the tab.
import type { RefundRequest } from "../../client/types.ts";
import { me } from "../app/session.ts";

const SAVED_AS = "attempts";

export const KEY_PREFIX = "console-";

export interface Attempt {
  /** Keys are scoped to the client, so from anyone else the same attempt would be a second refund. */
  owner: string;
  idempotencyKey: string;
  request: RefundRequest;
  /** When a request that got no answer was last known to be under way, else 0. */
  unansweredAt: number;
}

function attempts(): Attempt[] {
  return JSON.parse(sessionStorage.getItem(SAVED_AS) ?? "[]");
}

export function ownAttempt(): Attempt | undefined {
  return attempts().find(({ owner }) => owner === me.name);
}

export function othersAttempts(): Attempt[] {
  return attempts().filter(({ owner }) => owner !== me.name);
}

export function keepAttempt(attempt: Attempt): void {
  sessionStorage.setItem(SAVED_AS, JSON.stringify([...othersAttempts(), attempt]));
}

export function forgetAttempt(): void {
  sessionStorage.setItem(SAVED_AS, JSON.stringify(othersAttempts()));
}
