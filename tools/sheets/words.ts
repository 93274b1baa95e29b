import { formatMoney } from "../../functions/common/money.ts";
import { STATUS_NAMES } from "../../functions/refunds/ledger/reasons.ts";

/** How messages put money and the API's codes. The console has words of its own. */
export interface Words {
  money(amount: number, currency: string): string;
  /** A sentence to show in place of the code, if there is one. */
  reasonFor(code?: string): string | undefined;
  /** How to mention a flag of the command, if not in brackets. The console leaves it out. */
  flag?(text: string): string;
}

export function flagHint(flag: string, words: Words): string {
  return words.flag?.(flag) ?? ` (${flag})`;
}

const STATUS_WORDS: Record<string, string> = { ...STATUS_NAMES, offered: "a live link" };

export const statusInWords = (status: string): string => STATUS_WORDS[status] ?? status;

export const API_WORDS: Words = { money: formatMoney, reasonFor: () => undefined };
