import { SCENARIOS, type Scenario } from "./scenarios.ts";

/** Every numeric cross reference is a sale of this amount. */
const SALE_AMOUNT = 1_000_000;

/** Kept in memory, so a restart or another Lambda instance refuses the same sale once more. */
const salesRefusedOnce = new Set<string>();

/** NetPG strips points and commas from an amount. */
export function fieldsOf(form: URLSearchParams): { amount: string; crossReference: string } {
  return {
    amount: (form.get("amount") ?? "").replace(/[.,]/g, ""),
    crossReference: form.get("crossreference") ?? "",
  };
}

/** Checks in the order in which the specification lists its errors. */
export function judge(form: URLSearchParams, merchantId: string): Scenario {
  const { amount, crossReference } = fieldsOf(form);
  if (!form.get("merchantid")) return SCENARIOS.missingMerchantId;
  if (form.get("merchantid") !== merchantId) return SCENARIOS.invalidMerchantId;
  if (amount === "") return SCENARIOS.missingAmount;
  if (!/^\d{1,10}$/.test(amount)) return SCENARIOS.invalidAmount;
  if (!/^\d+$/.test(crossReference)) return SCENARIOS.invalidCrossReference;
  if (Number(amount) > SALE_AMOUNT) return SCENARIOS.exceedsSale;
  if (salesRefusedOnce.has(crossReference)) return SCENARIOS.success;
  const scenario = Object.values(SCENARIOS).find(({ trigger }) => trigger === crossReference.slice(0, 6));
  if (scenario === SCENARIOS.refusesOnce) salesRefusedOnce.add(crossReference);
  return scenario ?? SCENARIOS.success;
}
