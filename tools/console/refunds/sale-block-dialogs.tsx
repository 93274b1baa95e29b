import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { toMajorUnits } from "../../../functions/common/money.ts";
import { warningsOf } from "../../../functions/refunds/ledger/reasons.ts";
import type { Intent, Sale, Unblock } from "../../client/types.ts";
import { api, me } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Choice, Field, NOTE, type Values } from "../ui/form.tsx";
import { Loaded, Notice } from "../ui/notice.tsx";
import { money, readAmount } from "../words/figures.ts";

const WHY = { ...NOTE, label: "Why?", hint: "It goes out in an alert." };

const OUTCOMES = [
  { value: "won", label: "We won the dispute", hint: "The customer got nothing back from it." },
  {
    value: "lost",
    label: "We lost the dispute",
    hint: "The chargeback is recorded as a refund of this sale.",
  },
  { value: "none", label: "There was no dispute" },
];

export function BlockDialog({ sale }: { sale: Sale }): VNode {
  const block = ({ note = "", amount }: Values): Promise<Sale> =>
    api.blockSale(sale.crossReference, { note, amount: amount ? readAmount(amount, "amount") : undefined });
  return (
    <FormDialog title="Block this sale" onSubmit={block}>
      <p>Nobody can refund a blocked sale. Use this for a chargeback, which pays the customer by itself.</p>
      <Field name="amount" label={`Disputed amount (${me.currency}, optional)`} inputMode="decimal" />
      <Field {...WHY} />
    </FormDialog>
  );
}

export function UnblockDialog({ sale: { crossReference } }: { sale: Sale }): VNode {
  // Refunds may have been asked for since the page was opened.
  const loading = useLoad(() => api.sale(crossReference));
  const [answer, setAnswer] = useState<string>();
  const unblock = ({ note = "", outcome, amount }: Values): Promise<Sale> =>
    api.unblockSale(crossReference, {
      note,
      outcome: outcome === "none" ? undefined : (outcome as Unblock["outcome"]),
      amount: amount ? readAmount(amount, "amount") : undefined,
    });
  return (
    <FormDialog title="Unblock this sale" action={loading.value ? undefined : false} onSubmit={unblock}>
      <fieldset>
        <legend>How did the dispute end?</legend>
        {OUTCOMES.map((one) => (
          <Choice key={one.value} name="outcome" {...one} onChange={() => setAnswer(one.value)} />
        ))}
      </fieldset>
      <Loaded from={loading}>
        {({ intents, disputedAmount }) => (
          <>
            {answer === "lost" && (
              <Field
                name="amount"
                label={`Amount charged back (${me.currency})`}
                initial={disputedAmount ? toMajorUnits(disputedAmount, me.currency) : undefined}
                inputMode="decimal"
                required
              />
            )}
            {answer && <AfterUnblocking intents={intents} isLost={answer === "lost"} />}
          </>
        )}
      </Loaded>
      <Field {...WHY} />
    </FormDialog>
  );
}

function AfterUnblocking({ intents, isLost }: { intents: Intent[]; isLost: boolean }): VNode {
  if (intents.length === 0) return <Notice>No refund is waiting, so nothing will be sent.</Notice>;
  return (
    <Notice tone="warn" title="Once it is unblocked:">
      <ul>
        {intents.map((intent) => (
          <li key={intent.id}>
            <strong>{money(intent.amount, intent.currency)}</strong> for {intent.reference ?? intent.client}{" "}
            {whatHappensTo(intent, isLost)}
          </li>
        ))}
      </ul>
    </Notice>
  );
}

function whatHappensTo(intent: Intent, isLost: boolean): string {
  if (intent.waitingFor === "answer") return "is still in doubt.";
  if (intent.status === "offered") return "may be sent if the customer presses its link.";
  if (isLost) return "waits for a decision, because the chargeback may have paid it.";
  if (intent.waitingFor === "caller") return "may be sent if the shop tries again.";
  const needsPerson = intent.waitingFor === "person" || warningsOf(intent).length > 0;
  return needsPerson ? "waits for a decision." : "will be sent.";
}
