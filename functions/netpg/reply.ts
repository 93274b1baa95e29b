import type { FailureCode, Verdict } from "../refunds/ledger/outcome.ts";

const DECLINES = new Map<string, FailureCode>([
  ["MISSING MERCHANT ID", "missing_merchant_id"],
  ["INVALID MERCHANT ID", "invalid_merchant_id"],
  ["ACCOUNT NOT ACTIVE", "account_not_active"],
  ["MISSING AMOUNT", "missing_amount"],
  ["INVALID AMOUNT", "invalid_amount"],
  ["INVALID CROSS REFERENCE", "invalid_cross_reference"],
  ["REFUND AMOUNT IS GREATER THAN ORIGINAL SALE AMOUNT", "exceeds_sale_amount"],
]);

const PAID = /^SUCCESS: ?([A-Za-z0-9]{1,64})$/;
const UNRECORDED =
  /^ERROR: ?PAYMENT REFUNDED BUT THERE WAS A PROBLEM RECORDING THE TRANSACTION, CONTACT SUPPORT WITH REFERENCE ?[;:] ?\*?([A-Za-z0-9]{1,64})\*?:?$/;

// A database's warning can quote an "ERROR:" of its own.
const PHP_DIAGNOSTIC =
  /(?:PHP )?(?:Warning|Notice|Deprecated|Strict Standards)(?:<\/b>)?:.{0,1000}? on line (?:<b>)?\d+/g;
const UNSEEN = /<!--[\s\S]*?(?:-->|$)|<(script|style)\b[\s\S]*?(?:<\/\1>|$)/gi;
const TAG = /<[a-z/!?][^<>]*>/gi;

export type Reading = Verdict | { kind: "unknown"; cause: string };

/** Finds the one documented verdict in a reply's body. Anything short of that is a doubt. */
export function readReply(body: string): Reading {
  const claims = linesOf(body).filter((line) => /SUCCESS:|ERROR:/.test(line));
  const verdicts = claims.map(verdictOf);
  const [first] = verdicts;

  if (verdicts.includes(undefined)) return doubt("NetPG's reply is not one that it documents.");
  if (!first) return doubt("NetPG's reply holds no verdict.");
  const differ = verdicts.some((other) => JSON.stringify(other) !== JSON.stringify(first));
  // A wrong decline invites a second payout, so a hint of payment anywhere overrules it.
  const hintsAtPayment = first.kind === "declined" && /SUCCESS:|PAYMENT REFUNDED/i.test(body);
  return differ || hintsAtPayment ? doubt("NetPG's reply holds verdicts that differ.") : first;
}

function linesOf(body: string): string[] {
  return body
    .replace(PHP_DIAGNOSTIC, "\n")
    .replace(UNSEEN, "\n")
    .replace(/:<\/(?:b|strong)>/gi, ":")
    .replace(TAG, "\n")
    .replaceAll("&nbsp;", " ")
    .split(/[\r\n]/)
    .map((line) => line.replace(/\s+/g, " ").trim());
}

function verdictOf(line: string): Verdict | undefined {
  const paid = PAID.exec(line)?.[1];
  if (paid) return { kind: "paid", reference: paid };
  const unrecorded = UNRECORDED.exec(line)?.[1];
  if (unrecorded) return { kind: "unrecorded", reference: unrecorded };
  const code = DECLINES.get(/^ERROR: ?(.*)$/.exec(line)?.[1] ?? "");
  return code && { kind: "declined", code };
}

function doubt(cause: string): Reading {
  return { kind: "unknown", cause };
}
