// Last checks on a line that would change the ledger, made once the whole file has been matched.
import { DAY_MS } from "../../../functions/common/timing.ts";
import { flagHint, type Words } from "../words.ts";
import { type Entry, referenceKey, saleAndAmount } from "./entry.ts";
import { fitOf, gapMs, type Match } from "./evidence.ts";

interface Findings {
  matches: Match[];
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

/** The first rule that has a doubt makes the line `ambiguous`. */
export function doubtFinder(findings: Findings): (match: Match) => string | undefined {
  const rules = [mayBeSale, wrongColumnOrZone(findings), namesNoSale, datedAhead, mayBeRecordedAlready];
  return (match) => rules.map((rule) => rule(match, findings)).find(Boolean);
}

function mayBeSale(_: Match, { mayBeSales, words }: Findings): string | undefined {
  const fix = `If every row is one, give the type's column as none${flagHint("--column type=none", words)}.`;
  return mayBeSales ? `Nothing in the file says that this is a refund. ${fix}` : undefined;
}

function wrongColumnOrZone(findings: Findings): () => string | undefined {
  const count = (test: (match: Match) => boolean): number => findings.matches.filter(test).length;
  const nearMisses = count(
    (match) =>
      match.class === "outside" &&
      paidWithNoLine(match, findings).some((one) => Math.abs(gapMs(match.line, one)) < DAY_MS),
  );
  const isSuspect = nearMisses >= SUSPECT_FROM && nearMisses > count((match) => match.class === "matched");
  const doubt = "Many lines agree with paid refunds in all but reference or time.";
  return () => (isSuspect ? `${doubt} Check the reference column and the time zone.` : undefined);
}

function namesNoSale({ line }: Match): string | undefined {
  return line.crossReference ? undefined : "It names no sale.";
}

function datedAhead({ line }: Match, { now }: Findings): string | undefined {
  return line.when && line.when.from > now + DAY_MS ? "It is dated in the future." : undefined;
}

/** Another source gives one refund another reference, and may date it days later or in another zone. */
function mayBeRecordedAlready(match: Match, findings: Findings): string | undefined {
  const { line, refund } = match;
  if (refund && referenceKey(refund) && referenceKey(line)) return undefined;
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
export function secondPayoutWarning(match: Match, { bySaleAndAmount, shown }: Findings): string | undefined {
  const isOursAndPaid = (refund: Entry): boolean =>
    refund !== match.refund &&
    refund.origin === "service" &&
    (refund.status === "succeeded" || (refund.status !== "pending" && shown.has(refund)));
  const first =
    match.class === "settles"
      ? undefined
      : bySaleAndAmount.get(saleAndAmount(match.line))?.find(isOursAndPaid);
  return first && `It may be a second payout of ${first.id}.`;
}
