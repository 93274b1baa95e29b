import type { VNode } from "preact";
import type { IntentRequest } from "../../client/types.ts";
import { me } from "../app/session.ts";
import { Button, Field, Form, NETPG_REFERENCE, NOT_BLANK, Select, type Values } from "../ui/form.tsx";
import { readAmount } from "../words/figures.ts";

export function Entry({ values, onSubmit }: { values: Values; onSubmit(values: Values): void }): VNode {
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
        {...NOT_BLANK}
        label="Reference"
        maxLength={128}
        hint="The return or order number that the shop uses. A sale is refunded once for each reference, whoever asks."
      />
      <Field {...field("reason")} label="Reason (optional)" maxLength={500} />
      <OnBehalfOf initial={values.onBehalfOf} />
      <div class="actions">
        <Button primary>Review</Button>
        <span class="quiet">Nothing is sent until you confirm.</span>
      </div>
    </Form>
  );
}

export function OnBehalfOf(props: { initial?: string }): VNode {
  const storefronts = me.storefronts.map((name): [string, string] => [name, `${name}, which will see it`]);
  return (
    <Select label="On behalf of" name="onBehalfOf" options={[["", "No shop"], ...storefronts]} {...props} />
  );
}

export function requestFrom(values: Values): IntentRequest {
  const { sale = "", amount = "", total, reference = "", reason, onBehalfOf } = values;
  return {
    crossReference: sale,
    amount: readAmount(amount, "amount"),
    saleAmount: total === undefined ? undefined : readAmount(total, "sale total"),
    reference,
    reason,
    onBehalfOf,
  };
}
