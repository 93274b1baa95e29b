import { type CustomerRefund, unclosedCase } from "../refunds/customer-refund.ts";
import { money } from "./figures.ts";
import { needsCheck } from "./stage.ts";
import { dateOf } from "./time.ts";

/** What to tell a customer who asks where their money is. It promises nothing that staff have yet to decide. */
export function sentenceFor({ amount, currency, intent, refund }: CustomerRefund): string | undefined {
  const yours = `Your ${money(amount, currency)} refund`;
  const day = refund && dateOf(refund.createdAt);
  const kind = unclosedCase(refund)?.kind;
  if (refund?.status === "pending" || kind === "unknown" || kind === "conflict")
    return `${yours} was sent on ${day}, and we are checking with our payment provider that it went through. You need do nothing more.`;
  if (refund?.status === "succeeded")
    return `${yours} was sent on ${day} to the card that you paid with. Your bank can take some days to show it.`;
  if (intent?.status === "waiting") {
    return needsCheck(intent) || intent.cause === "blocked"
      ? "We have your request for a refund, and are looking into it."
      : `${yours} has been delayed, but we have it in hand. You need do nothing more.`;
  }
  const hasFailed = refund && (intent?.status ?? "declined") === "declined";
  return hasFailed ? `${yours} did not go through when we tried on ${day}.` : undefined;
}
