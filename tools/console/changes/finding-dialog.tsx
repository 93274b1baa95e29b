import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Finding, Refund } from "../../client/types.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Choice, Claim, Field, NETPG_REFERENCE, NOTE, type Values } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { count, describe } from "../words/figures.ts";
import { TellShops } from "./tell-shops.tsx";
import type { Changes } from "./use-changes.ts";

type Outcome = Finding["outcome"];

interface Props {
  action: "resolve" | "correct";
  refunds: Refund[];
  changes: Changes;
}

/** Records what an operator found out. No outcome is preselected, and "not paid" needs a tick. */
export function FindingDialog({ action, refunds, changes }: Props): VNode {
  const [outcome, setOutcome] = useState<Outcome>();
  // Resolving decides only what is in doubt. Other cases close with the status that they have.
  const decides = (refund: Refund): boolean => action === "correct" || refund.status === "unknown";
  const decided = refunds.filter(decides);
  const kept = refunds.filter((refund) => !decides(refund));
  const conflicts = kept.filter((refund) => refund.case?.kind === "conflict");
  const only = refunds.length === 1 ? refunds[0] : undefined;
  const present = action === "correct" ? only?.status : undefined;
  const lacksReference = only !== undefined && !only.gatewayReference;
  const isUnrecorded = present === "succeeded" && only?.case?.kind === "unrecorded";

  function submit({ note = "", gatewayReference }: Values): void {
    changes.apply(action === "resolve" ? "resolved" : "corrected", refunds, (client, refund) => {
      const found = (decides(refund) ? outcome : refund.status) as Outcome;
      return client[action](refund.id, { outcome: found, note, gatewayReference, version: refund.version });
    });
  }

  const choice = (value: Outcome, label: string, hint: string): VNode => (
    <Choice name="outcome" value={value} label={label} hint={hint} onChange={() => setOutcome(value)} />
  );

  return (
    <FormDialog
      title={action === "correct" ? "Correct this refund" : `Resolve ${count(refunds.length, "case")}`}
      action={action === "correct" ? "Save the correction" : undefined}
      onSubmit={submit}
    >
      {action === "correct" && <p>This changes the record and moves no money. An alert goes out.</p>}
      {isUnrecorded && (
        <Notice tone="warn" title="Support is not expected to find this refund.">
          NetPG said that it paid, but did not record it. Correcting it to not paid opens a conflict.
        </Notice>
      )}
      {kept.length > 0 && (
        <p>
          NetPG has already answered for {describe(kept)}.{" "}
          {kept.length > 1 ? "Those cases close" : "That case closes"} with no change of status.
        </p>
      )}
      <Field {...NOTE} label="How do you know?" placeholder="NetPG's support confirmed it, ticket 4821" />
      {decided.length > 0 && (
        <fieldset>
          <legend>What happened to {describe(decided)}?</legend>
          {present !== "succeeded" && choice("succeeded", "Paid", "The customer has the money.")}
          {present === "succeeded" &&
            lacksReference &&
            choice("succeeded", "Paid", "Only add NetPG's reference.")}
          {present !== "failed" && choice("failed", "Not paid", "No money moved.")}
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
          {!isUnrecorded && <p>{whatFollows(action, decided)}</p>}
          <Claim>
            {isUnrecorded ? "The bank's own records show" : "NetPG has confirmed"} that no money moved for{" "}
            {decided.length > 1 && "any of the "}
            {describe(decided)}.
          </Claim>
        </Notice>
      )}
      {conflicts.length > 0 && !only && (
        <Claim>
          I have checked what the customer was paid in the {count(conflicts.length, "conflict")} among these.
        </Claim>
      )}
      {outcome && <TellShops refunds={decided.filter(({ intent }) => !intent || outcome === "succeeded")} />}
    </FormDialog>
  );
}

/** Says what follows "not paid", so that nobody makes the refund again and pays twice. */
function whatFollows(action: Props["action"], refunds: Refund[]): string {
  if (refunds.every(({ origin }) => origin === "outside")) return "";
  return action === "resolve" && refunds.some(({ intent }) => intent)
    ? "If it was not paid, the service sends it again after 15 minutes, unless To do shows that it waits for someone. Do not make a new refund."
    : "A refund that was not paid waits on To do. Do not make a new refund.";
}
