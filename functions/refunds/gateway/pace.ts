// How fast the sender may go. Each unclear reply becomes a case for a person. So if NetPG passes probes
// but garbles its replies to refunds, the sender must slow down before its whole queue becomes cases.
import { HOUR_MS, SECOND_MS } from "../../common/timing.ts";
import type { Pace } from "../ledger/records.ts";
import type { Ports } from "../ports.ts";
import { readOr, update } from "../records/update.ts";
import { latestAttempts } from "./health.ts";

/** It takes this many paid refunds to make up for one doubt. */
const DEBT_PER_DOUBT = 10;
const MOST_DEBT = 10 * DEBT_PER_DOUBT;
const FIRST_WAIT_MS = 5 * SECOND_MS;
const LONGEST_WAIT_MS = 4 * HOUR_MS;

const FULL_SPEED: Pace = { kind: "pace", id: "sender", revision: 0, debt: 0, doubtAt: null };

export function readPace(deps: Ports): Promise<Pace> {
  return readOr(deps, FULL_SPEED);
}

/** After one unclear reply it only sends one at a time. After a second it also waits, and each further one triples the wait. */
export async function mustWait(deps: Ports, { debt, doubtAt }: Pace): Promise<boolean> {
  const doubts = Math.ceil(debt / DEBT_PER_DOUBT);
  if (doubtAt === null || doubts < 2) return false;
  if (deps.clock.now() >= doubtAt + Math.min(FIRST_WAIT_MS * 3 ** (doubts - 2), LONGEST_WAIT_MS))
    return false;
  // Anyone's paid refund shows that NetPG is back, so an operator who pays one ends the wait.
  const [latest] = await latestAttempts(deps);
  return !(latest?.reported === "paid" && latest.createdAt > doubtAt);
}

/** Refunds that were sent together and are in doubt together count as one doubt. */
export async function recordResults(
  deps: Ports,
  pace: Pace,
  paid: number,
  isInDoubt: boolean,
): Promise<void> {
  const change = isInDoubt ? DEBT_PER_DOUBT : -paid;
  const doubtAt = isInDoubt ? deps.clock.now() : null;
  if (change === 0 || (change < 0 && pace.debt === 0)) return;
  // A lost reply may count it twice, which only changes the pace.
  await update(deps, pace, (current) => ({
    ...current,
    debt: Math.min(Math.max(0, current.debt + change), MOST_DEBT),
    doubtAt,
  }));
}
