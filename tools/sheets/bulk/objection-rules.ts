// The words by which a list of refunds says not to pay a row, or that its amount is not what to pay.
// A reason such as "Order cancelled" or "Returned" says why a refund is owed, and must match none of them.
import { FAILURE, type Rule, SAYS_YES } from "../read/objections.ts";

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join("|"), "iu");

const PAID = "refunded|repaid|reimbursed|credited|paid|processed|settled|done|actioned";
const OTHER_MEANS =
  "vouchers?|gift ?card|(store|account|shop) credit|credit note|exchanged?|replace(d|ment)|rebook(ed)?|donat(ed?|ion)|cash|cheque|bacs|bank transfer";
const WAITING = "on[ -]hold|hold|held|wait(ing)?|skip|ignore|excluded?|query|tbc|tbd";

/** Headings, titles and comments are read as a column of notes is. */
export const NOTES = "notes";

export const DO_NOT_PAY: Rule[] = [
  [
    /^/,
    anyOf(
      String.raw`\b(do not|don['’]?t|never|not to( be)?|must not( be)?|no need to) (re)?(fund|pay|paid|process|send|issue|action)`,
      String.raw`\balready (been |was |had (a |the )?)?(${PAID}|refund)\b|\b(${PAID}) (already|previously|earlier|manually|separately|elsewhere)\b`,
      String.raw`(?<!\b(be|not|never|yet|been|if|when|once) )\b(refunded|reimbursed) (by|via|on|in|at|last|yesterday|\p{Sc}?\d)|\b(was|has been|previously|part(ly|ially)|fully) refunded`,
      String.raw`^refunded\P{L}*$|\brefund (was |has been |is )?(${PAID}|issued|sent|made|given|completed?|cancell?ed|declined|denied|refused|rejected)\b`,
      String.raw`\bno refund(?! (yet|received))\b|\bnot (eligible|entitled|approved|authori[sz]ed|owed|due|refundable)\b|\b(ineligible|non-?refundable)\b`,
      String.raw`(?<!(avoid|prevent|no) (an? )?)\b(charged? ?back|disputed)\b|\bdispute (open|raised|lost)`,
      String.raw`\bon[ -]hold\b|\bhold (off|until|for now)\b|\b(awaiting|pending|needs?|waiting for) (approval|sign|review|return)|\b(check|ask|confirm)\b.{0,30}\b(first|before)\b`,
      String.raw`\b(took|accepted|chose|given|gave|issued|wants) (an? )?(${OTHER_MEANS})\b|\b(${OTHER_MEANS}) (issued|sent|given|accepted|instead)\b`,
      String.raw`\b(duplicate|dup|same) (of|as) (row|line|above)|\b(withdrew|withdrawn|cancell?ed) (the |their )?(request|claim|refund)|\b(request|claim) withdrawn`,
      String.raw`\b(keep|retain) (the|their|my|our) (money|payment|deposit)\b(?! (on|off|details|method|card))`,
      String.raw`\[struck out:`,
    ),
  ],
  [
    /^$|note|comment|remark|memo/,
    anyOf(
      String.raw`^\P{L}*(${PAID}|completed?|rejected|declined|denied|void|${WAITING}|${OTHER_MEANS})(\P{L}*$| (on|last|in|rows|below)\b)`,
      String.raw`^(stop|hold|skip)($| ?[-:,!])|[-:,] ?(stop|hold|skip)\W*$|^paid (by|via|in) (${OTHER_MEANS})\b`,
    ),
  ],
  // An order that was paid for, completed or cancelled may be owed a refund.
  [
    /^(?!deliver|ship|email|track).*(status|state$)/,
    anyOf(
      String.raw`(?<!(not|be|yet) )\brefunded\b|\b(failed|declined|voided|reversed|disputed?)\b|^\[formula`,
    ),
  ],
  [
    /^(refund|approval|claim|request|case|row)?(status|state|action|decision|outcome|result|resolution|stage)$/,
    anyOf(
      String.raw`(?<!(not|be|yet) )\b(?!unpaid|not.?paid|returned)(${PAID}|${FAILURE}|succe\w+|completed?|sent|issued|closed|unknown|duplicate|no|${WAITING}|${OTHER_MEANS})\b`,
    ),
  ],
  [
    /^(?!.*(tobe|not|un)refunded).*(refunded|reimbursed)|^(already|previous|prior).*(refund|paid)|charge(d)?back|dispute|^(donot|dont|no)(refund|pay)|^(on)?hold$|^(skip|ignore|excluded?)$/,
    SAYS_YES,
  ],
  // "Paid" over a sum or a date is about the sale.
  [
    /^(is|refund)?(paid|done|processed|sent|issued|completed?|actioned|settled|rejected|declined)$/,
    /^(y(es)?|true|x|1|done|paid|[✓✔☑✅]\W*)$/i,
  ],
  [
    /^(?!ship|deliver|contact|post).*(method|preference|option|choice)|^(refund)?(type|via|as|to|by)$/,
    anyOf(String.raw`\b(${OTHER_MEANS})\b`),
  ],
  [/^(transaction|txn|record)?type$/, /^(sale|payment|charge|capture|fee|payout)$/i],
];

/** Filled in every row, these may be about the sale. Filled in only some, they mark those rows as dealt with. */
export const MARKER = /^refund(date|id)$|^(date)?(processed|actioned|done|cancell?ed)(on|by|date)?$/;

/** A column that says yes or no to each row. A blank beside a yes is a no. */
export const APPROVAL =
  /^(is|refund|manager|finance)?(approved?|approval|authori[sz]ed|signedoff|eligible)(by|forrefund)?$|^(ok)?(to)?(refund|pay)$|^(include|refundable|refund(due|owed))$/;
export const SAYS_NO = anyOf(
  String.raw`^(no?|false|0|[✗✘❌?-]|pending|${WAITING}|${FAILURE})$|^(no|not)\b|^\[formula|^#`,
);

/** A column that gives each row's progress, in words that may be the list's own. */
export const PROGRESS = /^(refund)?(status|action|decision)$/;
export const STILL_TO_PAY =
  /^((ok |ready )?to (be )?\w+|(full |part(ial)? )?refund( due| owed| requested| approved)?|pay|approved|due|owed|outstanding|ready|new|open|requested|yes|ok|unpaid|not (yet )?(paid|refunded))$/i;

/** An amount's header that says that it is for one item, and the columns that may count the items. */
export const PER_ITEM = /\b(each|ea|per|unit|price)\b/i;
export const ITEM_COUNT: Rule = [
  /qty|quantity|count$|^(no|num|number)of|(tickets|seats|items|units|nights|places|people|guests)$/,
  /^(?!1([.,]0+)?$)\d+([.,]\d+)?$/,
];

/** An amount's header that says that it leaves something out, and the columns that may hold the rest. */
export const EXCLUDING = /\b(ex|excl|excluding|before|without)\b/i;
export const EXTRAS: Rule = [/postage|shipping|delivery|vat|tax|fee/, /^\D{0,4}[\d.,]*[1-9]/];

/** These apply unless the amount's header says that it is the refund itself. */
export const ADJUSTMENTS: Rule[] = [
  [/^(?!.*(vat|tax|discount|commission)).*percent/, /^(?!(100|1)([.,]0+)?$|100([.,]0+)? ?%)\d/],
  [/^(?!.*(vat|tax|discount|commission))/, /^(?!100([.,]0+)? ?%)[\d.,]+ ?%$/],
  [
    /deduct|^less|^minus|^plus|withh[eo]ld|(restocking|admin|cancellation|handling)(fee|charge)/,
    /^\D{0,4}[\d.,]*[1-9]/,
  ],
];

export const AMOUNT_REMARKS: Rule = [
  /^/,
  anyOf(
    String.raw`\b(refund|pay) (only )?(half|\d+ ?%)|\b(half|\d+ ?%) only\b|\bonly (refund|pay) \p{Sc}?\d|\b(refund|pay) only \p{Sc}?\d`,
    String.raw`^(less|minus|plus|add|deduct) (\p{Sc}?\d|(the )?(postage|shipping|delivery|p&p|fee))|\b(amounts?|prices?) (is|are) (per|each)\b`,
  ),
];
