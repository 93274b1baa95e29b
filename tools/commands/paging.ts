import type { Client, Filters, Page } from "../client/index.ts";

type Listing<T> = { data: T[]; nextCursor: string | null };

/** Reads pages until it has `limit` items, or there are no more. */
export async function collect<T>(
  read: (paging: { limit: number; cursor: string | null }) => Promise<Listing<T>>,
  limit = Infinity,
): Promise<Listing<T>> {
  const all: Listing<T> = { data: [], nextCursor: null };
  do {
    const page = await read({ limit: Math.min(100, limit - all.data.length), cursor: all.nextCursor });
    all.data.push(...page.data);
    all.nextCursor = page.nextCursor;
  } while (all.nextCursor && all.data.length < limit);
  return all;
}

export function findRefunds(client: Client, filters: Filters = {}, limit?: number): Promise<Page> {
  return collect((paging) => client.page({ ...filters, ...paging }), limit);
}
