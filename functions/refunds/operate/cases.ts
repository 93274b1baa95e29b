import type { Refund } from "../ledger/refund.ts";
import { acknowledge, expire, type Resolution, resolve } from "../ledger/transitions.ts";
import type { Base } from "../ports.ts";
import { update } from "../update.ts";

export type CaseResult = Refund | "not_found" | "request_in_progress" | "no_case" | "status_is_final";

export async function acknowledgeCase(
  deps: Base,
  id: string,
  operator: string,
  note: string | null,
): Promise<CaseResult> {
  const result = await actOn(deps, id, (refund, now) => acknowledge(refund, operator, note, now));
  return typeof result !== "string" && !result.case ? "no_case" : result;
}

export async function resolveCase(
  deps: Base,
  id: string,
  operator: string,
  resolution: Resolution,
): Promise<CaseResult> {
  const result = await actOn(deps, id, (refund, now) => resolve(refund, operator, resolution, now));
  const contradicted = typeof result !== "string" && result.status !== resolution.outcome;
  return contradicted ? "status_is_final" : result;
}

async function actOn(
  deps: Base,
  id: string,
  act: (refund: Refund, now: number) => Refund,
): Promise<CaseResult> {
  const change = (current: Refund): Refund => act(expire(current, deps.clock.now()), deps.clock.now());
  const stored = await deps.store.read("refund", id);
  const refund = stored && (await update(deps, stored, change));
  if (!refund || refund.withdrawn) return "not_found";
  return refund.status === "pending" ? "request_in_progress" : refund;
}
