import type { VNode } from "preact";
import type { Sale } from "../../client/types.ts";
import { href } from "../app/address.ts";
import { DialogButton } from "../ui/dialog.tsx";
import { BlockDialog, UnblockDialog } from "./sale-block-dialogs.tsx";
import { RecordDialog } from "./sale-record-dialog.tsx";

export function SaleButtons({ sale, onChange }: { sale: Sale; onChange(): void }): VNode {
  const BlockOrUnblock = sale.blocked ? UnblockDialog : BlockDialog;
  // A dialog that ended in an error may still have changed the sale.
  const andReload = (close: () => void) => (): void => {
    close();
    onChange();
  };
  return (
    <>
      <DialogButton text={sale.blocked ? "Unblock" : "Block"}>
        {(close) => <BlockOrUnblock sale={sale} onClose={andReload(close)} />}
      </DialogButton>
      <DialogButton text="Record a refund made elsewhere">
        {(close) => (
          <RecordDialog sale={sale} idempotencyKey={crypto.randomUUID()} onClose={andReload(close)} />
        )}
      </DialogButton>
      {!sale.onHold && (
        <a class="button primary" href={href("/new", { sale: sale.crossReference })}>
          Refund this sale
        </a>
      )}
    </>
  );
}
