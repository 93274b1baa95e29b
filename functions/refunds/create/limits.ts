// A client's limits. A refund is added to the day's count before it is sent, and its ID is listed there.
// If it fails, its amount and its ID are taken off in one write, so a repeated write cannot take it off twice.
import { dayOf } from "../../common/timing.ts";
import type { Client } from "../ledger/client.ts";
import { movedMoney } from "../ledger/outcome.ts";
import type { Limit, Usage } from "../ledger/records.ts";
import type { Refund } from "../ledger/refund.ts";
import type { Ports } from "../ports.ts";
import { postNotice } from "../records/notices.ts";
import { readOr, update } from "../records/update.ts";
import { type Refusal, refuse, type Submission } from "./submission.ts";

/** The listed refunds are looked up when there are this many, or sooner at the limit. */
const MOST_LISTED = 25;

/** Refuses before a row is written. It makes no store call for a client with no limits. */
export async function checkLimits(deps: Ports, submission: Submission): Promise<Refusal | undefined> {
  const { client, request } = submission;
  const tooLarge = await checkMaxRefund(deps, submission);
  const { dailyLimit } = client;
  if (tooLarge || dailyLimit === undefined) return tooLarge;

  const { total } = await readUsage(deps, client, deps.clock.now(), dailyLimit - request.amount);
  if (total + request.amount <= dailyLimit) return undefined;
  return refuseAndAlert(deps, submission, { kind: "dailyLimit", amount: dailyLimit });
}

export async function checkMaxRefund(deps: Ports, submission: Submission): Promise<Refusal | undefined> {
  const { maxRefund = Infinity } = submission.client;
  if (submission.request.amount <= maxRefund) return undefined;
  return refuseAndAlert(deps, submission, { kind: "maxRefund", amount: maxRefund });
}

/** Counts a refund before it is sent. If concurrent requests all passed the check, this refuses those that do not fit. */
export async function countTowardsLimit(
  deps: Ports,
  submission: Submission,
  { id, createdAt }: Refund,
): Promise<Refusal | undefined> {
  const { client, request } = submission;
  const { dailyLimit } = client;
  if (dailyLimit === undefined) return undefined;

  const before = await readUsage(deps, client, createdAt, dailyLimit - request.amount);
  const saved = await update(deps, before, (usage) => {
    const { listed = [] } = usage;
    const total = usage.total + request.amount;
    if (listed.includes(id) || total > dailyLimit) return usage;
    return { ...usage, total, listed: [...listed, id] };
  });
  if (saved?.listed?.includes(id)) return undefined;
  return refuseAndAlert(deps, submission, { kind: "dailyLimit", amount: dailyLimit });
}

/** The day's count. Failures are taken off it if it is above `wanted`, or if its list is long. */
async function readUsage(deps: Ports, { name }: Client, at: number, wanted: number): Promise<Usage> {
  const blank: Usage = { kind: "usage", id: `${name}#${dayOf(at)}`, revision: 0, total: 0, recent: [] };
  const usage = await readOr(deps, blank);
  const { listed = [] } = usage;
  if (usage.total <= wanted && listed.length < MOST_LISTED) return usage;

  const rows = await deps.store.readRefunds(listed);
  const ended = rows.filter(({ status }) => status === "succeeded" || status === "failed");
  return (await update(deps, usage, (current) => ended.reduce(unlist, current))) ?? usage;
}

function unlist(usage: Usage, { id, status, reported, request }: Refund): Usage {
  if (!usage.listed?.includes(id)) return usage;
  // Money that NetPG said it paid stays counted, or an operator could correct its way past its limit.
  // So does a refund whose function died, since its answer may yet come.
  const freed = status === "failed" && reported !== null && !movedMoney(reported) ? request.amount : 0;
  return { ...usage, total: usage.total - freed, listed: usage.listed.filter((other) => other !== id) };
}

/** Each limit of a client raises at most one alert a day. */
async function refuseAndAlert(deps: Ports, { client, request }: Submission, limit: Limit): Promise<Refusal> {
  const { crossReference, reference, amount } = request;
  const refused = { crossReference, reference, amount, currency: deps.policy.currency };
  const id = `${limit.kind}-${client.name}-${dayOf(deps.clock.now())}`;
  await postNotice(deps, id, { type: "limit", client: client.name, limit, ...refused });
  return refuse("limit_exceeded", { limit });
}
