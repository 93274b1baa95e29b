// What the tables of a bulk file and of a statement have in common.
import type { VNode } from "preact";
import { RefundLink, SaleLink } from "../refunds/columns.tsx";
import type { Tone } from "../ui/notice.tsx";
import { Facts } from "../ui/page.tsx";
import type { Column } from "../ui/table.tsx";
import { count, money } from "../words/figures.ts";

export interface Label {
  name: string;
  tone: Tone;
}

export interface Line {
  row: number;
  amount: number;
  currency: string;
  crossReference: string | null;
  refundId?: string | null;
  message: string;
}

export const LINE_COLUMNS = {
  row: { name: "Row", look: "row", cell: ({ row }: { row: number }) => row },
  amount: {
    name: "Amount",
    look: "figure lead",
    cell: ({ amount, currency, refundId }) =>
      refundId ? <RefundLink to={{ id: refundId, amount, currency }} /> : money(amount, currency),
  },
  sale: {
    name: "Sale",
    look: "code",
    cell: ({ crossReference }) => crossReference && <SaleLink to={crossReference} />,
  },
} satisfies Record<string, Column<Line>>;

/** So that no row with a note is lost on a later page. */
export function notesFirst<Row extends Line>(rows: Row[]): Row[] {
  return rows.toSorted((a, b) => Number(!a.message) - Number(!b.message));
}

export function columnName({ number, header }: { number: number; header: string | null }): string {
  return header || `Column ${number}`;
}

export function Totals({ of }: { of: { name: string; count: number; amount: number }[] }): VNode {
  const figures = of.map((total) => [
    total.name,
    total.count > 0 && (
      <>
        {money(total.amount)} <small>{count(total.count, "row")}</small>
      </>
    ),
  ]);
  return <Facts look="figures" of={Object.fromEntries(figures)} />;
}
