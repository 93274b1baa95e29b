import { expect, test } from "vitest";
import { REASONS, reasonFor, warningsOf } from "../../../functions/refunds/ledger/reasons.ts";

const waiting = { status: "waiting", cause: null, currency: "GBP" } as const;
const limit = 50_000;

test("no reason uses a word that only developers know", () => {
  expect(Object.values(REASONS).join(" ")).not.toMatch(/intent|attempt|caller|client|sender/i);
});

test.each(["new_code", "constructor", "", null])("there is no reason for the code %j", (code) => {
  expect(reasonFor(code)).toBeUndefined();
});

test.each([
  [{}, []],
  [{ cause: "caller_gone" }, []],
  [{ cause: "caller_gone", alike: ["rf_1"] }, ["paid_alike"]],
  [{ cause: "paid_alike", alike: ["rf_1"] }, ["paid_alike"]],
  [{ cause: "possible_duplicate", alike: ["rf_1"] }, ["possible_duplicate"]],
  [{ cause: "cancel_asked" }, ["cancel_asked"]],
  [{ cause: "too_old", limit: 0 }, ["limit_exceeded"]],
  [{ cause: "corrected", limit, alike: ["rf_1"] }, ["paid_alike", "corrected", "limit_exceeded"]],
  [{ status: "paid", limit }, []],
] as const)("an intent with %j warns of %j", (facts, codes) => {
  const warnings = warningsOf({ ...waiting, ...facts, alike: "alike" in facts ? [...facts.alike] : [] });
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

test("the warning about a limit gives its figure", () => {
  expect(warningsOf({ ...waiting, limit })[0]?.text).toContain("The limit is £500.00.");
});
