import type { ComponentChildren, VNode } from "preact";
import type { RefundRequest, Sale } from "../../client/types.ts";
import { SaleLink } from "../refunds/columns.tsx";
import { moneyIfKnown, OnHold, SaleRefunds } from "../refunds/sale-page.tsx";
import { Button, Claim, Form } from "../ui/form.tsx";
import { Notice } from "../ui/notice.tsx";
import { Facts } from "../ui/page.tsx";
import { money } from "../words/figures.ts";
import { mayBeSentAgain } from "../words/refund.ts";
import { ago } from "../words/time.ts";
import { KEY_PREFIX } from "./attempts.ts";

interface Props {
  request: RefundRequest;
  sale: Sale;
  busy: boolean;
  onConfirm(): void;
  /** The way back. */
  children: ComponentChildren;
}

export function Review({ request, sale, busy, onConfirm, children }: Props): VNode {
  const total = request.saleAmount ?? sale.saleAmount;
  const taken = sale.refunded + sale.reserved;
  const left = total === null ? null : total - taken - request.amount;
  const tooMuch = left !== null && left < 0;
  const possible = !tooMuch && !sale.onHold;

  return (
    <>
      <Form class="narrow" onSubmit={onConfirm}>
        <div class="card stack">
          <p class="amount">{money(request.amount)}</p>
          <Facts
            look="sums"
            of={{
              Sale: <SaleLink to={request.crossReference} />,
              Reference: request.reference,
              Reason: request.reason,
              "On behalf of": request.onBehalfOf,
              "Sale total": moneyIfKnown(total),
              "Refunded or in doubt so far": money(taken),
              "Left after this refund": !tooMuch && moneyIfKnown(left),
            }}
          />
        </div>
        {sale.onHold && <OnHold />}
        {tooMuch && (
          <Notice tone="bad">Only {money(Math.max(0, left + request.amount))} is left of this sale.</Notice>
        )}
        {total === null && (
          <Notice>The sale's total is not known, so the amount has not been checked against it.</Notice>
        )}
        {possible &&
          warningsFor(request, sale).map(({ title, claim }) => (
            <Notice key={title} tone="warn" title={title}>
              <Claim>{claim}</Claim>
            </Notice>
          ))}
        <div class="actions">
          {children}
          {possible && (
            <Button primary busy={busy}>
              {busy ? "Sending…" : `Refund ${money(request.amount)}`}
            </Button>
          )}
        </div>
      </Form>
      <SaleRefunds title="Earlier refunds of this sale" sale={sale} />
    </>
  );
}

function warningsFor({ amount, saleAmount }: RefundRequest, sale: Sale): { title: string; claim: string }[] {
  const alike = sale.refunds.filter((refund) => refund.amount === amount);
  const twin = alike.findLast(({ status }) => status !== "failed");
  // The console's own attempts come back through this review, so only others' can return unseen.
  const waiting = alike.findLast(
    (refund) => mayBeSentAgain(refund) && !refund.idempotencyKey.startsWith(KEY_PREFIX),
  );

  const warnings = [];
  if (twin) {
    warnings.push({
      title: `This sale already has a refund of ${money(amount)}, made ${ago(twin.createdAt)} by ${twin.history[0]?.actor}.`,
      claim: "This is a second refund, and the customer is owed both.",
    });
  }
  if (waiting) {
    warnings.push({
      title: `${waiting.client} tried to refund ${money(amount)} ${ago(waiting.createdAt)}, and may send it again.`,
      claim: "I have made sure that they will not, or that the customer is owed both.",
    });
  }
  if (saleAmount && sale.saleAmount && saleAmount !== sale.saleAmount) {
    const verb = saleAmount > sale.saleAmount ? "raises" : "lowers";
    warnings.push({
      title: `This ${verb} the sale's total from ${money(sale.saleAmount)} to ${money(saleAmount)}.`,
      claim: `The customer paid ${money(saleAmount)} for this sale.`,
    });
  }
  return warnings;
}
