// Reading a row that release 0.1 stored.
import { FAILURE_CODES, movedMoney } from "./outcome.ts";
import type { Refund, Standing } from "./refund.ts";
import { advance, changeCase, expire } from "./transitions.ts";

/** A stored row of any release as it stands now, whether or not that has been written yet. */
export function upToDate(refund: Refund, now: number): Refund {
  return overrule(expire(refund, now));
}

/** Release 0.1 kept an operator's finding even when NetPG's late answer contradicted it. This lets the answer win. */
export function overrule(refund: Refund): Refund {
  const { reported, history, updatedAt: at } = refund;
  if (refund.case?.kind !== "conflict" || history.some(({ event }) => event === "corrected")) return refund;
  const paid = movedMoney(reported);
  if (paid === (refund.status === "succeeded")) return refund;

  // Such a row has the decline's code nowhere but in a history note.
  const declined = FAILURE_CODES.find((code) => history.some(({ note }) => note === `Declined: ${code}.`));
  // The customer may have been paid by hand since, so the sale is held until a person has looked.
  const change: Partial<Standing> = paid
    ? { status: "succeeded", failure: null }
    : { status: "failed", failure: declined ?? "store_unavailable", case: changeCase(null, "conflict", at) };
  const note = "The late answer overrules the resolution.";
  return advance(refund, change, { at, actor: "system", event: "corrected", note });
}
