// Matches the lines and refunds of one sale and amount, where no reference tells them apart.
import type { StatementLine } from "../read/statement-lines.ts";
import { statusInWords } from "../words.ts";
import type { Entry } from "./entry.ts";
import { ambiguous, type Fit, fitOf, gapMs, type Match, pairing } from "./evidence.ts";

export function matchByTime(lines: StatementLine[], refunds: Entry[]): Match[] {
  const paid = refunds.filter((refund) => refund.wasPaid);
  const doubtful = refunds.filter((refund) => !refund.wasPaid);

  // Paid refunds take their lines first, so that a line of theirs is never taken as proof for a refund in doubt.
  const paidBy = pairNearest(lines, paid, ["sure", "late"]);
  const unpaired = without(paid, paidBy);
  const rest = lines.filter((line) => !paidBy.has(line));

  // It does not matter which line is whose, so long as every refund in doubt has one.
  const possible = doubtful.filter((refund) => rest.some((line) => couldBe(line, refund)));
  const settledBy = pairNearest(rest, possible, ["sure"]);
  const isCertain = without(possible, settledBy).length === 0;
  // A paid refund with no line may be the true owner of a line that another was given.
  // That other refund would then need one of the remaining lines, so none of those is certain.
  const displacing = unpaired.filter((refund) => lines.some((line) => couldBe(line, refund)));

  function matchPaid(line: StatementLine, refund: Entry): Match {
    const match = pairing(line, refund);
    const other = unpaired.find((one) => couldBe(line, one));
    if (other && match.class === "settles") return undecided(line, [refund, other]);
    if (fitOf(line, refund) === "sure") return match;
    const likelier = doubtful.filter((one) => fitOf(line, one) === "sure");
    if (likelier.length > 0 || match.class !== "matched") return undecided(line, [refund, ...likelier]);
    return { ...match, warning: "It is dated long after the refund, and may be a second payout." };
  }

  function matchRest(line: StatementLine): Match {
    const candidates = [...(displacing.length > 0 ? paid : []), ...possible].filter((one) =>
      couldBe(line, one),
    );
    if (candidates.some((one) => one.wasPaid) || (candidates.length > 0 && !isCertain))
      return undecided(line, candidates);
    const refund = settledBy.get(line);
    return refund ? pairing(line, refund) : { line, class: "outside" };
  }

  return lines.map((line) => {
    const refund = paidBy.get(line);
    return refund ? matchPaid(line, refund) : matchRest(line);
  });
}

function couldBe(line: StatementLine, refund: Entry): boolean {
  return fitOf(line, refund) !== "no";
}

function pairNearest(lines: StatementLine[], refunds: Entry[], fits: Fit[]): Map<StatementLine, Entry> {
  const options = refunds.flatMap((refund) =>
    lines
      .filter((line) => fits.includes(fitOf(line, refund)))
      .map((line) => ({ line, refund, gap: Math.abs(gapMs(line, refund)) })),
  );
  const pairs = new Map<StatementLine, Entry>();
  const taken = new Set<Entry>();
  for (const { line, refund } of options.sort((a, b) => a.gap - b.gap)) {
    if (pairs.has(line) || taken.has(refund)) continue;
    pairs.set(line, refund);
    taken.add(refund);
  }
  return pairs;
}

function without(refunds: Entry[], pairs: Map<StatementLine, Entry>): Entry[] {
  const taken = new Set(pairs.values());
  return refunds.filter((refund) => !taken.has(refund));
}

function undecided(line: StatementLine, candidates: Entry[]): Match {
  const names = candidates.slice(0, 3).map(({ id, status }) => `${id} (${statusInWords(status)})`);
  return { ...ambiguous(line, `It could be ${names.join(" or ")}, or another payout.`), candidates };
}
