// How NetPG has been answering, from what is stored. Nothing here calls it.
import { ALL_REFUNDS } from "../ledger/indexes.ts";
import { ACCOUNT_ERRORS } from "../ledger/outcome.ts";
import type { Probe } from "../ledger/records.ts";
import type { Refund } from "../ledger/refund.ts";
import type { Ports } from "../ports.ts";
import { idsOf, pages } from "../records/pages.ts";

/** One lost answer is a case. This many in a row are a failing gateway. */
const UNKNOWNS_IN_A_ROW = 3;
const MOST_READ = 2000;

export const TROUBLES = ["unreachable", "account_refused", "unclear_answers"] as const;

export type Trouble = (typeof TROUBLES)[number];

/** Newest first. It reads on past rows that were never sent to NetPG, such as a statement's outside refunds. */
export async function latestAttempts({ store }: Pick<Ports, "store">): Promise<Refund[]> {
  const attempts: Refund[] = [];
  let read = 0;
  for await (const page of pages(store, ALL_REFUNDS, { newestFirst: true, limit: 50 })) {
    attempts.push(...(await store.readRefunds(idsOf(page))).filter(wasTriedAtGateway));
    read += page.length;
    if (attempts.length >= UNKNOWNS_IN_A_ROW || read >= MOST_READ) break;
  }
  return attempts;
}

function wasTriedAtGateway({ reported, failure }: Refund): boolean {
  return reported === "not_sent" ? failure === "gateway_unreachable" : reported !== null;
}

/** A probe that passes proves little, since refunds can fail all the same. One that fails does show trouble. */
export function troubleOf(newestFirst: Refund[], probe?: Probe): Trouble | null {
  const [last] = newestFirst;
  const probed = probe && probe.startedAt > (last?.createdAt ?? 0) ? probe.health : null;
  if (probed === "refusing" || (last?.failure && ACCOUNT_ERRORS.includes(last.failure)))
    return "account_refused";
  if (last?.failure === "gateway_unreachable") return "unreachable";
  const latest = newestFirst.slice(0, UNKNOWNS_IN_A_ROW);
  const unanswered = latest.filter(({ reported }) => reported === "unknown" || reported === "not_sent");
  if (unanswered.length === UNKNOWNS_IN_A_ROW) return "unclear_answers";
  return probed === "silent" ? "unreachable" : null;
}
