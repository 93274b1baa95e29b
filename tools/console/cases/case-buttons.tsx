import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Refund } from "../../client/types.ts";
import { RefundLink } from "../refunds/columns.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Button, Field, Form } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { count } from "../words/figures.ts";
import { unclosedCase } from "../words/refund.ts";
import { FindingDialog, NOTE } from "./finding-dialog.tsx";
import { SupportDialog } from "./support-dialog.tsx";
import type { Changes } from "./use-changes.ts";

const ERRORS_LISTED = 10;

type Action = "support" | "acknowledge" | "resolve" | "correct";

/** `alone` is a refund's own page, which offers only what applies to it. */
export function CaseButtons({
  refunds,
  changes,
  alone,
}: {
  refunds: Refund[];
  changes: Changes;
  alone?: boolean;
}): VNode {
  // A dialog acts on the versions that it opened with, whatever arrives behind it.
  const [open, setOpen] = useState<{ action: Action; subjects: Refund[] }>();
  const close = (): void => setOpen(undefined);
  const button = (action: Action, text: string, subjects: Refund[]): VNode | false =>
    (alone ? subjects.length > 0 : action !== "correct") && (
      <Button
        primary={action === "resolve"}
        busy={changes.busy || subjects.length === 0}
        onClick={() => setOpen({ action, subjects })}
      >
        {text}
      </Button>
    );

  const { action, subjects = [] } = open ?? {};
  function acknowledge(note?: string): void {
    close();
    changes.apply("acknowledged", subjects.filter(isOpen), (client, { id }) =>
      client.acknowledge(id, { note }),
    );
  }

  const cases = refunds.filter(unclosedCase);
  return (
    <>
      {button("support", "Write to support", cases)}
      {button("acknowledge", "Acknowledge", cases.filter(isOpen))}
      {button("correct", "Correct", refunds.filter(isFinal))}
      {button("resolve", "Resolve", cases)}

      {action === "support" && (
        <SupportDialog
          refunds={subjects}
          onClose={close}
          onSent={subjects.some(isOpen) ? () => acknowledge("Asked NetPG's support.") : undefined}
        />
      )}
      {action === "acknowledge" && (
        <Dialog title={`Acknowledge ${count(subjects.length, "case")}`} onClose={close}>
          <Form onSubmit={({ note }) => acknowledge(note)}>
            <p>
              This stops the reminders. A case stays in the queue, and in the daily summary, until it is
              resolved.
            </p>
            <Field {...NOTE} label="Note (optional)" />
            <div class="actions end">
              <Button onClick={close}>Cancel</Button>
              <Button primary>Acknowledge</Button>
            </div>
          </Form>
        </Dialog>
      )}
      {(action === "resolve" || action === "correct") && (
        <FindingDialog action={action} refunds={subjects} changes={changes} onClose={close} />
      )}
    </>
  );
}

const isOpen = (refund: Refund): boolean => refund.case?.state === "open";
const isFinal = ({ status, supersededBy }: Refund): boolean =>
  status === "succeeded" || (status === "failed" && !supersededBy);

export function Progress({ of: { last, busy } }: { of: Changes }): VNode | null {
  const box = useRef<HTMLDivElement>(null);
  // The button that had the focus may be about to go.
  useLayoutEffect(() => box.current?.focus({ preventScroll: true }), [last?.results]);
  if (!last) return null;

  const errors = last.results.filter(({ error }) => error);
  const done = last.results.length - errors.length;
  const title = done === last.size ? count(done, "refund") : `${done} of ${count(last.size, "refund")}`;
  return (
    <div ref={box} tabIndex={-1}>
      <Notice
        tone={errors.length > 0 ? "bad" : busy ? "info" : "good"}
        title={`${title} ${last.verb}${busy ? "…" : "."}`}
      >
        {busy && <progress aria-label="Progress" max={last.size} value={last.results.length} />}
        {errors.slice(0, ERRORS_LISTED).map(({ refund, error }) => (
          <p key={refund.id}>
            <RefundLink to={refund} /> on sale {refund.crossReference}: {error}
          </p>
        ))}
        {errors.length > ERRORS_LISTED && <p>The others are marked in the queue.</p>}
      </Notice>
    </div>
  );
}
