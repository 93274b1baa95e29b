// Read, decide, write. Row n + 1 can be written only once, and only after deciding on rows 1 to n.
// So every refund has seen all those before it, without a lock.
import { storeLapse } from "../lapse.ts";
import { LAST_ROW, type Refund } from "../ledger/refund.ts";
import { asOf } from "../ledger/sale.ts";
import { addSpelling, readRows } from "../sales.ts";
import { SAVE_RESERVE_MS } from "../timing.ts";
import { jitter } from "../update.ts";
import type { ApiDeps } from "./api-deps.ts";
import { attemptsOf, standingAttempt } from "./decide.ts";
import { draftRefund, keyHoldersFor, type Order, type Refusal, type Replay, refuse } from "./order.ts";
import { saveUnsent } from "./save-outcome.ts";

/** Each lost race is a rival's win, so this many requests can share a sale at once. */
const MAX_RACES = 40;

/** Gives the row to write, a reason not to, or "read again" if it took long to decide. */
export type Decide = (refunds: Refund[], draft: Refund) => Promise<Refund | Replay | Refusal | "read again">;

export async function addRow(
  deps: ApiDeps,
  order: Order,
  decide: Decide,
): Promise<Refund | Replay | Refusal> {
  const { store, clock, policy } = deps;
  const { crossReference } = order.request;
  const owner = deps.chance.token();
  const inTime = <T>(work: Promise<T>): Promise<T> =>
    clock.within(deps.deadline - clock.now() - SAVE_RESERVE_MS, work);

  const binding = checkKey(deps, order);
  let unsure: { draft: Refund; error?: unknown } | undefined;
  try {
    for (let race = 0; race <= MAX_RACES; race++) {
      const readAt = clock.now();
      const spellings = addSpelling(deps, crossReference);
      const [reused, rows, [home = crossReference]] = await inTime(
        Promise.all([binding, readRows(deps, crossReference, spellings), spellings]),
      );
      if (reused) return reused;
      // A write whose reply was lost is reported as failed. The owner token tells.
      const own = rows.find((row) => row.owner === owner && !row.withdrawn);
      if (own) return own;
      if (unsure?.error) throw unsure.error;
      unsure = undefined;

      const draftUnder = (spelling: string): Refund => {
        const row = rows.filter(({ request }) => request.crossReference === spelling).length + 1;
        return draftRefund(
          deps,
          { ...order, request: { ...order.request, crossReference: spelling } },
          owner,
          row,
        );
      };
      const now = clock.now();
      const stored = await inTime(
        Promise.all(rows.map((row) => storeLapse(deps, row, policy.pauseAfterUnknowns))),
      );
      const decision = await inTime(decide(asOf(stored, now), draftUnder(crossReference)));
      if (decision === "read again") continue;
      if (decision.kind !== "refund") return decision;

      const turn = home === crossReference ? undefined : asTurn(draftUnder(home));
      if (Math.max(decision.row, turn?.row ?? 0) > LAST_ROW) return refuse("too_many_refunds");
      if (!awaitsRival(rows, owner, readAt) && (!turn || (await inTime(store.write(turn))))) {
        const written = await inTime(store.write(decision)).catch((error: Error) => error);
        if (written === true) return decision;
        unsure = { draft: decision, error: written };
      }
      await jitter(deps, race);
    }
    if (unsure) await saveUnsent(deps, unsure.draft);
    return refuse("request_in_progress");
  } catch (error) {
    deps.log.error("The store failed before anything was sent", { error });
    if (unsure) await saveUnsent(deps, unsure.draft);
    return refuse("store_unavailable");
  }
}

/** Rows guard one sale. The binding stops a key from being spent on a second. */
export async function checkKey(deps: ApiDeps, order: Order): Promise<Refusal | undefined> {
  const { crossReference } = order.request;
  // The most widely shared name goes first, so that a refusal leaves the caller's own unbound.
  for (const holder of keyHoldersFor(order).reverse()) {
    const sale = await deps.store.bindKey(holder, order.idempotencyKey, crossReference);
    if (sale === crossReference) continue;
    return refuse("idempotency_key_reused", { existing: await refundUnderKey(deps, order, sale) });
  }
  return undefined;
}

export async function refundUnderKey(deps: ApiDeps, order: Order, sale: string): Promise<Refund | undefined> {
  const refunds = asOf(await deps.store.readSale(sale), deps.clock.now());
  return standingAttempt(attemptsOf(refunds, draftRefund(deps, order, "", 0)));
}

/**
 * Spellings have a partition each, so their rows cannot collide. A refund under a later spelling
 * therefore first takes the next row under the first spelling, with a row that nobody sees.
 */
function asTurn(draft: Refund): Refund {
  return { ...draft, status: "failed", withdrawn: true, holdsTurn: true };
}

/** A rival has its turn, and its refund is not among these rows yet. Past its lease it cannot send. */
function awaitsRival(rows: Refund[], owner: string, readAt: number): boolean {
  return rows.some(
    (turn) =>
      turn.holdsTurn &&
      turn.owner !== owner &&
      readAt < turn.leaseUntil &&
      !rows.some((row) => row.owner === turn.owner && !row.withdrawn),
  );
}
