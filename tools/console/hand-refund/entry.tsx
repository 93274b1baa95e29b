import type { VNode } from "preact";
import type { RefundRequest } from "../../client/types.ts";
import { me } from "../app/session.ts";
import { Button, Field, Form, NETPG_REFERENCE, Select, type Values } from "../ui/form.tsx";
import { readAmount } from "../words/figures.ts";

export function Entry({
  values,
  busy,
  onSubmit,
}: {
  values: Values;
  busy: boolean;
  onSubmit(values: Values): void;
}): VNode {
  const field = (name: string) => ({ name, initial: values[name] });
  return (
    <Form class="narrow" onSubmit={onSubmit}>
      <Field
        {...field("sale")}
        {...NETPG_REFERENCE}
        label="Sale"
        hint="NetPG's cross reference for the original payment."
        required
      />
      <div class="pair">
        <Field {...field("amount")} label={`Amount (${me.currency})`} inputMode="decimal" required />
        <Field
          {...field("total")}
          label="Sale total (optional)"
          inputMode="decimal"
          hint="Its refunds cannot add up to more."
        />
      </div>
      <Field
        {...field("reference")}
        label="Reference (optional)"
        maxLength={128}
        hint="Your own, such as an order or return number."
      />
      <Field {...field("reason")} label="Reason (optional)" maxLength={500} />
      <OnBehalfOf initial={values.onBehalfOf} />
      <div class="actions">
        <Button primary busy={busy}>
          Review
        </Button>
        <span class="quiet">Nothing is sent until you confirm.</span>
      </div>
    </Form>
  );
}

export function OnBehalfOf(props: { initial?: string; onChange?(name: string): void }): VNode {
  const storefronts = me.storefronts.map((name): [string, string] => [name, `${name}, which will be told`]);
  return (
    <Select
      label="On behalf of"
      name="onBehalfOf"
      options={[["", "No storefront"], ...storefronts]}
      {...props}
    />
  );
}

export function requestFrom({
  sale = "",
  amount = "",
  total,
  reference,
  reason,
  onBehalfOf,
}: Values): RefundRequest {
  return {
    crossReference: sale,
    amount: readAmount(amount, "amount"),
    saleAmount: total === undefined ? undefined : readAmount(total, "sale total"),
    reference,
    reason,
    onBehalfOf,
  };
}
