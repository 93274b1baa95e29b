// Finds refunds and intents, a page at a time.
import { mentions } from "../../common/mentions.ts";
import { refreshSale } from "../intents/record.ts";
import { type Client, maySee } from "../ledger/client.ts";
import {
  ALL_REFUNDS,
  endOf,
  type IndexKey,
  intentsOf,
  intentsWaitingFor,
  intentsWithReference,
  intentsWithStatus,
  PENDING_REFUNDS,
  startOf,
} from "../ledger/indexes.ts";
import { INTENT_STATUSES, type Intent, type IntentStatus, type WaitingFor } from "../ledger/intent.ts";
import { CASE_KINDS, CASE_STATES, isRefund, type Refund, type Status } from "../ledger/refund.ts";
import { linkAttempts } from "../ledger/sale.ts";
import type { Ports } from "../ports.ts";
import { asTheyStand } from "../records/lapse.ts";
import { type Page, type Paging, pageOf, walk } from "./paging.ts";
import { withoutReplacedAttempts } from "./per-customer.ts";

export const CASE_FILTERS = [...CASE_STATES, "unclosed", ...CASE_KINDS] as const;

interface SharedFilters {
  q?: string;
  crossReference?: string;
  reference?: string;
}

interface IntentFilters extends SharedFilters {
  status?: IntentStatus;
  waitingFor?: WaitingFor;
}

export interface Filters extends SharedFilters {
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
    const found = (await asTheyStand(deps, rows)).filter(
      (r) => maySee(client, r) && refundMatches(r, filters),
    );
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
  const end = filters.to === undefined ? undefined : endOf(filters.to);
  const read = async (ids: string[]): Promise<Refund[]> => wanted(await deps.store.readRefunds(ids));
  return walk(deps, client, refundIndexes(client, filters), { limit, after, before: before ?? end }, read);
}

/** The narrowest index partitions that hold every match. */
function refundIndexes(client: Client, { reference, status, case: wantedCase }: Filters): IndexKey[] {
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

function refundMatches(refund: Refund, filters: Filters): boolean {
  const { status, case: wantedCase, from = -Infinity, to = Infinity } = filters;
  const found = refund.case;
  return (
    hasText(refund, filters) &&
    (status === undefined || refund.status === status) &&
    // A customer whose refund was cancelled is not waiting to be paid.
    !(filters.perCustomer && status === "failed" && refund.cancelled) &&
    (wantedCase === undefined ||
      (found !== null && (found.kind === wantedCase || isState(found.state, wantedCase)))) &&
    refund.createdAt >= from &&
    refund.createdAt <= to
  );
}

/** Newest first. A sale's intents are read afresh. Other lists show them as they were last stored. */
export async function searchIntents(
  deps: Ports,
  client: Client,
  filters: IntentFilters,
  paging: Paging,
): Promise<Page<Intent>> {
  const wanted = (intents: Intent[]): Intent[] =>
    intents.filter((intent) => maySee(client, intent) && intentMatches(intent, filters));
  if (filters.crossReference !== undefined)
    return pageOf(wanted((await refreshSale(deps, filters.crossReference)).intents), paging);
  const read = async (ids: string[]): Promise<Intent[]> => wanted(await deps.store.readIntents(ids));
  return walk(deps, client, intentIndexes(client, filters), paging, read);
}

function intentIndexes(client: Client, { reference, waitingFor, status }: IntentFilters): IndexKey[] {
  if (reference !== undefined) return [intentsWithReference(reference)];
  if (waitingFor !== undefined) return [intentsWaitingFor(waitingFor)];
  if (status !== undefined && status !== "paid") return [intentsWithStatus(status)];
  if (client.role === "storefront") return [intentsOf(client.name)];
  return (status ? [status] : INTENT_STATUSES).map(intentsWithStatus);
}

function intentMatches(intent: Intent, filters: IntentFilters): boolean {
  return (
    hasText(intent, filters) &&
    (filters.status === undefined || intent.standing.status === filters.status) &&
    (filters.waitingFor === undefined || intent.standing.waitingFor === filters.waitingFor)
  );
}

function hasText(record: Refund | Intent, { q, reference }: SharedFilters): boolean {
  return (
    (q === undefined || mentions({ ...record, ...record.request }, q)) &&
    (reference === undefined || record.request.reference === reference)
  );
}
