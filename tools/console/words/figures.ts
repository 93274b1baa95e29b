import { displayMoney } from "../../../functions/common/display-money.ts";
import { toMajorUnits, toMinorUnits } from "../../../functions/common/money.ts";
import { sumOf } from "../../sheets/groups.ts";
import { me } from "../app/session.ts";

export function money(amount: number, currency = me.currency): string {
  return displayMoney(amount, currency);
}

/** Throws unless the text can mean only one amount. Commas are allowed only with a decimal point, as in "1,234.50". */
export function readAmount(text: string, label: string): number {
  const plain = /^\D*\d{1,3}(,\d{3})+\.\d+$/.test(text) ? text.replaceAll(",", "") : text;
  const amount = toMinorUnits(plain, me.currency);
  if (amount && amount <= 9_999_999_999) return amount;
  const example = toMajorUnits(123450, me.currency);
  throw new Error(`Write the ${label} like ${example}, above zero and up to ${money(9_999_999_999)}.`);
}

export function describe(refunds: { amount: number; crossReference: string }[]): string {
  const total = money(sumOf(refunds));
  return refunds.length === 1
    ? `the refund of ${total} on sale ${refunds[0]?.crossReference}`
    : `${count(refunds.length, "refund")} (${total} in all)`;
}

/** "1 case", "1,000 cases". */
export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en-GB")} ${noun}${number === 1 ? "" : "s"}`;
}
