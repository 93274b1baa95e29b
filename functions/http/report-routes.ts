import { createHash } from "node:crypto";
import { viewOf } from "../refunds/ledger/view.ts";
import { type Filters, searchRefunds } from "../refunds/operate/search.ts";
import { totalsOf } from "../refunds/operate/totals.ts";
import { DAY_MS, dayOf, SECOND_MS } from "../refunds/timing.ts";
import { fieldsOfForm } from "./body.ts";
import { type Call, json, type Reply } from "./call.ts";
import { toCsv } from "./csv.ts";
import { parseFields } from "./fields.ts";
import { invalid } from "./problems.ts";
import { listQuery, totalsQuery } from "./queries.ts";

export async function listRefunds({ deps, event, client }: Call): Promise<Reply> {
  const { limit = 50, cursor, ...given } = parseFields(fieldsOfForm(event.rawQueryString), listQuery);
  const { from, to, ...exact } = given;
  const filters: Filters = { ...exact, ...timeRange(from, to) };
  const scope = JSON.stringify([client.name, filters]);
  const before = cursor && positionIn(cursor, scope);

  const page = await searchRefunds(deps, client, filters, { limit, before });
  const data = page.refunds.map((refund) => viewOf(refund, client.role));
  const nextCursor = page.next && cursorAt(page.next, scope);
  if (!/\btext\/csv\b/i.test(event.headers.accept ?? "")) return json(200, { data, nextCursor });

  const headers: Reply["headers"] = {
    "content-type": "text/csv; charset=utf-8",
    "content-disposition": 'attachment; filename="refunds.csv"',
  };
  if (nextCursor) {
    const query = Object.entries({ ...given, limit, cursor: nextCursor }).filter(([, value]) => value);
    const next = new URLSearchParams(query.map(([name, value]) => [name, String(value)]));
    headers.link = `</v1/refunds?${next}>; rel="next"`;
  }
  return { statusCode: 200, headers, body: toCsv(data) };
}

export async function getTotals({ deps, event }: Call): Promise<Reply> {
  const { days = 7 } = parseFields(fieldsOfForm(event.rawQueryString), totalsQuery);
  const data = await Promise.all(
    Array.from({ length: days }, async (_, daysAgo) => {
      const day = dayOf(deps.clock.now() - daysAgo * DAY_MS);
      return { day, ...(await totalsOf(deps, day, deps.deadline - 2 * SECOND_MS)) };
    }),
  );
  return json(200, { currency: deps.policy.currency, data });
}

function timeRange(first?: string, last?: string): Pick<Filters, "from" | "to"> {
  // Positions sort as text, which holds for four-digit years only.
  const parse = (time: string, plusMs = 0): number => Math.min(Date.parse(time) + plusMs, Date.UTC(9999, 0));
  const from = first === undefined ? undefined : parse(first);
  const to = last === undefined ? undefined : parse(last, last.includes("T") ? 0 : DAY_MS - 1);
  if (from !== undefined && to !== undefined && from > to) throw invalid(["from", "It is later than `to`."]);
  return { from, to };
}

/** A position and a checksum. The checksum only catches mistakes: a cursor grants nothing. */
function cursorAt(position: string, scope: string): string {
  const checksum = createHash("sha256").update(`${position}${scope}`).digest("hex").slice(0, 12);
  return Buffer.from(`${position}|${checksum}`).toString("base64url");
}

function positionIn(cursor: string, scope: string): string {
  const [position = ""] = Buffer.from(cursor, "base64url").toString().split("|");
  const valid = /^[\dT:.-]{23}Z#[a-z0-9]+$/.test(position) && cursorAt(position, scope) === cursor;
  if (!valid) throw invalid(["cursor", listQuery.rules.cursor]);
  return position;
}
