// The cells that every table of refunds is made from.
import { createContext, type VNode } from "preact";
import { useContext } from "preact/hooks";
import { matchingTexts } from "../../../functions/common/mentions.ts";
import type { Refund } from "../../client/types.ts";
import { Badge } from "../ui/notice.tsx";
import type { Column } from "../ui/table.tsx";
import { money } from "../words/figures.ts";
import { stageOf } from "../words/stage.ts";
import { when } from "../words/time.ts";
import { type CustomerRefund, searchableOf } from "./customer-refund.ts";

/** What a statement's plan keeps of a refund. */
export type Brief = Pick<
  Refund,
  "id" | "crossReference" | "amount" | "currency" | "gatewayReference" | "createdAt"
>;
type Linkable = Omit<Brief, "gatewayReference">;

/** Set where leaving the page would lose work. `opener` gives the new tab a copy of the key. */
export const InNewTab = createContext(false);

function Link({ href, children }: { href: string; children: string }): VNode {
  return (
    <a href={href} {...(useContext(InNewTab) && { target: "_blank", rel: "opener" })}>
      {children}
    </a>
  );
}

export function SaleLink({ to }: { to: string }): VNode {
  return <Link href={`#/sales/${encodeURIComponent(to)}`}>{to}</Link>;
}

export function pageOf({ id }: { id: string }): string {
  return `#/${id.startsWith("ri_") ? "intents" : "refunds"}/${id}`;
}

export function RefundLink({ to }: { to: Pick<Refund, "id" | "amount" | "currency"> }): VNode {
  return <Link href={pageOf(to)}>{money(to.amount, to.currency)}</Link>;
}

function statusOf(row: CustomerRefund): VNode {
  const { name, tone } = stageOf(row);
  return <Badge tone={tone}>{name}</Badge>;
}

export const COLUMNS = {
  amount: { name: "Amount", look: "figure lead", cell: (row: Linkable) => <RefundLink to={row} /> },
  status: { name: "Status", look: "standing", cell: statusOf },
  reference: { name: "Reference", look: "text", cell: (row) => row.reference },
  sale: { name: "Sale", look: "code", cell: (row: Linkable) => <SaleLink to={row.crossReference} /> },
  reason: { name: "Reason", look: "text minor", cell: (row) => row.reason },
  client: { name: "From", look: "text minor", cell: (row) => row.client },
  date: { name: "Date", look: "date", cell: (row: Linkable) => when(row.createdAt) },
} satisfies Record<string, Column<CustomerRefund>>;

/** For the refunds of one sale, which need no column to name it. */
export const SALE_COLUMNS = Object.values(COLUMNS).filter((column) => column !== COLUMNS.sale);

/** The texts in which a search found its words, which may be in no other column. */
export function matchColumn(q: string): Column<CustomerRefund> {
  const cell = (row: CustomerRefund): VNode[] =>
    matchingTexts(searchableOf(row), q).map((text) => <mark key={text}>{text}</mark>);
  return { name: "Matched", look: "note", cell };
}
