// What a search box finds, in the service and in lists that the console already holds.
import { toMinorUnits } from "./money.ts";

export interface Searchable {
  id: string;
  crossReference: string;
  amount: number;
  currency: string;
  reference: string | null;
  reason: string | null;
  metadata: Record<string, string>;
  gatewayReference?: string | null;
}

/** The letters that Unicode does not treat as a plain letter with an accent. */
const PLAIN_LETTERS: Record<string, string> = {
  Ł: "L",
  Ø: "O",
  Đ: "D",
  Ð: "D",
  Ħ: "H",
  Æ: "AE",
  Œ: "OE",
  Þ: "TH",
};

/** Whether the record has every word of the query, in any order. `35.00` also finds that amount. */
export function mentions(record: Searchable, query: string): boolean {
  const words = wordsOf(query);
  const whole = words.join(" ");
  if (whole === "") return false;
  // An ID is partly random, so it must not supply just one word of several.
  if (fold(record.id).includes(whole) || isAmountOf(record, whole)) return true;
  const texts = textsOf(record).map(fold);
  return words.every((word) => texts.some((text) => text.includes(word)) || isAmountOf(record, word));
}

/** The record's values in which a word of the query was found, to show why it is a result. */
export function matchingTexts(record: Searchable, query: string): string[] {
  const words = wordsOf(query);
  return [...new Set(textsOf(record))].filter((text) => words.some((word) => fold(text).includes(word)));
}

function textsOf({ crossReference, gatewayReference, reference, reason, metadata }: Searchable): string[] {
  return [crossReference, gatewayReference, reference, reason, ...Object.values(metadata)].flatMap(
    (text) => text ?? [],
  );
}

/** People type `#20005` or `# 20005` for 20005. */
function wordsOf(query: string): string[] {
  return fold(query.trim())
    .replace(/(^|\s)#\s*(?=\S)/g, "$1")
    .split(/\s+/)
    .filter(Boolean);
}

/** Bare digits are taken for an order number, and not for an amount. */
function isAmountOf({ amount, currency }: Searchable, word: string): boolean {
  return /\D/.test(word) && toMinorUnits(word.replace(/,(?=\d{3}\b)/g, ""), currency) === amount;
}

/** Drops what people type in different ways: letter case, accents, apostrophes and the kind of dash. */
function fold(text: string): string {
  return text
    .replace(/['‘’ʼ`´]/g, "")
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/\p{Dash_Punctuation}/gu, "-")
    .toUpperCase()
    .replace(/[^ -~]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}
