import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Query } from "../app/address.ts";
import { useTask } from "../app/use-task.ts";
import { SaleLink } from "../refunds/columns.tsx";
import { Button, type Values } from "../ui/form.tsx";
import { Failure, Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { money } from "../words/figures.ts";
import { Entry, requestFrom } from "./entry.tsx";
import { Review } from "./review.tsx";
import { useHandRefund } from "./use-hand-refund.ts";

export function HandRefundPage({ query, onSent }: { query: Query; onSent(): void }): VNode {
  const { step, review, send, check, edit } = useHandRefund();
  const [values, setValues] = useState<Values>({ sale: query.sale });
  const { busy, error, run } = useTask();

  if (step.name === "entry") {
    const submit = (given: Values): void => {
      setValues(given);
      void run(() => review(requestFrom(given)));
    };
    return (
      <Page title="New refund">
        {step.refusal && !error && (
          <Notice tone="bad" title="Not refunded.">
            {step.refusal}
          </Notice>
        )}
        <Failure error={error} />
        <Entry values={values} busy={busy} onSubmit={submit} />
      </Page>
    );
  }

  if (step.name === "doubt") {
    const { amount, crossReference } = step.attempt.request;
    return (
      <Page title="Unfinished refund">
        <Notice
          tone="warn"
          title={`Your refund of ${money(amount)} ${step.unpaid ? "has not been paid yet" : "may have been paid"}.`}
        >
          {step.reason ?? "No answer came back."} Do not make it again as a new refund.
        </Notice>
        <Failure error={error} />
        <p>
          Checking looks for it on sale <SaleLink to={crossReference} />, and sends nothing. If it has not
          been paid, you can then send it again or give it up.
        </p>
        <div class="actions">
          <Button primary busy={busy} onClick={() => run(() => check(step.attempt))}>
            Check again
          </Button>
        </div>
      </Page>
    );
  }

  const { attempt, mayYetArrive, changed } = step;
  return (
    <Page title={changed ? "Review this refund again" : "Review this refund"}>
      {changed && (
        <Notice tone="warn" title="The sale changed while you were looking.">
          Nothing was sent. This is how it stands now.
        </Notice>
      )}
      {attempt && !changed && (
        <Notice tone="info" title="Your refund has not been paid so far.">
          {mayYetArrive && "It could still arrive in the next minute. "}Sending it again from here cannot pay
          it twice.
        </Notice>
      )}
      <Failure error={error} />
      <Review
        request={step.request}
        sale={step.sale}
        busy={busy}
        onConfirm={() => run(() => send(step).then(onSent))}
      >
        {attempt && (mayYetArrive || changed) ? (
          <Button busy={busy} onClick={() => run(() => check(attempt))}>
            Check again
          </Button>
        ) : (
          <Button busy={busy} onClick={edit}>
            {attempt ? "Give it up" : "Edit"}
          </Button>
        )}
      </Review>
    </Page>
  );
}
