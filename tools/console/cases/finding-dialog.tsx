import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Finding, Refund } from "../../client/types.ts";
import { sumOf } from "../../sheets/groups.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Button, Choice, Claim, Field, Form, NETPG_REFERENCE, type Values } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { count, money } from "../words/figures.ts";
import type { Changes } from "./use-changes.ts";

export const NOTE = {
  name: "note",
  maxLength: 1000,
  hint: "It goes in the history, where the storefront can read it.",
};

type Outcome = Finding["outcome"];

interface Props {
  action: "resolve" | "correct";
  refunds: Refund[];
  changes: Changes;
  onClose(): void;
}

/** Records what an operator found out. Nothing is chosen for them, and "not paid" must be vouched for. */
export function FindingDialog({ action, refunds, changes, onClose }: Props): VNode {
  const [outcome, setOutcome] = useState<Outcome>();
  // Resolving decides only what is in doubt. Other cases close with the status that they have.
  const decides = (refund: Refund): boolean => action === "correct" || refund.status === "unknown";
  const decided = refunds.filter(decides);
  const kept = refunds.filter((refund) => !decides(refund));
  const conflicts = kept.filter((refund) => refund.case?.kind === "conflict");
  const only = refunds.length === 1 ? refunds[0] : undefined;
  const present = action === "correct" ? only?.status : undefined;
  const lacksReference = only !== undefined && !only.gatewayReference;

  function submit({ note = "", gatewayReference }: Values): void {
    onClose();
    changes.apply(action === "resolve" ? "resolved" : "corrected", refunds, (client, refund) => {
      const found = (decides(refund) ? outcome : refund.status) as Outcome;
      return client[action](refund.id, { outcome: found, note, gatewayReference, version: refund.version });
    });
  }

  const choice = (value: Outcome, label: string, hint: string): VNode => (
    <Choice name="outcome" value={value} label={label} hint={hint} onChange={() => setOutcome(value)} />
  );

  return (
    <Dialog
      title={action === "correct" ? "Correct this refund" : `Resolve ${count(refunds.length, "case")}`}
      onClose={onClose}
    >
      <Form onSubmit={submit}>
        {action === "correct" && (
          <p>This changes the record and moves no money. The storefront is told, and an alert goes out.</p>
        )}
        {kept.length > 0 && (
          <p>
            NetPG has already answered for {describe(kept)}.{" "}
            {kept.length > 1 ? "Those cases close" : "That case closes"} with no change of status.
          </p>
        )}
        <Field
          {...NOTE}
          label="How do you know?"
          placeholder="NetPG's support confirmed it, ticket 4821"
          pattern=".*\S.*"
          required
        />
        {decided.length > 0 && (
          <fieldset>
            <legend>What happened to {describe(decided)}?</legend>
            {present !== "succeeded" && choice("succeeded", "Paid", "The customer has the money.")}
            {present === "succeeded" &&
              lacksReference &&
              choice("succeeded", "Paid", "Only add NetPG's reference.")}
            {present !== "failed" &&
              choice("failed", "Not paid", "No money moved, and the storefront may refund again.")}
          </fieldset>
        )}
        {outcome === "succeeded" && lacksReference && (
          <Field
            {...NETPG_REFERENCE}
            name="gatewayReference"
            label={present === outcome ? "NetPG's reference" : "NetPG's reference (optional)"}
            required={present === outcome}
          />
        )}
        {outcome === "failed" && (
          <Notice tone="warn" title="If this is wrong, a customer is paid twice.">
            A refund that is missing from NetPG's own pages may still have been paid.
            <Claim>
              NetPG has confirmed that no money moved for {decided.length > 1 && "any of the "}
              {describe(decided)}.
            </Claim>
          </Notice>
        )}
        {conflicts.length > 0 && !only && (
          <Claim>
            I have checked what the customer was paid in the {count(conflicts.length, "conflict")} among
            these.
          </Claim>
        )}
        <div class="actions end">
          <Button onClick={onClose}>Cancel</Button>
          <Button primary>
            {action === "correct" ? "Save the correction" : `Resolve ${count(refunds.length, "case")}`}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}

function describe(refunds: Refund[]): string {
  const total = money(sumOf(refunds));
  return refunds.length === 1
    ? `the refund of ${total} on sale ${refunds[0]?.crossReference}`
    : `${count(refunds.length, "refund")} (${total} in all)`;
}
