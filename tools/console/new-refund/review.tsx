import type { VNode } from "preact";
import { isSameReference } from "../../../functions/refunds/ledger/duplicates.ts";
import type { Intent, IntentRequest, Refund, Sale } from "../../client/types.ts";
import { sumOf } from "../../sheets/groups.ts";
import { RefundLink, SaleLink } from "../refunds/columns.tsx";
import { mayBeSentAgain } from "../refunds/customer-refund.ts";
import { moneyIfKnown, SaleRefunds, SaleWarnings } from "../refunds/sale-page.tsx";
import { Button, Claim, Form } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { Facts } from "../ui/page.tsx";
import { money } from "../words/figures.ts";
import { ago } from "../words/time.ts";

/** Any refund of a pound or more comes to this much if it is typed in pence. */
const LARGE = 10_000;

interface Props {
  request: IntentRequest;
  sale: Sale;
  /** The sale as it was at the operator's last press, if that sent nothing. */
  seenBefore?: Sale;
  busy: boolean;
  onEdit(): void;
  onConfirm(): void;
}

export function Review({ request, sale, seenBefore = sale, busy, onEdit, onConfirm }: Props): VNode {
  const others = liveRefundsOf(sale);
  const seenIds = [...seenBefore.refunds, ...seenBefore.intents].map(({ id }) => id);
  const same = others.find(
    (one) => one.status !== "failed" && isSameReference(one.reference, request.reference),
  );
  const added = others.filter(
    (one) => one !== same && !seenIds.includes(("intent" in one && one.intent) || one.id),
  );
  const total = request.saleAmount ?? sale.saleAmount;
  const left = total === null ? null : total - sale.refunded - sale.reserved;
  const isTooMuch = !same && left !== null && left < request.amount;
  const maySend = !same && !isTooMuch && !sale.onHold;

  return (
    <Form onSubmit={onConfirm}>
      {added.length > 0 && (
        <Notice tone="warn" title="New since you looked:">
          {added.map((refund) => (
            <WhoAsked key={refund.id} refund={refund} />
          ))}
        </Notice>
      )}
      <div class="card stack narrow">
        <p class="amount">{money(request.amount)}</p>
        <Facts
          look="sums"
          of={{
            Sale: <SaleLink to={request.crossReference} />,
            Reference: request.reference,
            Reason: request.reason,
            "On behalf of": request.onBehalfOf,
            "Sale total": moneyIfKnown(total),
            "Already refunded or on its way": money(sale.committed),
            "Left after this refund":
              maySend && total && money(Math.max(0, total - sale.committed - request.amount)),
          }}
        />
      </div>
      {sale.refunds.length + sale.intents.length > 0 && (
        <SaleRefunds title="Other refunds of this sale" sale={sale} />
      )}
      <div class="stack narrow">
        <SaleWarnings sale={sale} />
        {same && (
          <Notice tone="warn" title="This sale already has a refund with that reference.">
            <WhoAsked refund={same} />
            Open it to see how it stands. Only if the customer is owed another as well, give the new one a
            reference of its own.
          </Notice>
        )}
        {isTooMuch && <Notice tone="bad">Only {money(Math.max(0, left))} is left of this sale.</Notice>}
        {maySend && <Checks request={request} sale={sale} />}
        <div class="actions">
          <Button busy={busy} onClick={onEdit}>
            Edit
          </Button>
          {maySend && (
            <Button primary busy={busy}>
              {busy ? "Sending…" : `Refund ${money(request.amount)}`}
            </Button>
          )}
        </div>
      </div>
    </Form>
  );
}

/** The sale's refunds that have paid the customer, or still may. */
function liveRefundsOf({ refunds, intents }: Sale): (Refund | Intent)[] {
  const sent = refunds.filter((refund) => refund.status !== "failed" || mayBeSentAgain(refund));
  return [...sent, ...intents.filter(({ id }) => !sent.some(({ intent }) => intent === id))];
}

function WhoAsked({ refund }: { refund: Refund | Intent }): VNode {
  return (
    <>
      {refund.history[0]?.actor} asked for <RefundLink to={refund} /> {ago(refund.createdAt)}
      {refund.reference && `, as ${refund.reference}`}.{" "}
    </>
  );
}

/** What the operator must tick before the refund is sent. */
function Checks({ request: { amount, saleAmount }, sale }: Pick<Props, "request" | "sale">): VNode {
  const others = liveRefundsOf(sale);
  const which = others.length === 1 ? "another refund" : `${others.length} other refunds`;
  const known = sale.saleAmount;
  const verb = saleAmount && known && saleAmount > known ? "raises" : "lowers";
  return (
    <>
      {others.length > 0 && (
        <Notice tone="warn" title={`This sale has ${which}, for ${money(sumOf(others))}.`}>
          If yours is listed above, even with another amount or reference, open that one instead.
          <Claim>The customer is owed this {money(amount)} as well.</Claim>
        </Notice>
      )}
      {!saleAmount && !known && amount >= LARGE && (
        <Notice tone="warn" title="The sale's total is not known, so nothing has checked this amount.">
          <Claim>I mean {money(amount)}, and the customer paid at least that much.</Claim>
        </Notice>
      )}
      {saleAmount && known && saleAmount !== known && (
        <Notice
          tone="warn"
          title={`This ${verb} the sale's total from ${money(known)} to ${money(saleAmount)}.`}
        >
          <Claim>The customer paid {money(saleAmount)} for this sale.</Claim>
        </Notice>
      )}
    </>
  );
}
