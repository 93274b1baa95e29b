// The cells that every table of refunds is made from.
import type { VNode } from "preact";
import type { Refund } from "../../client/types.ts";
import { Badge } from "../ui/notice.tsx";
import type { Column } from "../ui/table.tsx";
import { money } from "../words/figures.ts";
import { CASES, STATUSES, unclosedCase } from "../words/refund.ts";
import { when } from "../words/time.ts";

export function SaleLink({ to }: { to: string }): VNode {
  return <a href={`#/sales/${encodeURIComponent(to)}`}>{to}</a>;
}

export function RefundLink({ to }: { to: Refund }): VNode {
  return <a href={`#/refunds/${to.id}`}>{money(to.amount, to.currency)}</a>;
}

export function Standing({ of }: { of: Refund }): VNode {
  const status = STATUSES[of.status];
  const kind = unclosedCase(of)?.kind;
  return (
    <>
      <Badge tone={status.tone}>{of.supersededBy ? "Tried again" : status.name}</Badge>{" "}
      {kind && kind !== "unknown" && <Badge tone={CASES[kind].tone}>{CASES[kind].name}</Badge>}
    </>
  );
}

export const COLUMNS = {
  amount: { name: "Amount", look: "figure lead", cell: (refund) => <RefundLink to={refund} /> },
  status: { name: "Status", look: "standing", cell: (refund) => <Standing of={refund} /> },
  sale: { name: "Sale", look: "code", cell: (refund) => <SaleLink to={refund.crossReference} /> },
  reference: { name: "Reference", look: "text", cell: (refund) => refund.reference },
  reason: { name: "Reason", look: "text minor", cell: (refund) => refund.reason },
  client: { name: "From", look: "text minor", cell: (refund) => refund.client },
  date: { name: "Date", look: "date", cell: (refund) => when(refund.createdAt) },
} satisfies Record<string, Column<Refund>>;
