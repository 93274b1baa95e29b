import { toMinorUnits } from "../../../functions/refunds/ledger/money.ts";
import { me } from "../app/session.ts";
import { money } from "../words/figures.ts";
import { reasonFor } from "../words/problems.ts";

/** The code for files is shared with the command line, and writes "GBP 1234.50" and the API's codes. */
export function inWords(message: string): string {
  const reason = reasonFor(/^(\w+): /.exec(message)?.[1] ?? "");
  if (reason) return reason;
  return message
    .replaceAll("saleAmount", "sale total")
    .replace(/ \(([a-z_]+)\)\./, (whole, code) => (reasonFor(code) ? `. ${reasonFor(code)}` : whole))
    .replace(new RegExp(`(?<!")${me.currency} (\\d+(?:\\.\\d+)?)`, "g"), (whole, digits) => {
      const amount = toMinorUnits(digits, me.currency);
      return amount === undefined ? whole : money(amount);
    });
}
