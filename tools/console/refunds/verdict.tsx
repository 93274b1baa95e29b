// The box at the top of a refund's page: whether the customer has the money, and what to do about it.
import type { VNode } from "preact";
import type { Refund } from "../../client/types.ts";
import { Notice } from "../ui/notice.tsx";
import { stageOf } from "../words/stage.ts";
import { when } from "../words/time.ts";
import { RefundLink } from "./columns.tsx";
import type { CustomerRefund } from "./customer-refund.ts";

interface Props {
  shown: CustomerRefund;
  others: CustomerRefund[];
}

export function Verdict({ shown, others }: Props): VNode {
  const { intent, attempts } = shown;
  const { name, tone, why, next } = stageOf(shown);
  const payouts = attempts.filter(({ status }) => status === "succeeded").length;
  const relatedIds = [intent?.paidBy];
  const related = others.flatMap((other) => other.attempts).filter(({ id }) => relatedIds.includes(id));
  return (
    <Notice tone={payouts > 1 ? "bad" : tone} title={payouts > 1 ? `Paid ${payouts} times.` : `${name}.`}>
      {why} {next}
      {related.map((other) => (
        <div key={other.id} class="related">
          <p>
            <RefundLink to={other} /> {describeOther(other)}
          </p>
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
