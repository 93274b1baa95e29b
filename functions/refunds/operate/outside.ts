// A refund that was paid elsewhere. It is stored as a row, so that it counts against the sale's total, and is never sent.

import { saleKey } from "../../common/spelling.ts";
import { type Added, addRow } from "../create/add-row.ts";
import { isSameSubmission } from "../create/decide.ts";
import { checkKey } from "../create/key-binding.ts";
import { type Refusal, type Replay, refuse, type Submission } from "../create/submission.ts";
import { refreshSale } from "../intents/record.ts";
import { checkOverpayment } from "../ledger/overpayment.ts";
import { isRetryable, type Refund } from "../ledger/refund.ts";
import { attemptsOf, decisiveAttempt } from "../ledger/sale.ts";
import { advance, changeCase } from "../ledger/transitions.ts";
import type { PayingPorts } from "../ports.ts";
import { openSale } from "../records/sales.ts";

export interface Payment {
  status: "succeeded" | "unknown";
  note: string;
  gatewayReference: string | null;
  paidAt: number | null;
}

/** If the sale already has a refund under this key or with this gateway reference, that one is given back. */
export async function recordOutsideRefund(
  deps: PayingPorts,
  submission: Submission,
  payment: Payment,
): Promise<Added | Replay | Refusal> {
  const [reused, sale] = await Promise.all([
    checkKey(deps, submission),
    openSale(deps, submission.request.crossReference),
  ]);
  if (reused) return reused;
  const result = await addRow(
    deps,
    submission,
    sale,
    ({ refunds }, draft) =>
      findRecorded(refunds, draft, payment) ?? checkOverpayment(draft, asRecorded(draft, payment), refunds),
  );
  if (sale.intents.length > 0) await refreshSale(deps, submission.request.crossReference);
  return result;
}

function findRecorded(refunds: Refund[], draft: Refund, payment: Payment): Replay | Refusal | undefined {
  const { gatewayReference, paidAt } = payment;
  const hasReference = ({ gatewayReference: own }: Refund): boolean =>
    own !== null && gatewayReference !== null && saleKey(own) === saleKey(gatewayReference);

  // A key whose attempts have all failed retryably may be used here. Its caller's next retry then pays nothing.
  const earlier = decisiveAttempt(attemptsOf(refunds, draft));
  if (earlier && !isRetryable(earlier)) {
    const same =
      earlier.outside?.paidAt === paidAt &&
      isSameSubmission(earlier, draft) &&
      (gatewayReference === null || hasReference(earlier));
    return same
      ? { kind: "replayed", refund: earlier }
      : refuse("idempotency_key_reused", { existing: earlier });
  }

  // An outside refund that was recorded by mistake, and corrected, frees its gateway reference.
  const holders = refunds.filter(
    (refund) => hasReference(refund) && !(refund.outside && refund.status === "failed"),
  );
  const paid = holders.find(
    ({ status, request }) => status === "succeeded" && request.amount === draft.request.amount,
  );
  // If it belongs to someone other than the storefront that was named, refuse: that storefront would never hear of it.
  if (paid && (!draft.madeBy || paid.client === draft.client)) return { kind: "replayed", refund: paid };
  return holders[0] && refuse("possible_duplicate", { existing: holders[0] });
}

function asRecorded(draft: Refund, { status, note, gatewayReference, paidAt }: Payment): Refund {
  const at = draft.createdAt;
  const happening = { at, actor: draft.madeBy ?? draft.client, event: "recorded", note } as const;
  const change = {
    status,
    gatewayReference,
    case: status === "unknown" ? changeCase(null, "unknown", at) : null,
  };
  const recorded = advance({ ...draft, history: [] }, change, happening);
  // Lists, totals and the duplicate guard go by when the money moved.
  const createdAt = Math.min(paidAt ?? at, at);
  return { ...recorded, outside: { paidAt }, createdAt, statusChangedAt: createdAt };
}
