// How a refund stands and why, in words that staff can read. The API, the console, the
// commands and the alerts all take their words from here.
import { displayMoney } from "../../common/display-money.ts";
import type { Cause, IntentStatus } from "./intent.ts";
import type { Status } from "./refund.ts";

export const STATUS_NAMES: Record<Status, string> = {
  succeeded: "paid",
  failed: "not paid",
  unknown: "in doubt",
  pending: "being sent",
};

/** Each states a fact. What to do about it depends on who is reading, so it is said elsewhere. */
export const REASONS = {
  invalid_cross_reference: "NetPG does not know this sale.",
  invalid_amount: "NetPG refused the amount.",
  missing_amount: "NetPG found no amount in the request.",
  exceeds_sale_amount: "NetPG says that the amount is more than the sale.",
  missing_merchant_id: "NetPG found no merchant ID in the request.",
  invalid_merchant_id: "NetPG rejected the merchant ID.",
  account_not_active: "The NetPG account is not active.",
  gateway_unreachable: "NetPG could not be reached.",
  store_unavailable: "The service could not reach its records.",
  resolved_as_failed: "An operator found that no money moved.",
  cancelled: "It was cancelled.",
  exceeds_remaining: "The amount is more than is left of the sale.",
  too_many_refunds: "The sale has reached its limit of 1,000 refunds.",
  possible_duplicate: "It looks like a repeat of another refund on the sale.",
  limit_exceeded: "It is over a refund limit of whoever asked for it or approved it.",
  blocked: "The sale is blocked, usually because of a chargeback.",
  other_refund: "Another refund of the sale is under way, or in doubt.",
  paid_alike: "The sale has had another refund, which may have paid this customer: check that first.",
  twin_cancelled: "Another request for this same refund has been cancelled.",
  cancel_asked: "Someone tried to cancel it while it was in doubt, and it then turned out not to be paid.",
  corrected: "It was shown as paid, and was later corrected to not paid.",
  caller_gone: "It could not be paid at the time, and whoever asked for it has not tried again.",
  client_revoked: "Whoever asked for it has since had their access revoked.",
  currency_changed: "The service's currency has changed since it was asked for.",
  too_old: "It has waited seven days.",
  restored: "The records were restored from a backup, so it may have been paid after that backup was made.",
} satisfies Record<Cause, string>;

/** Takes any code, since a newer service may send one that this release does not know. */
export function reasonFor(code?: string | null): string | undefined {
  return code && Object.hasOwn(REASONS, code) ? REASONS[code as Cause] : undefined;
}

/** The causes that a person must weigh before paying, each with a title that fits on a badge. */
const WARNING_TITLES = {
  paid_alike: "May already be paid",
  possible_duplicate: "May already be paid",
  restored: "May already be paid",
  corrected: "Was shown as paid",
  twin_cancelled: "May not be owed",
  cancel_asked: "May not be owed",
  client_revoked: "May not be genuine",
  limit_exceeded: "Over a limit",
  currency_changed: "In another currency",
};

export interface Warning {
  code: keyof typeof WARNING_TITLES;
  title: string;
  text: string;
}

/** The fields of an intent's view that decide its warnings. An older service leaves out the last two. */
export interface WarningFacts {
  status: IntentStatus;
  cause: string | null;
  currency: string;
  alike?: string[];
  limit?: number | null;
}

/** What to check before paying an intent, the gravest first. Its page, alert and command show them all. */
export function warningsOf({ status, cause, currency, alike = [], limit }: WarningFacts): Warning[] {
  if (status === "paid" || status === "cancelled") return [];
  // An intent has only one cause, but these two can be true whatever it is.
  const figure = typeof limit === "number" ? ` The limit is ${displayMoney(limit, currency)}.` : "";
  const codes = [cause, figure && "limit_exceeded"];
  if (alike.length > 0 && cause !== "possible_duplicate") codes.push("paid_alike");
  return (Object.keys(WARNING_TITLES) as Warning["code"][])
    .filter((code) => codes.includes(code))
    .map((code) => ({
      code,
      title: WARNING_TITLES[code],
      text: REASONS[code] + (code === "limit_exceeded" ? figure : ""),
    }));
}
