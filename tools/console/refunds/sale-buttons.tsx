import type { VNode } from "preact";
import { ApiError } from "../../client/client.ts";
import type { Sale } from "../../client/types.ts";
import { go, href } from "../app/address.ts";
import { api, me } from "../app/session.ts";
import { OnBehalfOf } from "../new-refund/entry.tsx";
import { DialogButton, FormDialog } from "../ui/dialog.tsx";
import { Field, NETPG_REFERENCE, NOTE, type Values } from "../ui/form.tsx";
import { readAmount } from "../words/figures.ts";
import { today } from "../words/time.ts";

export function SaleButtons({ sale, onChange }: { sale: Sale; onChange(): void }): VNode {
  const { crossReference, blocked, onHold } = sale;
  const verb = blocked ? "Unblock" : "Block";
  const block = ({ note = "" }: Values): Promise<void> =>
    api[blocked ? "unblockSale" : "blockSale"](crossReference, { note }).then(onChange);
  return (
    <>
      <DialogButton text={verb}>
        {(close) => (
          <FormDialog title={`${verb} this sale`} onSubmit={block} onClose={close}>
            <p>
              {blocked
                ? "Refunds that wait for this sale will then be sent. First cancel any that a chargeback has paid."
                : "Nobody can refund a blocked sale. Use this for a chargeback, which has already paid the customer."}
            </p>
            <Field {...NOTE} label="Why?" hint="It goes out in an alert." />
          </FormDialog>
        )}
      </DialogButton>
      <DialogButton text="Record a refund made elsewhere">
        {(close) => (
          <RecordDialog sale={crossReference} idempotencyKey={crypto.randomUUID()} onClose={close} />
        )}
      </DialogButton>
      {!onHold && (
        <a class="button primary" href={href("/new", { sale: crossReference })}>
          Refund this sale
        </a>
      )}
    </>
  );
}

function RecordDialog(props: { sale: string; idempotencyKey: string; onClose(): void }): VNode {
  async function record({ amount = "", note = "", day, ...rest }: Values): Promise<void> {
    // The service takes a day as UTC, where today may not have begun.
    const paidAt = day === today() ? undefined : day;
    const request = {
      ...rest,
      crossReference: props.sale,
      amount: readAmount(amount, "amount"),
      note,
      paidAt,
    };
    const { refund } = await api.recordOutside(request, props).catch((error) => {
      const isTaken = error instanceof ApiError && error.problem?.code === "possible_duplicate";
      throw isTaken ? new Error("Another refund of this sale has that NetPG reference.") : error;
    });
    go(`/refunds/${refund.id}`);
  }
  return (
    <FormDialog
      title="Record a refund made elsewhere"
      action="Record it"
      onSubmit={record}
      onClose={props.onClose}
    >
      <p>For one that was made in NetPG's own pages. This sends no money.</p>
      <div class="pair">
        <Field name="amount" label={`Amount (${me.currency})`} inputMode="decimal" required />
        <Field name="day" label="Paid on" type="date" initial={today()} required />
      </div>
      <div class="pair">
        <Field name="gatewayReference" label="NetPG's reference (optional)" {...NETPG_REFERENCE} />
        <OnBehalfOf />
      </div>
      <Field
        name="reference"
        label="Reference (optional)"
        maxLength={128}
        hint="If it settles a refund that is owed or offered, give the same reference."
      />
      <Field {...NOTE} label="How do you know?" />
    </FormDialog>
  );
}
