// Matches a statement's lines with the ledger's refunds. A wrong "paid" leaves a customer unpaid,
// so whatever is in doubt is `ambiguous`, and changes nothing.
import { saleKey } from "../../../functions/common/spelling.ts";
import { groupBy } from "../groups.ts";
import { isNetpgReference } from "../read/references.ts";
import type { Statement, StatementLine } from "../read/statement-lines.ts";
import type { Words } from "../words.ts";
import { reviewChanges } from "./doubts.ts";
import { type Entry, referenceKey, saleAndAmount } from "./entry.ts";
import { ambiguous, type Match, pairing } from "./evidence.ts";
import { matchFailures } from "./failures.ts";
import { matchByTime } from "./match-by-time.ts";

interface Ledger {
  currency: string;
  refunds: Entry[];
  now: number;
  words: Words;
}

export interface Matching {
  /** One for each line, and for each row that says that a paid refund failed, in the file's order. */
  matches: Match[];
  /** Paid within the file's dates, and not in it. */
  missing: Entry[];
  /** In doubt since a time within the file's dates, and not in it. That does not show them to be unpaid. */
  missingInDoubt: Entry[];
}

export function matchStatement(statement: Statement, ledger: Ledger): Matching {
  const { lines, failures = [], period, mayBeSales } = statement;
  const refunds = ledger.refunds.filter((refund) => refund.mayHaveLine);
  const bySaleAndAmount = groupBy(refunds, saleAndAmount);
  const matchByReference = referenceMatcher(refunds, ledger);
  const matches: Match[] = [];
  const rest: StatementLine[] = [];
  for (const line of lines.filter(({ doubt }) => !doubt)) {
    const match = matchByReference(line);
    if (match) matches.push(match);
    else rest.push(line);
  }

  const taken = new Set(matches.map(({ refund }) => refund));
  for (const [key, group] of groupBy(rest, saleAndAmount)) {
    const free = (bySaleAndAmount.get(key) ?? []).filter((refund) => !taken.has(refund));
    for (const match of matchByTime(group, free)) matches.push(match);
  }
  // A line in doubt is paired with no refund. Otherwise it could leave another line free to close a case wrongly.
  for (const line of lines) {
    if (line.doubt)
      matches.push({ ...ambiguous(line, line.doubt), candidates: bySaleAndAmount.get(saleAndAmount(line)) });
  }

  const shown = new Set(matches.flatMap(({ refund, candidates }) => candidates ?? refund ?? []));
  const checked = reviewChanges(matches, { ...ledger, bySaleAndAmount, shown, mayBeSales });
  const failed = matchFailures(failures, ledger.refunds);
  for (const { refund } of failed) if (refund) shown.add(refund);
  const isInPeriod = ({ at }: Entry): boolean =>
    period !== null && at !== null && at >= period.from && at <= period.to;
  const absent = refunds.filter((refund) => isInPeriod(refund) && !shown.has(refund));
  return {
    matches: [...checked, ...failed].sort((a, b) => a.line.row - b.line.row),
    missing: absent.filter(({ status }) => status === "succeeded"),
    missingInDoubt: absent.filter(({ status }) => status === "unknown"),
  };
}

/** Call the result with each line in turn. Undefined leaves the line to be matched by sale, amount and time. */
function referenceMatcher(refunds: Entry[], ledger: Ledger): (line: StatementLine) => Match | undefined {
  const { currency, words } = ledger;
  const byReference = groupBy(refunds, (refund) => referenceKey(refund) ?? "");
  const firstRows = new Map<string, number>();

  return (line) => {
    if (line.currency !== currency) return ambiguous(line, `This deployment refunds in ${currency}.`);
    const key = referenceKey(line);
    if (key && firstRows.has(key))
      return ambiguous(line, `Row ${firstRows.get(key)} has the same reference.`);
    if (key) firstRows.set(key, line.row);

    const [refund] = (key && byReference.get(key)) || [];
    const sale = line.crossReference;
    if (!refund) return isNetpgReference(sale) ? undefined : ambiguous(line, "It names no sale of NetPG's.");
    if (sale && saleKey(sale) !== saleKey(refund.crossReference)) {
      return ambiguous(line, `Its reference belongs to a refund of sale ${refund.crossReference}.`, refund);
    }
    if (line.amount === refund.amount) return pairing(line, refund);
    const warning = `The refund is of ${words.money(refund.amount, currency)}.`;
    return { line, refund, class: "amount_differs", warning };
  };
}
