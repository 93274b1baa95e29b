import { DAY_MS, dayOf, MINUTE_MS } from "../../common/timing.ts";
import { type IndexKey, intentsWithStatus, startOf, UNCLOSED_CASES } from "../ledger/indexes.ts";
import type { Intent } from "../ledger/intent.ts";
import { intentViewOf } from "../ledger/intent-view.ts";
import type { CaseLine, OwedLine, SummaryLine, Totals } from "../ledger/records.ts";
import { hasUnclosedCase, type Refund } from "../ledger/refund.ts";
import { TooManyToAdd, totalsOf } from "../operate/totals.ts";
import { postNotice } from "../records/notices.ts";
import { idsOf, pages } from "../records/pages.ts";
import { hasTime, withShare } from "../records/work.ts";
import type { ReconcileDeps } from "./deps.ts";
import { findEqualRefunds } from "./equal-refunds.ts";

/** Lets the day's last refunds end, and reach the index. */
const SETTLING_MS = 5 * MINUTE_MS;
/** Keeps a message under SNS's 256 KB. */
const LINES_PER_PART = 150;
/** Intents are indexed by when they were made, and a link can be pressed, and declined, 30 days after that. */
const DECLINED_WITHIN_MS = 31 * DAY_MS;

/** Posts the summary of the next UTC day that has ended, so days missed in an outage catch up. */
export async function postSummary(deps: ReconcileDeps): Promise<void> {
  const lastEnded = dayOf(deps.clock.now() - SETTLING_MS - DAY_MS);
  const mark = await deps.store.read("summary", "daily");
  if (mark && mark.lastDay >= lastEnded) return;

  const day = mark ? dayOf(Date.parse(mark.lastDay) + DAY_MS) : lastEnded;
  const [[totals], cases, owed, declined, equal] = await Promise.all([
    totalsOfDay(deps, day),
    unclosedCases(deps),
    waitingIntents(deps),
    intentsDeclinedOn(deps, day),
    findEqualRefunds(withShare(deps, 1 / 2), day),
  ]);
  if (!totals) return;

  const pairs = equal.pairs.map((pair) => pair.map(lineOf) as [SummaryLine, SummaryLine]);
  // The lists run on from one part into the next.
  const lines = [...pairs, ...cases, ...owed, ...declined];
  const parts = Math.max(1, Math.ceil(lines.length / LINES_PER_PART));
  for (let part = 1; part <= parts; part++) {
    const inPart = new Set<unknown>(lines.slice((part - 1) * LINES_PER_PART, part * LINES_PER_PART));
    const cut = <Line>(list: Line[]): Line[] => list.filter((line) => inPart.has(line));
    const lists = { pairs: cut(pairs), cases: cut(cases), owed: cut(owed), declined: cut(declined) };
    const uncheckedSales = part === 1 ? equal.uncheckedSales : 0;
    const summary = { day, currency: deps.policy.currency, totals, ...lists, uncheckedSales, part, parts };
    await postNotice(deps, `summary-${day}-${part}`, { type: "summary", ...summary });
  }
  const revision = (mark?.revision ?? 0) + 1;
  await deps.store.write({ kind: "summary", id: "daily", revision, lastDay: day });
}

/** Counting by customer reads the sale of each failure. If a day has too many, it counts every failure instead. */
function totalsOfDay(deps: ReconcileDeps, day: string): Promise<Totals[]> {
  const period = { days: [day], timeZone: "UTC" };
  return totalsOf(deps, { ...period, perCustomer: true }, withShare(deps, 1 / 2).stopAt).catch(
    (error: unknown) => {
      if (error instanceof TooManyToAdd) return totalsOf(deps, period, deps.stopAt);
      throw error;
    },
  );
}

async function unclosedCases(deps: ReconcileDeps): Promise<CaseLine[]> {
  const found = await Promise.all(UNCLOSED_CASES.map((key) => readAll(deps, key, deps.store.readRefunds)));
  // A case that is acknowledged during the reading is under both keys.
  const refunds = new Map(found.flat().map((refund) => [refund.id, refund]));
  const lines = [...refunds.values()].filter(hasUnclosedCase).map((refund) => {
    const { kind, state, openedAt } = refund.case;
    return { ...lineOf(refund), kind, state, ageMs: deps.clock.now() - openedAt };
  });
  return lines.sort((a, b) => b.ageMs - a.ageMs);
}

async function waitingIntents(deps: ReconcileDeps): Promise<OwedLine[]> {
  const intents = await readAll(deps, intentsWithStatus("waiting"), deps.store.readIntents);
  return intents.map((intent) => owedLine(deps, intent)).filter(({ status }) => status === "waiting");
}

async function intentsDeclinedOn(deps: ReconcileDeps, day: string): Promise<OwedLine[]> {
  const after = startOf(Date.parse(day) - DECLINED_WITHIN_MS);
  const intents = await readAll(deps, intentsWithStatus("declined"), deps.store.readIntents, after);
  const wasDeclinedThatDay = ({ history }: Intent): boolean => {
    const decline = history[history.findLastIndex(({ status }) => status !== "declined") + 1];
    return decline !== undefined && dayOf(decline.at) === day;
  };
  return intents.filter(wasDeclinedThatDay).map((intent) => owedLine(deps, intent));
}

async function readAll<R>(
  deps: ReconcileDeps,
  indexKey: IndexKey,
  read: (ids: string[]) => Promise<R[]>,
  after?: string,
): Promise<R[]> {
  const records: R[] = [];
  for await (const page of pages(deps.store, indexKey, { after, limit: 100 })) {
    if (!hasTime(deps)) throw new Error(`No time was left to list ${indexKey.key} for the summary`);
    records.push(...(await read(idsOf(page))));
  }
  return records;
}

function lineOf({ id, client, currency, request }: Refund | Intent): SummaryLine {
  const { crossReference, amount, reference } = request;
  return { id, client, crossReference, amount, currency, reference };
}

function owedLine({ clock }: ReconcileDeps, intent: Intent): OwedLine {
  const { status, waitingFor, cause, alike, limit } = intentViewOf(intent, "operator");
  // A link is not owed until it is pressed.
  const since = intent.handOver?.how === "pressed" ? intent.handOver.at : intent.createdAt;
  const ageMs = clock.now() - since;
  // One ID is enough to show the warning, and keeps the stored summary small.
  return { ...lineOf(intent), status, waitingFor, cause, alike: alike.slice(0, 1), limit, ageMs };
}

/** Reports how long the oldest unacknowledged case has been open, for its alarm. */
export async function measureOldestCase({ store, clock, log }: ReconcileDeps): Promise<void> {
  const entries = await store.queryIndex({ index: "byCase", key: "open" }, { limit: 5 });
  const openedAt = (await store.readRefunds(idsOf(entries))).flatMap((refund) =>
    refund.case?.state === "open" ? [refund.case.openedAt] : [],
  );
  const now = clock.now();
  log.metric("OldestCaseSeconds", Math.round((now - Math.min(now, ...openedAt)) / 1000));
}
