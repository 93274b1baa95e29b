import type { VNode } from "preact";
import type { Refund } from "../../client/types.ts";
import { DialogButton, FormDialog } from "../ui/dialog.tsx";
import { Field, NOTE } from "../ui/form.tsx";
import { count } from "../words/figures.ts";
import { FindingDialog } from "./finding-dialog.tsx";
import { SupportDialog } from "./support-dialog.tsx";
import type { Changes } from "./use-changes.ts";

interface Props {
  cases: Refund[];
  changes: Changes;
  /** They have all been acknowledged, so what is left is to resolve them. */
  acknowledged: boolean;
}

export function CaseButtons({ cases, changes, acknowledged }: Props): VNode {
  const busy = changes.busy || cases.length === 0;
  const acknowledge = (note?: string): void =>
    changes.apply("acknowledged", cases, (client, { id }) => client.acknowledge(id, { note }));

  return (
    <>
      <DialogButton text="Write to support" primary={!acknowledged} busy={busy}>
        <SupportDialog refunds={cases} onSent={!acknowledged && acknowledge} />
      </DialogButton>
      {!acknowledged && (
        <DialogButton text="Acknowledge" busy={busy}>
          <FormDialog
            title={`Acknowledge ${count(cases.length, "case")}`}
            onSubmit={({ note }) => acknowledge(note)}
          >
            <p>
              This stops the reminders. A case stays on To do, and in the daily summary, until it is resolved.
            </p>
            <Field {...NOTE} label="Note (optional)" required={false} />
          </FormDialog>
        </DialogButton>
      )}
      <DialogButton text="Resolve" primary={acknowledged} busy={busy}>
        <FindingDialog action="resolve" refunds={cases} changes={changes} />
      </DialogButton>
    </>
  );
}

/** Not offered for a try that NetPG cannot have paid, such as one in an outage. */
export function CorrectButton(props: { text: string; refund: Refund; changes: Changes }): VNode | null {
  const { text, refund, changes } = props;
  const { status, failure } = refund;
  if (status === "pending" || status === "unknown" || failure?.retryable || failure?.code === "cancelled")
    return null;
  return (
    <DialogButton text={text} busy={changes.busy}>
      <FindingDialog action="correct" refunds={[refund]} changes={changes} />
    </DialogButton>
  );
}
