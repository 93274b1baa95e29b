import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError } from "../../client/client.ts";
import type { Intent, Refund, Sale } from "../../client/types.ts";
import { sumOf } from "../../sheets/groups.ts";
import { go } from "../app/address.ts";
import { api, me } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { OnBehalfOf } from "../new-refund/entry.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { Checkbox, Claim, Field, NETPG_REFERENCE, NOTE, type Values } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { money, readAmount } from "../words/figures.ts";
import { explain } from "../words/problems.ts";
import { ago, today } from "../words/time.ts";
import { isUndecided } from "./customer-refund.ts";

const ALREADY_SENT =
  "It has since been sent or paid, so the customer may have been paid twice. Check the sale.";

export function RecordDialog({ sale: asOpened }: { sale: Sale }): VNode {
  // One for each opening of the dialog, so that a second press records nothing more.
  const [idempotencyKey] = useState(() => crypto.randomUUID());
  const { crossReference } = asOpened;
  const sale = useLoad(() => api.sale(crossReference)).value ?? asOpened;
  const waiting = sale.intents.filter(isUndecided);
  const [shortfall, setShortfall] = useState(0);

  async function record(values: Values): Promise<void> {
    const { note = "", day, gatewayReference, reference, onBehalfOf } = values;
    const amount = readAmount(values.amount ?? "", "amount");
    const paid = waiting.filter(({ id }) => values[id]);
    const short = Math.max(0, sumOf(paid) - amount);
    setShortfall(short);
    if (short > 0 && short !== shortfall) throw new Error("Nothing was recorded yet. Check the amount.");

    // The service takes a day as UTC, where today may not have begun.
    const paidAt = day === today() ? undefined : day;
    const request = { crossReference, amount, note, paidAt, gatewayReference, reference, onBehalfOf };
    const { refund } = await api.recordOutside(request, { idempotencyKey }).catch((error) => {
      const isTaken = error instanceof ApiError && error.problem?.code === "possible_duplicate";
      throw isTaken ? new Error("Another refund of this sale has that NetPG reference.") : error;
    });
    await settleAll(paid, refund, note);
    go(`/refunds/${refund.id}`);
  }

  return (
    <FormDialog title="Record a refund made elsewhere" action="Record it" onSubmit={record}>
      <p>For one that was made in NetPG's own pages, or by bank transfer. This sends no money.</p>
      <div class="pair">
        <Field name="amount" label={`Amount (${me.currency})`} inputMode="decimal" required />
        <Field name="day" label="Paid on" type="date" initial={today()} required />
      </div>
      {waiting.length > 0 && (
        <fieldset>
          <legend>Which of these refunds did it pay? Those that you tick will never be sent.</legend>
          {waiting.map(({ id, amount, currency, reference, client, status, createdAt }) => (
            <Checkbox
              key={id}
              name={id}
              label={<strong>{`${money(amount, currency)} ${reference ?? ""}`}</strong>}
              hint={`${status === "offered" ? "A link made" : "Asked for"} by ${client} ${ago(createdAt)}`}
            />
          ))}
        </fieldset>
      )}
      {shortfall > 0 && (
        <Notice key={shortfall} tone="warn" title={`The ticked refunds come to ${money(shortfall)} more.`}>
          <Claim>The customer is not owed the difference.</Claim>
        </Notice>
      )}
      <div class="pair">
        <Field name="reference" label="Reference (optional)" maxLength={128} />
        <Field name="gatewayReference" label="NetPG's reference (optional)" {...NETPG_REFERENCE} />
      </div>
      <OnBehalfOf />
      <Field {...NOTE} label="How do you know?" />
    </FormDialog>
  );
}

/** Tries every intent before it reports those that could not be settled. It is safe to repeat. */
async function settleAll(intents: Intent[], refund: Refund, note: string): Promise<void> {
  const failures: string[] = [];
  for (const { id, amount } of intents) {
    try {
      // Recording the refund has changed each intent's version, and may itself have paid one.
      const { status, waitingFor, paidBy, version } = await api.getIntent(id);
      if (paidBy === refund.id || status === "cancelled") continue;
      if (paidBy || waitingFor === "answer") throw new Error(ALREADY_SENT);
      await api.settleIntent(id, { refund: refund.id, note, version });
    } catch (error) {
      failures.push(`The ${money(amount)} refund was not marked as paid by it. ${explain(error)}`);
    }
  }
  if (failures.length > 0) throw new Error(`Your refund is recorded. ${failures.join(" ")}`);
}
