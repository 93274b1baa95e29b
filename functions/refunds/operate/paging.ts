// A page of refunds or intents, newest first.
import { type Client, maySee } from "../ledger/client.ts";
import { type IndexKey, positionOf } from "../ledger/indexes.ts";
import type { Intent } from "../ledger/intent.ts";
import type { Refund } from "../ledger/refund.ts";
import type { Entry, Ports, Range } from "../ports.ts";
import { idsOf } from "../records/pages.ts";

/** Limits what one page costs. If few records match, the page is short and has a cursor. */
const MAX_ROUNDS = 5;
const FURTHER_ROUND_SIZE = 100;

export type Paging = Omit<Range, "newestFirst">;

export interface Page<R> {
  found: R[];
  /** The position to go on from, or null at the end. */
  next: string | null;
}

/** Makes a page from records that have all been read already. */
export function pageOf<R extends Refund | Intent>(all: R[], { limit, before = "~" }: Paging): Page<R> {
  const older = all.filter((record) => positionOf(record) < before);
  older.sort((a, b) => (positionOf(a) < positionOf(b) ? 1 : -1));
  return cut(older, limit, null);
}

/** Makes a page by walking indexes. `read` fetches records by ID, and keeps those that match. */
export async function walk<R extends Refund | Intent>(
  deps: Ports,
  client: Client,
  indexKeys: IndexKey[],
  { limit, after, before }: Paging,
  read: (ids: string[]) => Promise<R[]>,
): Promise<Page<R>> {
  let next = before;
  const found: R[] = [];
  for (let round = 0; round < MAX_ROUNDS && found.length <= limit; round++) {
    const size = round === 0 ? limit + 1 : FURTHER_ROUND_SIZE;
    const entries = await newest(deps, indexKeys, { after, before: next, limit: size });
    const visible = entries.filter((entry) => maySee(client, { client: entry.client ?? "" }));
    // A record that is moving between two partitions can be on both.
    found.push(...(await read([...new Set(idsOf(visible))])));
    if (entries.length < size) return cut(found, limit, null);
    next = entries.at(-1)?.position;
  }
  return cut(found, limit, next ?? null);
}

function cut<R extends Refund | Intent>(all: R[], limit: number, next: string | null): Page<R> {
  const found = all.slice(0, limit);
  const last = found.at(-1);
  return { found, next: last && all.length > limit ? positionOf(last) : next };
}

async function newest({ store }: Ports, indexKeys: IndexKey[], range: Range): Promise<Entry[]> {
  const lists = await Promise.all(
    indexKeys.map((key) => store.queryIndex(key, { ...range, newestFirst: true })),
  );
  return lists
    .flat()
    .sort((a, b) => (a.position < b.position ? 1 : -1))
    .slice(0, range.limit);
}
