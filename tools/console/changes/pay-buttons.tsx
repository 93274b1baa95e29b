import type { VNode } from "preact";
import { saleKey } from "../../../functions/common/spelling.ts";
import type { Client } from "../../client/client.ts";
import type { Intent } from "../../client/types.ts";
import { groupBy, sumOf } from "../../sheets/groups.ts";
import { DialogButton, FormDialog } from "../ui/dialog.tsx";
import { Claim, Field, NOTE, type Values } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { count, describe, money } from "../words/figures.ts";
import { needsCheck, stageOf } from "../words/stage.ts";
import type { Changes } from "./use-changes.ts";

interface Props {
  intents: Intent[];
  changes: Changes;
}

export function CancelButton({ intents, changes }: Props): VNode {
  const cancel = ({ note = "" }: Values): void =>
    changes.apply("cancelled", intents, (client, { id, version }) =>
      client.cancelIntent(id, { note, version }),
    );
  return (
    <DialogButton text="Cancel" busy={changes.busy || intents.length === 0}>
      <FormDialog title={`Cancel ${count(intents.length, "refund")}`} onSubmit={cancel}>
        <p>
          This ends {describe(intents)} for good: no link or retry can then pay. The customer is not told, and
          nor is a shop that has no webhook.
        </p>
        <Field {...NOTE} label="Why is it not owed?" />
      </FormDialog>
    </DialogButton>
  );
}

/** One that needs a check is paid only from its own page, which shows its warnings and its sale. */
export function PayButton({ intents, changes, onOwnPage }: Props & { onOwnPage?: boolean }): VNode {
  const unchecked = intents.find(needsCheck);
  const warning = onOwnPage && unchecked && stageOf({ intent: unchecked });
  // Equal refunds of one sale may be a double click, so only the oldest goes.
  const equals = groupBy(intents, ({ crossReference, amount }) => `${saleKey(crossReference)} ${amount}`);
  const oldest = [...equals.values()].flatMap((some) => some.slice(0, 1));
  const paying = oldest.filter((intent) => onOwnPage || !needsCheck(intent));
  const left = intents.filter((intent) => !paying.includes(intent));

  return (
    <DialogButton text="Pay" primary={!warning} busy={changes.busy || intents.length === 0}>
      <FormDialog
        title={`Pay ${count(paying.length, "refund")}`}
        action={paying.length > 0 && `Pay ${money(sumOf(paying))}`}
        onSubmit={({ note }) => changes.apply("paid", paying, (client, intent) => pay(client, intent, note))}
      >
        {left.length > 0 && (
          <Notice tone="warn" title={`This leaves out ${describe(left)}.`}>
            Each has a warning, or the same sale and amount as another that you selected. Open it to check.
          </Notice>
        )}
        {warning && (
          <Notice tone="bad" title={`${warning.name}.`}>
            {warning.why}
            <Claim>I have checked, and the customer is still owed {money(sumOf(paying))}.</Claim>
          </Notice>
        )}
        {paying.length > 0 && (
          <>
            <p>
              This sends {describe(paying)} now. A shop's retry, or a press on the link, will not pay again.
            </p>
            <Field {...NOTE} label="Note (optional)" required={false} />
          </>
        )}
      </FormDialog>
    </DialogButton>
  );
}

async function pay(client: Client, { id, version }: Intent, note?: string): Promise<void> {
  const intent = await client.payIntent(id, { note, version });
  if (intent.status === "paid") return;
  const { why, next } = stageOf({ intent });
  const isWaiting = intent.status === "waiting" && intent.waitingFor !== "answer";
  throw new Error([isWaiting && "Still waiting.", why, next].filter(Boolean).join(" "));
}
