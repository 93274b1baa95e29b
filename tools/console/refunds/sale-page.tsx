import type { VNode } from "preact";
import type { Sale } from "../../client/types.ts";
import { href } from "../app/address.ts";
import { api, mayAct } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { Empty, Loaded, Notice } from "../ui/notice.tsx";
import { Facts, Page, Section } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { money } from "../words/figures.ts";
import { COLUMNS } from "./columns.tsx";

export function SalePage({ crossReference }: { crossReference: string }): VNode {
  const loading = useLoad(() => api.sale(crossReference));
  const mayRefund = mayAct() && loading.value?.onHold === false;
  return (
    <Page
      above={<a href="#/refunds">Refunds</a>}
      title={`Sale ${crossReference}`}
      actions={
        mayRefund && (
          <a class="button primary" href={href("/new", { sale: crossReference })}>
            Refund this sale
          </a>
        )
      }
    >
      <Loaded from={loading}>
        {(sale) => (
          <>
            {sale.onHold && <OnHold />}
            <Facts
              look="figures"
              of={{
                "Sale total": moneyIfKnown(sale.saleAmount),
                Refunded: money(sale.refunded),
                "In doubt or sending": money(sale.reserved),
                "Left to refund": moneyIfKnown(sale.remaining),
              }}
            />
            <SaleRefunds title="Refunds of this sale" sale={sale} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

export function moneyIfKnown(amount: number | null): string {
  return amount === null ? "Not known" : money(amount);
}

export function OnHold(): VNode {
  return (
    <Notice tone="warn" title="This sale is on hold.">
      One of its refunds has a case that must be resolved before any more is refunded.
    </Notice>
  );
}

export function SaleRefunds({ title, sale }: { title: string; sale: Sale }): VNode {
  const { amount, status, reference, client, date } = COLUMNS;
  return (
    <Section title={title}>
      {sale.truncated && (
        <Notice>This sale has too many refunds to list. The balance counts them all.</Notice>
      )}
      {sale.refunds.length > 0 ? (
        <Table label={title} columns={[amount, status, reference, client, date]} rows={sale.refunds} />
      ) : (
        <Empty>The service knows of no refund of this sale.</Empty>
      )}
    </Section>
  );
}
