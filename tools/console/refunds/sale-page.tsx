import type { VNode } from "preact";
import type { Sale } from "../../client/types.ts";
import { href } from "../app/address.ts";
import { api, mayAct } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { DialogButton } from "../ui/dialog.tsx";
import { Empty, Loaded, Notice } from "../ui/notice.tsx";
import { Facts, Page, Section } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { money } from "../words/figures.ts";
import { when } from "../words/time.ts";
import { SALE_COLUMNS } from "./columns.tsx";
import { customerRefunds, refundsOfSale } from "./customer-refund.ts";
import { BlockDialog, UnblockDialog } from "./sale-block-dialogs.tsx";
import { RecordDialog } from "./sale-record-dialog.tsx";

export function SalePage({ crossReference }: { crossReference: string }): VNode {
  const loading = useLoad(() => api.sale(crossReference));
  return (
    <Page
      above={<a href="#/refunds">Refunds</a>}
      title={`Sale ${crossReference}`}
      actions={mayAct() && loading.value && <SaleButtons sale={loading.value} onChange={loading.reload} />}
    >
      <Loaded from={loading}>
        {(sale) => (
          <>
            <SaleWarnings sale={sale} />
            <Facts
              look="figures"
              of={{
                "Sale total": moneyIfKnown(sale.saleAmount),
                Refunded: money(sale.refunded),
                "In doubt or sending": money(sale.reserved),
                Disputed: sale.disputedAmount && money(sale.disputedAmount),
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

function SaleButtons({ sale, onChange }: { sale: Sale; onChange(): void }): VNode {
  // A dialog that ended in an error may still have changed the sale, so closing one always reloads it.
  return (
    <>
      <DialogButton text={sale.blocked ? "Unblock" : "Block"} onClosed={onChange}>
        {sale.blocked ? <UnblockDialog sale={sale} /> : <BlockDialog sale={sale} />}
      </DialogButton>
      <DialogButton text="Record a refund made elsewhere" onClosed={onChange}>
        <RecordDialog sale={sale} />
      </DialogButton>
      {!sale.onHold && (
        <a class="button primary" href={href("/new", { sale: sale.crossReference })}>
          Refund this sale
        </a>
      )}
    </>
  );
}

export function moneyIfKnown(amount: number | null): string {
  return amount === null ? "Not known" : money(amount);
}

export function SaleWarnings({ sale }: { sale: Sale }): VNode {
  const excess = sale.refunded - (sale.saleAmount ?? Infinity);
  const block = sale.blocked && sale.blocks?.at(-1);
  return (
    <>
      {excess > 0 && (
        <Notice tone="bad" title={`This sale has been refunded ${money(excess)} more than its total.`}>
          The customer may have been paid twice. Check each refund below.
        </Notice>
      )}
      {block && (
        <Notice tone="bad" title="This sale is blocked.">
          Nothing can be refunded until it is unblocked. {block.actor} wrote on {when(block.at)}: {block.note}
        </Notice>
      )}
      {sale.onHold && !block && (
        <Notice tone="warn" title="This sale is on hold.">
          One of its refunds has a case that must be resolved before any more is refunded.
        </Notice>
      )}
    </>
  );
}

export function SaleRefunds({ title, sale }: { title: string; sale: Sale }): VNode {
  const whole = useLoad(() => refundsOfSale(sale), [sale]);
  const rows = whole.value ?? customerRefunds(sale.refunds, sale.intents);
  return (
    <Section title={title}>
      {sale.truncated && (
        <Notice>This sale has too many refunds to list. The balance counts them all.</Notice>
      )}
      {rows.length > 0 ? (
        <Table label={title} columns={SALE_COLUMNS} rows={rows} />
      ) : (
        <Empty>The service knows of no refund of this sale.</Empty>
      )}
    </Section>
  );
}
