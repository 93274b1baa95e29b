import type { VNode } from "preact";
import type { Refund } from "../../client/types.ts";
import { api, mayAct } from "../app/session.ts";
import { useLoad } from "../app/use-task.ts";
import { CaseButtons, Progress } from "../cases/case-buttons.tsx";
import { useChanges } from "../cases/use-changes.ts";
import { Button } from "../ui/form.tsx";
import { Loaded, Notice } from "../ui/notice.tsx";
import { Facts, Page, Section } from "../ui/page.tsx";
import { money } from "../words/figures.ts";
import { CASES, EVENTS, failureOf, mayBeSentAgain, STATES, STATUSES, unclosedCase } from "../words/refund.ts";
import { TIME_ZONE, when } from "../words/time.ts";
import { SaleLink, Standing } from "./columns.tsx";

const DECLINED = /^Declined: \w+\.$/;

export function RefundPage({ id }: { id: string }): VNode {
  const loading = useLoad(() => api.get(id));
  const changes = useChanges();
  const refund = loading.value && changes.latest(loading.value);

  return (
    <Page
      above={<a href="#/refunds">Refunds</a>}
      title={refund ? `Refund of ${money(refund.amount, refund.currency)}` : "Refund"}
      actions={
        <>
          <Button busy={loading.busy} onClick={loading.reload}>
            Refresh
          </Button>
          {refund && mayAct() && <CaseButtons refunds={[refund]} changes={changes} alone />}
        </>
      }
    >
      <Progress of={changes} />
      <Loaded from={{ ...loading, value: refund }}>{(shown) => <Details refund={shown} />}</Loaded>
    </Page>
  );
}

function Details({ refund }: { refund: Refund }): VNode {
  return (
    <>
      <Verdict refund={refund} />
      <div class="columns">
        <Section title="Timeline" actions={<span class="quiet">{TIME_ZONE} time</span>}>
          <ol class="timeline">
            {refund.history.map(({ at, actor, event, status, note, reply }, index) => (
              <li key={index} class={STATUSES[status].tone}>
                <strong>
                  {EVENTS[event]}
                  {(event === "resolved" || event === "corrected") &&
                    ` as ${STATUSES[status].name.toLowerCase()}`}
                </strong>
                <span class="quiet">
                  {when(at)}
                  {actor !== "system" && actor !== "netpg" && ` · ${actor}`}
                </span>
                {note && <p>{actor === "netpg" ? note.replace(DECLINED, "Declined.") : note}</p>}
                {reply !== undefined && <pre>{reply || "(an empty reply)"}</pre>}
              </li>
            ))}
          </ol>
        </Section>
        <div class="stack">
          <Section title="Details">
            <Facts
              of={{
                Status: <Standing of={refund} />,
                Case: refund.case && STATES[refund.case.state],
                Sale: <SaleLink to={refund.crossReference} />,
                "Sale total": refund.saleAmount && money(refund.saleAmount, refund.currency),
                Reference: refund.reference,
                "NetPG's reference": refund.gatewayReference,
                Reason: refund.reason,
                From: refund.client,
                Batch: refund.batch,
                "Refund ID": <small>{refund.id}</small>,
              }}
            />
          </Section>
          {Object.keys(refund.metadata).length > 0 && (
            <Section title="Metadata">
              <Facts of={refund.metadata} />
            </Section>
          )}
        </div>
      </div>
    </>
  );
}

/** Whether the money moved, and what to do about it. */
function Verdict({ refund }: { refund: Refund }): VNode {
  const { status, origin, supersededBy, client } = refund;
  const kind = unclosedCase(refund)?.kind;
  const titles = {
    succeeded: origin === "outside" ? "This was paid outside the service." : "This was paid.",
    failed: "This was not paid.",
    unknown: "This may have been paid.",
    pending: "This is being sent. Do not refund it again.",
  };
  return (
    <Notice tone={(kind ? CASES[kind] : STATUSES[status]).tone} title={titles[status]}>
      {failureOf(refund)} {kind && CASES[kind].advice}{" "}
      {mayBeSentAgain(refund) &&
        `${client} may send it again, so check with them before you refund it by hand.`}
      {supersededBy && (
        <a href={`#/refunds/${supersededBy}`}>It was tried again, and that may have been paid.</a>
      )}
    </Notice>
  );
}
