// What a statement's chargebacks, and their outcomes, mean for their sales.
import { saleKey } from "../../../functions/common/spelling.ts";
import type { Sale } from "../../client/types.ts";
import { groupBy } from "../groups.ts";
import { isNetpgReference } from "../read/references.ts";
import type { Dispute, Statement } from "../read/statement-lines.ts";

export interface DisputePlan {
  /** The chargebacks whose sales are to be blocked. */
  blocks: Dispute[];
  /** The won disputes that need a person: their sale is or will be blocked, is recorded as lost, or is not named. */
  reversals: Dispute[];
}

/** `sales` has, by `saleKey`, the sale of each dispute that is said to be won or lost. */
export function planDisputes({ disputes, reversals }: Statement, sales: Map<string, Sale>): DisputePlan {
  const keyOf = ({ crossReference }: Dispute): string => saleKey(crossReference ?? "");
  const named = disputes.filter(({ crossReference }) => isNetpgReference(crossReference));
  const inFile = groupBy(named, keyOf);
  const openedInFile = (line: Dispute): string[] =>
    (inFile.get(keyOf(line)) ?? []).filter(({ isLost }) => !isLost).map(({ name }) => name);
  const recordedNames = (line: Dispute): string[] =>
    (sales.get(keyOf(line))?.blocks ?? []).flatMap(({ dispute }) => dispute ?? []);

  /** Gives a lost dispute the name that it had when it was opened, so that its amount is not blocked twice. */
  function asFirstSeen(line: Dispute): Dispute {
    const names = [...recordedNames(line), ...openedInFile(line)];
    const name = names.find((one) => one.startsWith(`chargeback-${line.amount}-`));
    return { ...line, name: name ?? line.name };
  }
  const blocks = named.map((line) => (line.isLost ? asFirstSeen(line) : line));

  function needsPerson(line: Dispute): boolean {
    const sale = sales.get(keyOf(line));
    if (!sale || sale.blocked || sale.blocks?.at(-1)?.outcome === "lost") return true;
    return openedInFile(line).some((name) => !recordedNames(line).includes(name));
  }
  return { blocks, reversals: reversals.filter(needsPerson) };
}

export function reversalNote({ crossReference }: Dispute): string {
  return isNetpgReference(crossReference)
    ? "The dispute was won or reversed, so its sale may be unblocked. Check first that it has no other dispute. If this one was recorded as lost, correct that record too."
    : "The dispute was won or reversed, but it names no sale of NetPG's. Find the sale: it may be unblocked.";
}
