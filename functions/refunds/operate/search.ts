import { mentions } from "../../common/mentions.ts";
import { type Client, maySee } from "../ledger/client.ts";
import { ALL_REFUNDS, endOf, type IndexKey, PENDING_REFUNDS, startOf } from "../ledger/indexes.ts";
import { CASE_KINDS, CASE_STATES, isRefund, type Refund, type Status } from "../ledger/refund.ts";
import { linkAttempts } from "../ledger/sale.ts";
import type { Ports } from "../ports.ts";
import { asTheyStand } from "../records/lapse.ts";
import { type Page, type Paging, pageOf, walk } from "./paging.ts";
import { withoutReplacedAttempts } from "./per-customer.ts";

export const CASE_FILTERS = [...CASE_STATES, "unclosed", ...CASE_KINDS] as const;

export interface Filters {
  q?: string;
  crossReference?: string;
  reference?: string;
  status?: Status;
  case?: (typeof CASE_FILTERS)[number];
  from?: number;
  to?: number;
  perCustomer?: boolean;
}

/** Newest first. What the client may see is checked on each row, so a forged cursor reveals nothing. */
export async function searchRefunds(
  deps: Ports,
  client: Client,
  filters: Filters,
  { limit, before }: Paging,
): Promise<Page<Refund>> {
  const wanted = async (rows: Refund[]): Promise<Refund[]> => {
    const found = (await asTheyStand(deps, rows)).filter((r) => maySee(client, r) && matches(r, filters));
    return filters.perCustomer ? withoutReplacedAttempts(deps, found) : found;
  };

  // A whole ID holds its row's address, so it is found however old it is.
  const named = filters.q === undefined || before ? undefined : await deps.store.read("refund", filters.q);
  if (named) return pageOf(await wanted([named]), { limit });

  if (filters.crossReference !== undefined) {
    const rows = (await deps.store.readSale(filters.crossReference)).filter(isRefund);
    return pageOf(await wanted(linkAttempts(rows)), { limit, before });
  }

  const after = filters.from === undefined ? undefined : startOf(filters.from);
  const paging = {
    limit,
    after,
    before: before ?? (filters.to === undefined ? undefined : endOf(filters.to)),
  };
  return walk(deps, client, indexKeysFor(client, filters), paging, async (ids) =>
    wanted(await deps.store.readRefunds(ids)),
  );
}

/** The narrowest index partitions that hold every match. */
function indexKeysFor(client: Client, { reference, status, case: wantedCase }: Filters): IndexKey[] {
  if (reference !== undefined) return [{ index: "byReference", key: reference }];
  // A refund whose lease has run out is unknown, and has a case, but is indexed as pending until reconciling runs.
  if (status === "unknown") return [{ index: "byStatus", key: status }, PENDING_REFUNDS];
  if (wantedCase !== undefined) {
    const states = CASE_STATES.filter(
      (state) => CASE_KINDS.some((kind) => kind === wantedCase) || isState(state, wantedCase),
    );
    return [...states.map((key): IndexKey => ({ index: "byCase", key })), PENDING_REFUNDS];
  }
  if (status === "pending" || status === "failed") return [{ index: "byStatus", key: status }];
  return [client.role === "storefront" ? { index: "byClient", key: client.name } : ALL_REFUNDS];
}

function isState(state: string, wanted: string): boolean {
  return wanted === "unclosed" ? state !== "closed" : state === wanted;
}

function matches(refund: Refund, filters: Filters): boolean {
  const { q, reference, status, case: wantedCase, from = -Infinity, to = Infinity } = filters;
  const found = refund.case;
  return (
    (q === undefined || mentions({ ...refund, ...refund.request }, q)) &&
    (reference === undefined || refund.request.reference === reference) &&
    (status === undefined || refund.status === status) &&
    // A customer whose refund was cancelled is not waiting to be paid.
    !(filters.perCustomer && status === "failed" && refund.cancelled) &&
    (wantedCase === undefined ||
      (found !== null && (found.kind === wantedCase || isState(found.state, wantedCase)))) &&
    refund.createdAt >= from &&
    refund.createdAt <= to
  );
}
