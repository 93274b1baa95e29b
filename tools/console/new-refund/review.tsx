import type { ComponentChildren, VNode } from "preact";
import type { IntentRequest, Sale } from "../../client/types.ts";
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
  busy: boolean;
  onEdit(): void;
  onConfirm(): void;
}

export function Review({ request, sale, busy, onEdit, onConfirm }: Props): VNode {
  const made = sale.refunds.filter(({ status }) => status !== "failed");
  const same = [...made, ...sale.intents].find(({ reference }) => reference === request.reference);
  const total = request.saleAmount ?? sale.saleAmount;
  const taken = sale.refunded + sale.reserved;
  const left = total === null ? null : total - taken - request.amount;
  const tooMuch = !same && left !== null && left < 0;
  const possible = !same && !tooMuch && !sale.onHold;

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
              "Left after this refund": !same && !tooMuch && moneyIfKnown(left),
            }}
          />
        </div>
        <SaleWarnings sale={sale} />
        {same && (
          <Notice tone="warn" title={`This sale already has a refund with the reference ${same.reference}.`}>
            {same.history[0]?.actor} asked for <RefundLink to={same} /> {ago(same.createdAt)}. Open it to{" "}
            {"waitingFor" in same ? "pay that one" : "see how it stands"}. Only if the customer is owed
            another as well, give that a reference of its own.
          </Notice>
        )}
        {tooMuch && (
          <Notice tone="bad">Only {money(Math.max(0, left + request.amount))} is left of this sale.</Notice>
        )}
        {possible &&
          warningsFor(request, sale).map(({ title, text, claim }) => (
            <Notice key={title} tone="warn" title={title}>
              {text}
              <Claim>{claim}</Claim>
            </Notice>
          ))}
        <div class="actions">
          <Button busy={busy} onClick={onEdit}>
            Edit
          </Button>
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

type Warning = { title: string; text?: ComponentChildren; claim: string };

function warningsFor({ amount, saleAmount }: IntentRequest, sale: Sale): Warning[] {
  const alike = sale.refunds.filter((refund) => refund.amount === amount);
  const twin = alike.findLast(({ status }) => status !== "failed");
  const waiting = alike.findLast(mayBeSentAgain);
  const owed = sale.intents.find((intent) => intent.amount === amount);

  const warnings: Warning[] = [];
  if (owed) {
    warnings.push({
      title: `${owed.client} ${owed.status === "offered" ? "has a live link" : "is already waiting"} for ${money(amount)} on this sale.`,
      text: <a href={`#/intents/${owed.id}`}>Pay that one instead</a>,
      claim: "This is another refund, and the customer is owed that one as well.",
    });
  }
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
  if (!saleAmount && !sale.saleAmount && amount >= LARGE) {
    warnings.push({
      title: "The sale's total is not known, so nothing has checked this amount.",
      claim: `I mean ${money(amount)}, and the customer paid at least that much.`,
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
