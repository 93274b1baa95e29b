// The box at the top of a refund's page: whether the customer has the money, and what to do about it.
import type { VNode } from "preact";
import type { Intent, Refund } from "../../client/types.ts";
import { mayAct } from "../app/session.ts";
import type { Changes } from "../changes/use-changes.ts";
import { DialogButton, FormDialog } from "../ui/dialog.tsx";
import { Claim, Field, NOTE, type Values } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { money } from "../words/figures.ts";
import { stageOf } from "../words/stage.ts";
import { when } from "../words/time.ts";
import { RefundLink } from "./columns.tsx";
import { type CustomerRefund, isUndecided } from "./customer-refund.ts";

interface Props {
  shown: CustomerRefund;
  others: CustomerRefund[];
  changes: Changes;
}

export function Verdict({ shown, others, changes }: Props): VNode {
  const { intent, attempts } = shown;
  const { name, tone, why, next } = stageOf(shown);
  const payouts = attempts.filter(({ status }) => status === "succeeded").length;
  const undecided = intent && isUndecided(intent) ? intent : undefined;
  const relatedIds = undecided ? undecided.alike : [intent?.paidBy];
  const related = others.flatMap((other) => other.attempts).filter(({ id }) => relatedIds.includes(id));
  return (
    <Notice tone={payouts > 1 ? "bad" : tone} title={payouts > 1 ? `Paid ${payouts} times.` : `${name}.`}>
      {why} {next}
      {related.map((other) => (
        <div key={other.id} class="related">
          <p>
            <RefundLink to={other} /> {describeOther(other)}
          </p>
          {undecided && mayAct() && other.status === "succeeded" && (
            <SettleButton intent={undecided} other={other} changes={changes} />
          )}
        </div>
      ))}
    </Notice>
  );
}

function describeOther({ status, origin, createdAt, client, reference, reason }: Refund): string {
  const paid = origin === "outside" ? "was paid outside the service" : "was paid";
  const parts = [
    `${status === "succeeded" ? paid : "may have been paid"} on ${when(createdAt)}.`,
    `From: ${client}.`,
    reference && `Reference: ${reference}.`,
    reason && `Reason: ${reason}`,
  ];
  return parts.filter(Boolean).join(" ");
}

function SettleButton({
  intent,
  other,
  changes,
}: {
  intent: Intent;
  other: Refund;
  changes: Changes;
}): VNode {
  const shortfall = intent.amount - other.amount;
  const settle = ({ note = "" }: Values): void =>
    changes.apply("marked as paid", [intent], (client, { id, version }) =>
      client.settleIntent(id, { refund: other.id, note, version }),
    );
  return (
    <DialogButton text="Yes, that refund paid it" primary busy={changes.busy}>
      <FormDialog title="Mark this refund as paid" action="Mark as paid" onSubmit={settle}>
        <p>
          {money(other.amount, other.currency)} {describeOther(other)}
        </p>
        <p>
          This refund of {money(intent.amount, intent.currency)} will show as paid by that one, and will never
          be sent.
        </p>
        <Field {...NOTE} label="How do you know?" />
        {shortfall > 0 && <Claim>That refund was {money(shortfall)} less, and the rest is not owed.</Claim>}
      </FormDialog>
    </DialogButton>
  );
}
