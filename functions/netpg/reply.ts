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

const PAID = /^SUCCESS: ?\*{0,2}([A-Za-z0-9]{1,64})\*{0,2}\.?$/;
/**
 * NetPG paid, but did not record the refund. These words count as paid wherever they appear, because
 * if we asked NetPG's support instead, they would find no record and wrongly say "not paid".
 */
const UNRECORDED = /(?<!\bNO )PAYMENT\sREFUNDED,?\sBUT\b/i;
const ITS_REFERENCE = /^.{0,200}?\bREFERENCE[\s;:*]*((?=[a-z]*\d)[a-z0-9]{1,64})(?:[*.,:\n]|$)/is;

// PHP's warnings are removed first, because one about the database can quote an "ERROR:" of its own.
const PHP_DIAGNOSTIC =
  /(?:PHP )?(?:Warning|Notice|Deprecated|Strict Standards)(?:<\/b>)?:.{0,1000}? on line (?:<b>)?\d+/g;
const HIDDEN_HTML = /<!--[\s\S]*?(?:-->|$)|<(script|style)\b[\s\S]*?(?:<\/\1>|$)/gi;
const EMPHASIS_AFTER_SUCCESS = /SUCCESS:(?: ?<\/?(?:b|strong|i|em|u|span|font|code)\b[^<>]*>)+/g;
const TAG = /<[a-z/!?][^<>]*>/gi;

export type Reading = Verdict | { kind: "unknown"; cause: string };

/** Finds NetPG's answer in a reply. Unless there is exactly one documented answer, the outcome is unknown. */
export function readReply(body: string): Reading {
  const lines = linesOf(body);
  const claims = lines.filter((line) => /SUCCESS:|ERROR:/.test(line)).map(verdictOf);
  const unrecorded = unrecordedIn(lines);
  // Only a documented decline contradicts "PAYMENT REFUNDED". Any other error is about the failure to record it.
  const verdicts = unrecorded
    ? [unrecorded, ...claims.filter((claim) => claim?.kind === "declined")]
    : claims;
  const [first] = verdicts;

  if (verdicts.includes(undefined)) return doubt("NetPG's reply is not one that it documents.");
  if (!first) return doubt("NetPG's reply holds no verdict.");
  const differ = verdicts.some((other) => JSON.stringify(other) !== JSON.stringify(first));
  // Wrongly reporting a decline would lead to a second payout, so any sign of payment makes it unknown.
  const hintsAtPayment = first.kind === "declined" && /SUCCESS:|PAYMENT REFUNDED/i.test(body);
  return differ || hintsAtPayment ? doubt("NetPG's reply holds verdicts that differ.") : first;
}

function linesOf(body: string): string[] {
  return body
    .replace(PHP_DIAGNOSTIC, "\n")
    .replace(HIDDEN_HTML, "\n")
    .replace(EMPHASIS_AFTER_SUCCESS, "SUCCESS:")
    .replace(/:<\/(?:b|strong)>/gi, ":")
    .replace(TAG, "\n")
    .replaceAll("&nbsp;", " ")
    .split(/[\r\n]/)
    .map((line) => line.replace(/\s+/g, " ").trim());
}

function unrecordedIn(lines: string[]): Verdict | undefined {
  const [, after] = lines.filter(Boolean).join("\n").split(UNRECORDED);
  return after === undefined
    ? undefined
    : { kind: "unrecorded", reference: ITS_REFERENCE.exec(after)?.[1] ?? null };
}

function verdictOf(line: string): Verdict | undefined {
  const paid = PAID.exec(line)?.[1];
  if (paid) return { kind: "paid", reference: paid };
  const code = DECLINES.get(/^ERROR: ?(.*)$/.exec(line)?.[1] ?? "");
  return code && { kind: "declined", code };
}

function doubt(cause: string): Reading {
  return { kind: "unknown", cause };
}
