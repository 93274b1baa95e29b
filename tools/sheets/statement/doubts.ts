// Last checks on a line that would change the ledger, made once the whole file has been matched.
import { DAY_MS } from "../../../functions/common/timing.ts";
import { flagHint, type Words } from "../words.ts";
import { type Entry, referenceKey, saleAndAmount } from "./entry.ts";
import { ambiguous, fitOf, gapMs, isChange, type Match } from "./evidence.ts";

interface Findings {
  /** By `saleAndAmount`. */
  bySaleAndAmount: Map<string, Entry[]>;
  /** The refunds that some line is, or could be. */
  shown: Set<Entry>;
  mayBeSales: boolean;
  now: number;
  words: Words;
}

/** This many near misses, if they outnumber the matches, point to a wrong column or zone. */
const SUSPECT_FROM = 3;

/** Gives the matches again, with each change that is in doubt made `ambiguous`. */
export function reviewChanges(matches: Match[], findings: Findings): Match[] {
  const doubtAboutAll = doubtAboutFile(matches, findings);
  return matches.map((match) => {
    if (!isChange(match)) return match;
    const doubt = doubtAboutAll ?? doubtAboutLine(match, findings);
    if (doubt) return ambiguous(match.line, doubt, match.refund);
    return { ...match, warning: secondPayoutWarning(match, findings) };
  });
}

function doubtAboutFile(matches: Match[], findings: Findings): string | undefined {
  if (findings.mayBeSales) {
    const flag = flagHint("--column type=none", findings.words);
    return `Nothing in the file says that this is a refund. If every row is one, give the type's column as none${flag}.`;
  }
  const isNearMiss = (match: Match): boolean =>
    match.class === "outside" &&
    paidWithNoLine(match, findings).some((one) => Math.abs(gapMs(match.line, one)) < DAY_MS);
  const nearMisses = matches.filter(isNearMiss).length;
  const matched = matches.filter((match) => match.class === "matched").length;
  if (nearMisses < SUSPECT_FROM || nearMisses <= matched) return undefined;
  return "Many lines agree with paid refunds in all but reference or time. Check the reference column and the time zone.";
}

function doubtAboutLine(match: Match, findings: Findings): string | undefined {
  const { line, refund } = match;
  if (!line.crossReference) return "It names no sale.";
  if (line.when && line.when.from > findings.now + DAY_MS) return "It is dated in the future.";
  if (refund && referenceKey(refund) && referenceKey(line)) return undefined;
  // Another source gives one refund another reference, and may date it days later or in another zone.
  const bare = { ...line, gatewayReference: null };
  const similar = paidWithNoLine(match, findings).find(
    (one) =>
      ["sure", "close"].includes(fitOf(bare, one)) ||
      (one.at !== null && Math.abs(gapMs(line, one)) < DAY_MS / 2),
  );
  const fix = "If they are two refunds, use a file that shows both.";
  return similar && `It may be ${similar.id}, which has this sale and amount and no line of its own. ${fix}`;
}

function paidWithNoLine({ line }: Match, { bySaleAndAmount, shown }: Findings): Entry[] {
  return (bySaleAndAmount.get(saleAndAmount(line)) ?? []).filter(
    (refund) => refund.wasPaid && !shown.has(refund),
  );
}

/** Only a warning: the line is still applied, since the money did move. */
function secondPayoutWarning(match: Match, { bySaleAndAmount, shown }: Findings): string | undefined {
  if (match.class === "settles") return undefined;
  const isOursAndPaid = (refund: Entry): boolean =>
    refund !== match.refund &&
    refund.origin === "service" &&
    (refund.status === "succeeded" || (refund.status !== "pending" && shown.has(refund)));
  const first = bySaleAndAmount.get(saleAndAmount(match.line))?.find(isOursAndPaid);
  return first && `It may be a second payout of ${first.id}.`;
}
