// The rule for a sale's second refund, clause by clause.
import { expect, test } from "vitest";
import { intentFor } from "../../../functions/refunds/intents/record.ts";
import { checkAlreadyRefunded } from "../../../functions/refunds/ledger/already-refunded.ts";
import {
  isSameReference,
  refundsThatMayHavePaid,
  unexplainedPairs,
} from "../../../functions/refunds/ledger/duplicates.ts";
import { updateStanding } from "../../../functions/refunds/ledger/update-standing.ts";
import { ANN, draft, ended, resolved, SHOP, TILL } from "../../support/rows.ts";

const HOUR = 3_600_000;

/** The shop's intent for 100, under the reference ORD-1. */
function intentWith(changes) {
  const deps = { clock: { now: () => HOUR }, policy: {} };
  const blank = intentFor(deps, { refunds: [], intents: [] }, draft({ key: "own", reference: "ORD-1" }));
  return { ...blank, hand: "intent", ...changes };
}

const paid = (fields, more) => ({ ...ended("paid", { reference: "other", ...fields }), ...more });
const [STAFF, OTHER_AMOUNT, LOOK_ALIKE] = [{ client: ANN }, { amount: 5 }, { reference: "#ord-1" }];
const BEFORE = { isPaidBefore: true };

// biome-ignore format: it reads as a table
test.each([
  ["its own client's, under another reference",      "passes", paid()],
  ["its own client's, under a look-alike reference", "stops",  paid({ ...LOOK_ALIKE, ...OTHER_AMOUNT })],
  ["its own client's, equal and once in doubt",      "stops",  resolved("succeeded", { reference: "other" })],
  ["the same, paid before the ask",                  "stops",  resolved("succeeded", { reference: "other" }), BEFORE],
  ["the same, of another amount",                    "passes", resolved("succeeded", { reference: "other", amount: 5 })],
  ["its own client's, recorded from outside",        "stops",  paid(OTHER_AMOUNT, { outside: {} })],
  ["its own client's, with the same figure",         "stops",  paid(OTHER_AMOUNT, { alreadyRefunded: 0 }), { alreadyRefunded: 0 }],
  ["its own client's, racing with a smaller figure", "stops",  paid(OTHER_AMOUNT, { alreadyRefunded: 0 }), { alreadyRefunded: 5 }],
  ["its own client's, racing with a larger figure",  "stops",  paid({}, { alreadyRefunded: 100 }), { alreadyRefunded: 0 }],
  ["another operator's, in the same batch",          "passes", paid({ ...STAFF, batch: "b" }), { batch: "b" }],
  ["someone else's, while it waited",                "stops",  paid({ client: TILL, ...OTHER_AMOUNT })],
  ["someone else's, being sent",                     "stops",  draft({ ...STAFF, ...OTHER_AMOUNT })],
  ["someone else's, which failed",                   "passes", ended("declined", STAFF)],
  ["someone else's, which its asker had seen",       "passes", paid(STAFF, { id: "rf" }), { seen: ["rf"] }],
  ["someone else's, seen while that one waited",     "passes", paid(STAFF, { intent: "ri" }), { seen: ["ri"] }],
  ["someone else's, whose asker had seen this",      "passes", paid(STAFF, { intent: "saw-it" })],
  ["an earlier one that differs in both",            "passes", paid({ ...STAFF, ...OTHER_AMOUNT }), BEFORE],
  ["an earlier one of the same amount",              "stops",  paid(STAFF), BEFORE],
  ["an earlier one with a look-alike reference",     "stops",  paid({ ...STAFF, ...LOOK_ALIKE, ...OTHER_AMOUNT }), BEFORE],
  ["an earlier look-alike, with a window of 0",      "passes", paid({ ...STAFF, ...LOOK_ALIKE }), { ...BEFORE, windowMs: 0 }],
  ["a later one, with a window of 0",                "stops",  paid({ ...STAFF, ...OTHER_AMOUNT }), { windowMs: 0 }],
  ["a known failure that has since turned out paid", "stops",  paid({ ...STAFF, ...OTHER_AMOUNT, at: 2 * HOUR }), BEFORE],
])("another refund that is %s %s the intent", (_, result, other, { isPaidBefore, windowMs = 120_000, ...changes } = {}) => {
  const intent = intentWith({ known: isPaidBefore ? [other.id] : [], ...changes });
  const sale = { refunds: [other], intents: [{ id: "saw-it", seen: [intent.id] }] };
  expect(refundsThatMayHavePaid(intent, sale, windowMs)).toEqual(result === "stops" ? [other] : []);
});

test.each([
  ["ORD-1", "ord-1", true],
  ["ORD-1", " # ORD - 1\u00a0", true],
  ["café", "CAFE\u0301", true],
  ["ＯＲＤ１", "ord1", true],
  ["ORD-1", "ORD1", false],
  ["ORD-1", "ORD-#1", false],
  ["1", "01", false],
  [null, null, false],
])("the references %j and %j are the same: %s", (one, other, expected) => {
  expect([isSameReference(one, other), isSameReference(other, one)]).toEqual([expected, expected]);
});

test("a pair is unexplained if its refunds are equal, within an hour, and neither asker knew of the other", () => {
  const first = paid();
  const count = (second, intents = []) => unexplainedPairs({ refunds: [first, second], intents }).length;
  expect([HOUR, HOUR + 1].map((at) => count(paid({ at })))).toEqual([1, 0]);
  expect([paid(OTHER_AMOUNT), ended("declined")].map((second) => count(second))).toEqual([0, 0]);
  expect(count(paid({}, { intent: "ri" }), [{ id: "ri", seen: [first.id] }])).toBe(0);
});

test("a repeated figure is stale even if only the first ask's attempt has been read, and not its intent", () => {
  const sale = { refunds: [{ ...draft(), intent: "unread", alreadyRefunded: 200 }], intents: [] };
  expect(checkAlreadyRefunded(sale, SHOP, 200)).toEqual({ isStale: true, committed: 100 });
  expect(checkAlreadyRefunded(sale, SHOP, 300).isStale).toBe(false);
});

test("on a sale of 1,000 refunds, an intent shows 100 of them, and keeps few IDs once it is paid", () => {
  const refunds = Array.from({ length: 999 }, () => paid(STAFF));
  const ids = refunds.map(({ id }) => id);
  const updated = (changes, ...own) =>
    updateStanding(intentWith(changes), { refunds: [...refunds, ...own], intents: [] }, {}, HOUR);
  expect(updated({}).standing.alike).toEqual(ids.slice(-100));
  const { known, seen } = updated({ known: ids, seen: ids }, paid({ key: "own", reference: "ORD-1" }));
  expect([known.length, seen.length]).toEqual([50, 50]);
});
