// The service's pages can be short or empty, so a search reads on until it has a screenful.
import { dayIn } from "../../../functions/common/days.ts";
import type { Filters, Intent, Refund } from "../../client/types.ts";
import { api } from "../app/session.ts";
import { checkDays, TIME_ZONE } from "../words/time.ts";

const PAGE_SIZE = 50;
const CALLS_PER_PAGE = 10;

/** A cursor is null once its list has been read to the end. */
export interface Results {
  refunds: Refund[];
  intents: Intent[];
  refundsCursor?: string | null;
  intentsCursor?: string | null;
}

/** Gives the results so far, and about a screenful more. */
export async function searchOn(filters: Filters, before?: Results): Promise<Results> {
  const { q, status, from = "0000", to = "9999" } = filters;
  checkDays(filters.from, filters.to);
  const { refunds, intents } = structuredClone(before) ?? { refunds: [], intents: [] };
  const isInPeriod = ({ createdAt }: Intent): boolean => {
    const day = dayIn(Date.parse(createdAt), TIME_ZONE);
    return day >= from && day <= to;
  };

  const [refundsCursor, intentsCursor] = await Promise.all([
    readOn(before?.refundsCursor, async (cursor) => {
      const page = await api.page({ ...filters, limit: PAGE_SIZE, cursor });
      refunds.push(...page.data);
      intents.push(...(page.intents ?? []));
      return page;
    }),
    // Only this list has the refunds that were never sent: those that wait, expired links, and so on.
    readOn(q && !status ? before?.intentsCursor : null, async (cursor) => {
      const page = await api.intentPage({ q, limit: PAGE_SIZE, cursor });
      intents.push(...page.data.filter(isInPeriod));
      return page;
    }),
  ]);
  return { refunds, intents, refundsCursor, intentsCursor };
}

type ReadPage = (cursor?: string) => Promise<{ data: unknown[]; nextCursor: string | null }>;

/** Gives the cursor at which it stopped. */
async function readOn(start: string | null | undefined, read: ReadPage): Promise<string | null | undefined> {
  let [cursor, found] = [start, 0];
  for (let calls = 0; cursor !== null && calls < CALLS_PER_PAGE && found < PAGE_SIZE; calls++) {
    const page = await read(cursor);
    cursor = page.nextCursor;
    found += page.data.length;
  }
  return cursor;
}
