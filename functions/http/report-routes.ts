// Lists, totals, and the state of the service.

import { addDays, dayIn, startOfDay } from "../common/days.ts";
import { sha256 } from "../common/hash.ts";
import { DAY_MS, SECOND_MS } from "../common/timing.ts";
import { maySee } from "../refunds/ledger/client.ts";
import { intentViewOf } from "../refunds/ledger/intent-view.ts";
import { viewOf } from "../refunds/ledger/view.ts";
import type { IntentView, RefundView } from "../refunds/ledger/view-schemas.ts";
import { type Filters, searchIntents, searchRefunds } from "../refunds/operate/search.ts";
import { statusOf } from "../refunds/operate/status.ts";
import { TooManyToAdd, totalsOf } from "../refunds/operate/totals.ts";
import { type Call, json, type Reply } from "./call.ts";
import { toCsv } from "./csv.ts";
import { invalid } from "./problems.ts";
import { intentsQuery, listQuery, readQuery, totalsQuery } from "./queries.ts";

const MAX_DAYS = 366;

export async function listRefunds(call: Call): Promise<Reply> {
  const { deps, event, client } = call;
  const { limit = 50, cursor, ...given } = readQuery(call, listQuery);
  const { from, to, timeZone = "UTC", ...exact } = given;
  const filters: Filters = { ...exact, ...timeRange(from, to, timeZone) };
  const scope = JSON.stringify([client.name, filters]);
  const before = cursor && positionIn(cursor, scope);

  const page = await searchRefunds(deps, client, filters, { limit, before });
  const data = page.found.map((refund) => viewOf(refund, client.role));
  const nextCursor = page.next && cursorAt(page.next, scope);
  if (!/\btext\/csv\b/i.test(event.headers.accept ?? "")) {
    const intents = given.perCustomer ? await intentsOfFailures(call, data) : undefined;
    return json(200, { data, intents, nextCursor });
  }

  const headers: Reply["headers"] = {
    "content-type": "text/csv; charset=utf-8",
    "content-disposition": 'attachment; filename="refunds.csv"',
  };
  if (nextCursor) {
    const query = Object.entries({ ...given, limit, cursor: nextCursor }).filter(([, value]) => value);
    const next = new URLSearchParams(query.map(([name, value]) => [name, String(value)]));
    headers.link = `</v1/refunds?${next}>; rel="next"`;
  }
  return { statusCode: 200, headers, body: toCsv(data, timeZone) };
}

/** A failed attempt does not say whether its customer is still owed. Its intent does. */
async function intentsOfFailures({ deps, client }: Call, refunds: RefundView[]): Promise<IntentView[]> {
  const ids = refunds.flatMap(({ status, intent }) => (status === "failed" && intent ? intent : []));
  const intents = await deps.store.readIntents([...new Set(ids)]);
  return intents
    .filter((intent) => maySee(client, intent))
    .map((intent) => intentViewOf(intent, client.role));
}

export async function listIntents(call: Call): Promise<Reply> {
  const { deps, client } = call;
  const { limit = 50, cursor, ...filters } = readQuery(call, intentsQuery);
  const scope = JSON.stringify([client.name, filters]);
  const before = cursor && positionIn(cursor, scope);
  const { found, next } = await searchIntents(deps, client, filters, { limit, before });
  const data = found.map((intent) => intentViewOf(intent, client.role));
  return json(200, { data, nextCursor: next && cursorAt(next, scope) });
}

/** A position and a checksum. The checksum only catches mistakes: a cursor grants nothing. */
function cursorAt(position: string, scope: string): string {
  const checksum = sha256(`${position}${scope}`).slice(0, 12);
  return Buffer.from(`${position}|${checksum}`).toString("base64url");
}

function positionIn(cursor: string, scope: string): string {
  const [position = ""] = Buffer.from(cursor, "base64url").toString().split("|");
  if (/^[\dT:.-]{23}Z#[a-z0-9]+$/.test(position) && cursorAt(position, scope) === cursor) return position;
  throw invalid(["cursor", listQuery.cursor.rule]);
}

export async function getTotals(call: Call): Promise<Reply> {
  const { deps } = call;
  const { timeZone = "UTC", perCustomer, ...period } = readQuery(call, totalsQuery);
  const days = daysOf(period, dayIn(deps.clock.now(), timeZone));
  const stopAt = deps.deadline - 2 * SECOND_MS;
  const totals = await totalsOf(deps, { days, timeZone, perCustomer }, stopAt).catch((error: unknown) => {
    if (!(error instanceof TooManyToAdd)) throw error;
    throw invalid(["from", "The period has too many refunds to add up in time. Ask for a shorter one."]);
  });
  const data = days.map((day, index) => ({ day, ...totals[index] })).reverse();
  return json(200, { currency: deps.policy.currency, timeZone, data });
}

export async function getStatus({ deps }: Call): Promise<Reply> {
  return json(200, await statusOf(deps));
}

export async function getIdentity({ deps, client }: Call): Promise<Reply> {
  const { name, role, maxRefund = null, dailyLimit = null } = client;
  const others = role === "operator" ? await deps.listClients() : [];
  const storefronts = others.filter((other) => other.role === "storefront").map((other) => other.name);
  const { currency, sandbox } = deps.policy;
  return json(200, { name, role, maxRefund, dailyLimit, currency, sandbox, storefronts: storefronts.sort() });
}

function daysOf({ days, from, to }: { days?: number; from?: string; to?: string }, today: string): string[] {
  if (days !== undefined && from !== undefined) throw invalid(["days", "Give either `days` or `from`."]);
  const last = to ?? today;
  const count = from === undefined ? (days ?? 7) : (Date.parse(last) - Date.parse(from)) / DAY_MS + 1;
  if (count < 1) throw invalid(["from", "It is later than `to`."]);
  if (count > MAX_DAYS) throw invalid(["from", `The period can be up to ${MAX_DAYS} days.`]);
  if (last < "2000" || last > "9000") throw invalid(["to", "Give a day in the years 2000 to 8999."]);
  return Array.from({ length: count }, (_, index) => addDays(last, index + 1 - count));
}

function timeRange(
  first: string | undefined,
  last: string | undefined,
  timeZone: string,
): Pick<Filters, "from" | "to"> {
  // Positions sort as text, which holds for four-digit years only.
  const latest = Date.UTC(9999, 0);
  const parse = (time: string, ofDay: (day: string) => number): number =>
    time.includes("T") || Date.parse(time) >= latest ? Math.min(Date.parse(time), latest) : ofDay(time);
  const from = first === undefined ? undefined : parse(first, (day) => startOfDay(day, timeZone));
  const to = last === undefined ? undefined : parse(last, (day) => startOfDay(addDays(day, 1), timeZone) - 1);
  if (from !== undefined && to !== undefined && from > to) throw invalid(["from", "It is later than `to`."]);
  return { from, to };
}
