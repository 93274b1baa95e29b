// What the service's answer means for a line, and for the rest of the run.
import type { Problem, RefundResult } from "../../client/index.ts";
import type { Words } from "../words.ts";
import { withRefund } from "./judge.ts";
import type { BatchLine } from "./lines.ts";
import { cancelledMessage, duplicateMessage } from "./other-refunds.ts";

const SPELT_OTHERWISE =
  "An earlier run spelt this sale with other leading zeros or capitals. Spell it that way again.";

export function withAnswer(line: BatchLine, result: RefundResult, words: Words): BatchLine {
  const { outcome, doubt, refund, problem, replayed } = result;
  if (doubt === "no_answer") return { ...line, status: "under_way" };
  if (problem?.code === "idempotency_key_reused") {
    // Another run got there first, with another reason or on another's behalf.
    if (problem.existing) return withRefund(line, problem.existing);
    return { ...line, status: "held", message: SPELT_OTHERWISE };
  }
  if (problem?.code === "sale_on_hold" && problem.existing?.failure?.code === "cancelled") {
    return { ...line, status: "held", message: cancelledMessage(problem.existing) };
  }
  if (problem && outcome === "not_paid" && (!refund || problem.limit)) {
    const status = problem.limit?.kind === "dailyLimit" ? "left" : "held";
    const awaitsRun = problem.code === "sale_on_hold" || undefined;
    return { ...line, status, awaitsRun, message: refusalOf(problem, line.currency, words) };
  }
  if (!refund) return doubt === "try_later" ? { ...line, status: "to_pay" } : line;
  const known = withRefund(line, refund);
  return outcome === "paid" && !replayed ? { ...known, status: "paid" } : known;
}

/** Why no other row would fare better, if that is so. */
export function reasonToStop(
  { doubt, problem, message }: RefundResult,
  currency: string,
  words: Words,
): string | undefined {
  if (problem?.limit?.kind === "dailyLimit") return refusalOf(problem, currency, words);
  if (problem?.code === "refunds_stopped") return "Refunds are stopped in this deployment's settings.";
  if (problem?.code === "unauthorized") return "Your key is no longer accepted.";
  if (doubt !== "rejected" || problem?.code === "idempotency_key_reused") return undefined;
  return words.reasonFor(problem?.code) ?? message;
}

function refusalOf(
  { code, detail, existing, remaining, limit }: Problem,
  currency: string,
  words: Words,
): string {
  if (code === "possible_duplicate") return duplicateMessage(existing, words);
  if (remaining !== undefined) return `${words.money(remaining, currency)} is left of this sale.`;
  if (!limit) return words.reasonFor(code) ?? detail;
  const period = limit.kind === "dailyLimit" ? "in a UTC day" : "at a time";
  return `Your key may refund ${words.money(limit.amount, currency)} ${period}.`;
}
