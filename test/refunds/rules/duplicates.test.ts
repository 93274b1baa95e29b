// When two refunds look like one customer being paid twice.
import { describe, expect, test } from "vitest";
import { isDuplicate } from "../../../functions/refunds/ledger/duplicates.ts";
import { correct, resolve } from "../../../functions/refunds/ledger/operator-changes.ts";
import { checkOverpayment } from "../../../functions/refunds/ledger/overpayment.ts";
import {
  ANN,
  BOB,
  codeOf,
  DAY,
  draft,
  ended,
  found,
  judge,
  lapsed,
  resolved,
  SHOP,
  TILL,
} from "../../support/rows.ts";

describe("a duplicate", () => {
  test("is refused for 120 s from when the first was paid, not from when it was asked for", () => {
    const slow = ended("paid", {}, 20_000);
    expect(judge([slow], { at: 139_999 })).toMatchObject({ code: "possible_duplicate", existing: slow });
    expect(codeOf([slow], { at: 140_000 })).toBe("admitted");
    expect([{ amount: 101 }, { reference: "other" }].map((fields) => codeOf([slow], fields))).toEqual([
      "admitted",
      "admitted",
    ]);
    expect([draft(), ended("declined")].map((first) => codeOf([first]))).toEqual([
      "possible_duplicate",
      "admitted",
    ]);
  });

  test("of a refund that was ever in doubt is refused for ever, unless the guard is off", () => {
    const corrected = correct(ended("declined"), "ann", found("succeeded"), 1);
    for (const first of [resolved("succeeded"), ended("paid", {}, 37_000), corrected]) {
      expect(codeOf([first], { at: 400 * DAY })).toBe("possible_duplicate");
      expect(codeOf([first], { at: 400 * DAY }, 0)).toBe("admitted");
    }
    expect(codeOf([resolved("failed")], { at: DAY })).toBe("admitted");
    const existing = lapsed();
    expect(judge([existing], { at: DAY })).toMatchObject({ code: "sale_on_hold", existing });
  });

  test("is not hidden by another refund's hold", () => {
    expect(codeOf([ended("paid"), ended("unknown", { amount: 5 })])).toBe("possible_duplicate");
  });

  test("that is a retry counts from its first attempt, so one that was paid meanwhile stops it", () => {
    const retry = (at) =>
      codeOf([ended("unreachable", { key: "k", at }), ended("paid", { at: DAY })], { key: "k", at: 2 * DAY });
    expect([0, DAY + 119_999, DAY + 120_000].map(retry)).toEqual([
      "possible_duplicate",
      "possible_duplicate",
      "admitted",
    ]);
  });

  test("of an outside refund is told of the cap first", () => {
    const outside = { ...ended("paid"), outside: {} };
    expect([100, 200].map((saleAmount) => codeOf([outside], { saleAmount }))).toEqual([
      "exceeds_remaining",
      "possible_duplicate",
    ]);
    expect(codeOf([ended("paid")], { saleAmount: 100 })).toBe("possible_duplicate");
  });
});

describe("a day later, the same amount", () => {
  const direct = (fields) => ended("paid", { reference: "R", ...fields });
  const by = (hand, fields) => ({ ...direct(fields), hand });
  const OUTSIDE = { ...direct({ client: ANN }), outside: {} };
  const NONE = { reference: null };

  // biome-ignore format: it reads as a table
  test.each([
    ["by the same shop",                    direct(), direct(), false],
    ["by another shop",                     direct(), direct({ client: TILL }), true],
    ["by another shop, with no reference",  direct(NONE), direct({ client: TILL, ...NONE }), false],
    ["by another shop, under its own",      direct(), direct({ client: TILL, reference: "S" }), false],
    ["by an operator for the shop",         direct(), direct({ client: ANN, onBehalfOf: SHOP }), true],
    ["by one operator, in a batch and not", direct({ client: ANN }), direct({ client: ANN, batch: "b" }), true],
    ["by one operator, in two batches",     direct({ client: ANN, batch: "a" }), direct({ client: ANN, batch: "b" }), true],
    ["by two operators, in one batch",      direct({ client: ANN, batch: "b" }), direct({ client: BOB, batch: "b" }), false],
    ["by the operator who recorded one",    OUTSIDE, direct({ client: ANN }), true],
    ["by the shop's link",                  direct(), by("link"), true],
    ["by two links",                        by("link"), by("link"), true],
    ["by two links with no reference",      by("link", NONE), by("link", NONE), false],
    ["by the shop's intent",                direct(), by("intent"), true],
    ["by an intent of another reference",   direct(), by("intent", { reference: "S" }), false],
  ])("%s is a duplicate either way round, or neither", (_, one, other, expected) => {
    const guard = { askedAt: DAY, windowMs: 120_000 };
    expect([isDuplicate(one, other, guard), isDuplicate(other, one, guard)]).toEqual([expected, expected]);
  });

  test("with the guard off is a duplicate only of an intent, and never of a failure or another amount", () => {
    const duplicates = (one, other) => isDuplicate(one, other, { askedAt: 0, windowMs: 0 });
    expect([duplicates(direct(), direct({ client: TILL })), duplicates(direct(), by("intent"))]).toEqual([
      false,
      true,
    ]);
    expect(duplicates(ended("declined", { reference: "R" }), by("intent"))).toBe(false);
    expect(duplicates(direct({ amount: 101 }), by("intent"))).toBe(false);
  });

  test("under the amount guard is not a duplicate by its own hand, though it is within the window", () => {
    const click = { ...by("link", { reference: "S" }), guard: "amount" };
    const at = (askedAt) => isDuplicate(by("link"), click, { askedAt, windowMs: 120_000 });
    expect([119_999, 120_000].map(at)).toEqual([true, false]);
  });
});

describe("a refund that turns out paid", () => {
  const caseAfter = (others, fields) => {
    const before = lapsed({ at: 0, ...fields });
    const paid = resolve(before, "ann", found("succeeded"), 40_000);
    return checkOverpayment(before, paid, [before, ...others]).case.kind;
  };
  const [LATER, EARLIER, R] = [{ at: 1 }, { at: -1 }, { reference: "R" }];

  // biome-ignore format: it reads as a table
  test.each([
    ["a later duplicate",                      "conflict", [ended("paid", LATER)]],
    ["a later duplicate that is under way",    "conflict", [draft(LATER)]],
    ["a later duplicate that failed",          "unknown",  [ended("declined", LATER)]],
    ["a later refund of another amount",  "unknown",  [ended("paid", { ...LATER, amount: 5 })]],
    ["a later one of another reference",  "unknown",  [ended("paid", { ...LATER, ...R })]],
    ["an earlier duplicate by its own hand",   "unknown",  [ended("paid", { ...EARLIER, ...R })], R],
    ["an earlier duplicate by another hand",   "conflict", [ended("paid", { ...EARLIER, ...R, client: TILL })], R],
    ["the same, with no reference",       "unknown",  [ended("paid", { ...EARLIER, client: TILL })]],
    ["one that takes it to the total",    "unknown",  [ended("paid", { amount: 5 })], { saleAmount: 105 }],
    ["one that takes it past the total",  "conflict", [ended("paid", { amount: 6 })], { saleAmount: 105 }],
    ["one being sent that will pass it",  "conflict", [draft({ amount: 6 })], { saleAmount: 105 }],
    ["another source's look-alike",       "conflict", [ended("paid", { ...EARLIER, reference: "#r", client: TILL })], R],
    ["a later one that raised the total", "unknown",  [ended("paid", { ...LATER, amount: 6, saleAmount: 106 })], { saleAmount: 105 }],
  ])("beside %s has the case %s", (_, kind, others, fields) => {
    expect(caseAfter(others, fields)).toBe(kind);
  });

  test("is checked once, and not when it is found unpaid", () => {
    const [duplicate, paid, failed] = [ended("paid", LATER), ended("paid"), resolved("failed")];
    expect(checkOverpayment(paid, paid, [duplicate])).toBe(paid);
    expect(checkOverpayment(lapsed(), failed, [duplicate])).toBe(failed);
  });
});
