import type { VNode } from "preact";
import type { WebhookState } from "../../client/types.ts";
import { api, mayAct } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { CaseButtons, CorrectButton } from "../changes/case-buttons.tsx";
import { CancelButton, PayButton } from "../changes/pay-buttons.tsx";
import { Progress } from "../changes/progress.tsx";
import { TellShops } from "../changes/tell-shops.tsx";
import { type Changes, useChanges } from "../changes/use-changes.ts";
import { DialogButton, FormDialog } from "../ui/dialog.tsx";
import { Button, Field, NOTE, type Values } from "../ui/form.tsx";
import { Loaded } from "../ui/notice.tsx";
import { Facts, Page, Refresh, Section } from "../ui/page.tsx";
import { Table } from "../ui/table.tsx";
import { Timeline } from "../ui/timeline.tsx";
import { useCopy } from "../ui/use-copy.ts";
import { sentenceFor } from "../words/customer.ts";
import { money } from "../words/figures.ts";
import { historyOf } from "../words/history.ts";
import { when } from "../words/time.ts";
import { SALE_COLUMNS, SaleLink } from "./columns.tsx";
import { type CustomerRefund, isUndecided, loadRefund, unclosedCase } from "./customer-refund.ts";
import { Verdict } from "./verdict.tsx";

const WEBHOOKS: Partial<Record<WebhookState, string>> = {
  none: "No webhook is set up.",
  waiting: "The webhook is about to be sent.",
  failing: "The webhook has not arrived, and is being tried again.",
  delivered: "The webhook arrived.",
  dropped: "The webhook did not arrive, and will not be sent again.",
  unrecorded: "There is no record of one.",
};

const CASE_STATES = { open: "New", acknowledged: "Acknowledged", closed: "Resolved" };

interface Props {
  shown: CustomerRefund;
  changes: Changes;
}

export function RefundPage({ id }: { id: string }): VNode {
  const loading = useLoad(() => loadRefund(id));
  const made = useChanges(loading.reload);
  const changes = { ...made, busy: made.busy || loading.busy };
  const shown = loading.value?.shown;

  return (
    <Page
      above={<a href="#/refunds">Refunds</a>}
      title={shown ? `Refund of ${money(shown.amount, shown.currency)}` : "Refund"}
      actions={
        <>
          <Refresh of={loading} />
          {shown && mayAct() && <Buttons shown={shown} changes={changes} onNote={loading.reload} />}
        </>
      }
    >
      <Progress of={made} />
      <Loaded from={loading}>
        {({ shown, others }) => (
          <>
            <Verdict shown={shown} others={others} changes={changes} />
            <Details shown={shown} changes={changes} />
            {others.length > 0 && (
              <Section title="Other refunds of this sale">
                <Table label="Other refunds" columns={SALE_COLUMNS} rows={others} />
              </Section>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Buttons({ shown: { intent, refund }, changes, onNote }: Props & { onNote(): void }): VNode {
  const openCase = unclosedCase(refund);
  const addNote = ({ note = "" }: Values) => refund && api.addNote(refund.id, { note }).then(onNote);
  return (
    <>
      {refund && (
        <>
          <DialogButton text="Add a note">
            <FormDialog title="Add a note" action="Save" onSubmit={addNote}>
              <Field {...NOTE} label="Note" />
            </FormDialog>
          </DialogButton>
          <CorrectButton text="Correct" refund={refund} changes={changes} />
          {openCase && (
            <CaseButtons cases={[refund]} changes={changes} acknowledged={openCase.state !== "open"} />
          )}
        </>
      )}
      {intent && isUndecided(intent) && !openCase && (
        <>
          <CancelButton intents={[intent]} changes={changes} />
          <PayButton intents={[intent]} changes={changes} onOwnPage />
        </>
      )}
    </>
  );
}

function Details({ shown, changes }: Props): VNode {
  const { intent, refund } = shown;
  const sentence = sentenceFor(shown);
  const [copy, said] = useCopy(sentence ?? "");
  const webhook = !refund || refund.webhook === "by_intent" ? intent?.webhook : refund.webhook;
  const wasDecided = ["resolved", "corrected"].includes(refund?.history.at(-1)?.event ?? "");
  // A shop that is told of a failure might refund it again, while the service does the same.
  const serviceGoesOn =
    refund?.status === "failed" && intent && !["caller", "person"].includes(intent.waitingFor ?? "");

  // A "not paid" can turn out to be wrong after the refund has been sent again.
  const moments = historyOf(shown).map(({ attempt, ...moment }) => {
    const isCorrectable =
      mayAct() && attempt && attempt !== refund && moment.at === attempt.history.at(-1)?.at;
    const text = "Correct this";
    return {
      ...moment,
      action: isCorrectable && <CorrectButton text={text} refund={attempt} changes={changes} />,
    };
  });

  return (
    <>
      {refund && wasDecided && !serviceGoesOn && <TellShops refunds={[{ ...refund, webhook }]} />}
      <div class="columns">
        <div class="stack">
          <Section title="Details">
            <Facts
              of={{
                Reference: shown.reference,
                Sale: <SaleLink to={shown.crossReference} />,
                "Sale total": shown.saleAmount && money(shown.saleAmount, shown.currency),
                Reason: shown.reason,
                From: shown.client,
                "Approved by": (intent ?? refund)?.approvedBy,
                Batch: shown.batch,
                "Link ends": intent?.linkExpiresAt && when(intent.linkExpiresAt),
                "NetPG's reference": refund?.gatewayReference,
                Case: refund?.case && CASE_STATES[refund.case.state],
                "Shop's webhook": webhook && WEBHOOKS[webhook],
                ID: <small>{refund?.status === "succeeded" ? refund.id : shown.id}</small>,
              }}
            />
          </Section>
          {Object.keys(shown.metadata).length > 0 && (
            <Section title="Metadata">
              <Facts of={shown.metadata} />
            </Section>
          )}
          {sentence && (
            <Section title="If the customer asks" actions={<Button onClick={copy}>Copy</Button>}>
              <p>{sentence}</p>
              <p class="quiet" role="status">
                {said}
              </p>
            </Section>
          )}
        </div>
        <Timeline of={moments} />
      </div>
    </>
  );
}
