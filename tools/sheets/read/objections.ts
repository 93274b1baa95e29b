// Finds words that speak against a row, in any column. A statement's rules are here, and a list's are in bulk/.

export const FAILURE =
  "fail(s|ed|ure)?|declined?|error|reject(ed|ion)?|refused|denied|revers(ed?|al)|cancell?(ed|ation)|void(ed)?|returned|bounced|expired|aborted|unsuccessful|(un|not[ _-]?)paid";

/** A type or a status that says no more than this. */
export const FAILED = new RegExp(`^(refund(ed)?[ _-]*)?(${FAILURE})([ _-]*(of )?refund)?$`, "i");

const BANK = "refund(ed)?|issuer|bank|acquirer|gateway|card|account|payment|transaction|settlement";
/** Any text but a word for no, or a zero. */
export const SAYS_YES = /^(?!(no?|none|n\/?a|false|ok|null|not( yet)?( \w+)?|[-–—0.,\s\p{Sc}]*)$)/iu;

/** A pattern for `nameOf` a header, and one for the words that object in such a column. */
export type Rule = [header: RegExp, words: RegExp];

/** What says that a statement's refund was not paid. */
export const NOT_PAID: Rule[] = [
  // A note may say "Order cancelled" or "Failed delivery". It is about the money only in these words.
  [/^/, /\b(declined?|revers(ed|al)|void(ed)?|bounced|unsuccessful|unpaid|insufficient funds)\b/i],
  [/^/, /\bnot (paid|refunded|approved|authori[sz]ed|settled|processed|honou?r(ed)?)\b|^charge ?back/i],
  [/^/, /^(fail(ed|ure)?|error|rejected|refused|denied|aborted)($| ?[^a-z ]| by (?!customer))/i],
  [/^/, new RegExp(`\\b(${BANK}) (was |has been |has |is )?(${FAILURE}|closed|pending)\\b`, "i")],
  [/^/, new RegExp(`\\b(${FAILURE}) ((by|of|at|to) )?(the )?(${BANK})\\b`, "i")],
  [/^(?!order).*(status|state|result|response|outcome)/, new RegExp(`\\b(${FAILURE}|invalid)\\b`, "i")],
  [/fail|declin|revers|void|reject|error/, SAYS_YES],
  [/^(is)?(success(ful)?|paid|settled|approved|refunded|authori[sz]ed)$/, /^(no?|false)$/i],
  // A refund leaves the merchant's account, so a credit is one that came back.
  [/^(?!fee|card).*(debit.*credit|credit.*debit|drcr|crdr)|^(dc|cd|direction)$/, /^(c|cr|credit|in)$/i],
];

/** Tests the cells of the column whose header has this name. */
export function objectorFor(rules: Rule[], headerName: string): (text: string) => boolean {
  const patterns = rules.filter(([header]) => header.test(headerName)).map(([, words]) => words);
  return (text) => {
    const words = spaced(text);
    return patterns.some((pattern) => pattern.test(words));
  };
}

/** "issuer_declined" and "ChargebackFee" are two words each. */
export function spaced(text: string): string {
  return text.replace(/_|(?<=[a-z])(?=[A-Z])/g, " ");
}
