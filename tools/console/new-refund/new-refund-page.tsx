// A new refund is an intent, which the service knows by its sale and reference. Those are in the
// address, so a reload, Back or a second press asks for the same refund, and the tab stores nothing.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError } from "../../client/client.ts";
import type { IntentRequest, Sale } from "../../client/types.ts";
import { go, href, type Query } from "../app/address.ts";
import { api } from "../app/session.ts";
import { useLoad, useTask } from "../app/use-task.ts";
import { pageOf } from "../refunds/columns.tsx";
import type { Values } from "../ui/form.tsx";
import { Failure, Loaded, Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { money } from "../words/figures.ts";
import { explain } from "../words/problems.ts";
import { stageOf } from "../words/stage.ts";
import { Entry, requestFrom } from "./entry.tsx";
import { Review } from "./review.tsx";

const LOST =
  "No answer came back, so it may have been paid. Sending it again with the same reference is safe.";
const CHANGED = "The sale changed while you were looking, so this press sent nothing. Review it again.";
const CANCELLED = "A refund with this reference was cancelled. If it is owed after all, use a new reference.";

export function EntryPage({ query }: { query: Query }): VNode {
  const { error, run } = useTask();
  function review(values: Values): void {
    requestFrom(values);
    history.replaceState(null, "", href("/new", values));
    go("/new/review", values);
  }
  return (
    <Page title="New refund">
      <Failure error={error} />
      <Entry values={query} onSubmit={(values) => run(() => review(values))} />
    </Page>
  );
}

/** `onLate` is given an answer that came after the operator had left the page. */
export function ReviewPage({ query, onLate }: { query: Query; onLate(news: VNode): void }): VNode {
  const loading = useLoad(async () => {
    const request = requestFrom(query);
    return { request, sale: await api.sale(request.crossReference) };
  });
  const [last, setLast] = useState<{ trouble?: string; reviewed?: Sale }>({});
  const { busy, error, run } = useTask();

  async function send(request: IntentRequest, reviewed: Sale): Promise<void> {
    const here = location.hash;
    // `alreadyRefunded` stops a colleague's refund. This reading also catches a new block, link or total.
    const isChanged = JSON.stringify(await api.sale(request.crossReference)) !== JSON.stringify(reviewed);
    const { page, trouble } = isChanged
      ? { trouble: CHANGED }
      : await ask({ ...request, alreadyRefunded: reviewed.committed });
    if (location.hash !== here) {
      onLate(
        <Notice tone={trouble ? "bad" : "info"} title={`Your refund of ${money(request.amount)}:`}>
          {trouble} <a href={page ?? here}>See how it stands</a>
        </Notice>,
      );
    } else if (page) location.replace(page);
    else loading.reload();
    setLast({ trouble, reviewed });
  }

  return (
    <Page title="Review this refund" above={<a href={href("/new", query)}>New refund</a>}>
      <Failure error={error ?? last.trouble} />
      <Loaded from={loading}>
        {({ request, sale }) => (
          <Review
            // When the sale changes, its tick boxes must be ticked again.
            key={JSON.stringify(sale)}
            request={request}
            sale={sale}
            seenBefore={last.reviewed}
            busy={busy || loading.busy}
            onEdit={() => go("/new", query)}
            onConfirm={() => run(() => send(request, sale))}
          />
        )}
      </Loaded>
    </Page>
  );
}

async function ask(request: IntentRequest): Promise<{ page?: string; trouble?: string }> {
  try {
    const intent = await api.createIntent(request, { allowAnyReference: true });
    if (intent.status === "cancelled") return { trouble: CANCELLED };
    if (intent.status === "declined") return { trouble: `Not refunded. ${stageOf({ intent }).why}` };
    return { page: pageOf({ id: intent.paidBy ?? intent.id }) };
  } catch (error) {
    const { status = 500, code } = (error instanceof ApiError && error.problem) || {};
    if (code === "sale_changed") return { trouble: CHANGED };
    // A refusal says nothing of an earlier try whose reply was lost, so it never claims "not paid".
    return { trouble: status < 500 || code === "refunds_stopped" ? explain(error) : LOST };
  }
}
