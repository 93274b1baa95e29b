import { expect, test } from "vitest";
import { createHarness, SHOP } from "../support/harness.ts";
import { resolveCase } from "../support/operators.ts";
import { newSale } from "../support/runtime.ts";

const h = await createHarness();
const limited = (name, limits) => ({ client: { name, role: "storefront", ...limits } });
const pay = async (amount, options, scenario) => {
  const result = await h.refund({ crossReference: newSale(scenario), amount }, options);
  return result.code ?? result.refund.failure ?? result.refund.status;
};

test("a refund past the client's most is refused, with one alert a day", async () => {
  const as = limited("small", { maxRefund: 500 });
  expect([await pay(500, as), await pay(501, as), await pay(900, as)]).toEqual([
    "succeeded",
    "limit_exceeded",
    "limit_exceeded",
  ]);
  await h.reconcile();
  expect(h.alertsAbout("limit reached: small")).toMatchObject([
    { message: expect.stringContaining("£5.01") },
  ]);
});

test("the daily limit counts what is paid or in doubt, never refuses a replay, and starts again at midnight", async () => {
  const as = limited("daily", { dailyLimit: 1000 });
  const first = { crossReference: newSale(), amount: 400 };
  await h.refund(first, { ...as, key: "first" });
  expect(await pay(600, as, "invalidAmount")).toBe("invalid_amount");
  const { refund: doubt } = await h.refund({ crossReference: newSale("paysAndResets"), amount: 600 }, as);
  expect(await h.refund({ crossReference: newSale(), amount: 1 }, as)).toMatchObject({
    code: "limit_exceeded",
    limit: { kind: "dailyLimit", amount: 1000 },
  });
  expect(await h.refund(first, { ...as, key: "first" })).toMatchObject({ kind: "replayed" });

  await resolveCase(h, doubt.id, "ops", { outcome: "failed", note: "Not paid" });
  expect([await pay(601, as), await pay(600, as), await pay(1, as)]).toEqual([
    "limit_exceeded",
    "succeeded",
    "limit_exceeded",
  ]);
  h.advance(15 * 3_600_000);
  expect(await pay(1000, as)).toBe("succeeded");
});

test("it holds in a race, and a crash does not give its share back", async () => {
  const as = limited("racing", { dailyLimit: 1000 });
  const crashed = await h.abandon({ crossReference: newSale(), amount: 500 }, as);
  h.advance(37_000);
  await resolveCase(h, crashed.id, "ops", { outcome: "failed", note: "Not paid" });
  const endings = await Promise.all(Array.from({ length: 15 }, () => pay(100, as)));
  expect(endings.sort()).toEqual([...Array(10).fill("limit_exceeded"), ...Array(5).fill("succeeded")]);
  expect(await pay(1, as)).toBe("limit_exceeded");
});

test("an operator's limit covers refunds on a storefront's behalf, and frees only its own failures", async () => {
  const as = { client: { name: "ops", role: "operator", dailyLimit: 100 }, onBehalfOf: SHOP };
  await pay(100, limited("shop", { dailyLimit: 100 }), "invalidAmount");
  expect([await pay(100, as, "invalidAmount"), await pay(100, as), await pay(1, as)]).toEqual([
    "invalid_amount",
    "succeeded",
    "limit_exceeded",
  ]);
});
