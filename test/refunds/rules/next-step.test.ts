// What an intent does next, given its sale and the time.
import { expect, test } from "vitest";
import { intentFor } from "../../../functions/refunds/intents/record.ts";
import { standingOf } from "../../../functions/refunds/ledger/next-step.ts";
import { correct } from "../../../functions/refunds/ledger/operator-changes.ts";
import { ANN, DAY, draft, ended, found, lapsed, resolved } from "../../support/rows.ts";

const RULES = {
  currency: "GBP",
  duplicateWindowMs: 120_000,
  resendAfterMs: 900_000,
  callerWaitMs: 3_600_000,
  table: "now",
};
const OWN = { key: "own", reference: "R" };
const ASKED = { by: "shop", at: 0, how: "asked", table: "now" };
const FOUND_AT = 40_000;

/** A shop's intent for 100 under the reference R, handed over at time 0, unless `changes` says otherwise. */
function standing(refunds, { now = 60_000, blocked, saleAmount = null, ...changes } = {}) {
  const deps = { clock: { now: () => 0 }, policy: RULES };
  const blank = intentFor(deps, { refunds: [], intents: [] }, draft({ ...OWN, saleAmount }));
  const intent = { ...blank, hand: "intent", handOver: ASKED, ...changes };
  return standingOf(intent, { refunds, intents: [], block: { blocked } }, RULES, now);
}

const own = (outcome) => ended(outcome, OWN);
const twin = ended("paid", { reference: "R", client: ANN });
const alike = (client) => ended("paid", { reference: "S", client });
const anns = alike(ANN);
const refused = own("declined");
const bounced = correct(own("paid"), "ann", found("failed"), 1);
const cancellation = { ...resolved("failed", OWN), cancelled: true };
const APPROVED = { handOver: { ...ASKED, how: "approved" } };
const NOTED = { hand: "direct", handOver: null, callerAt: 5 };
const OFFERED = { hand: "link", handOver: null };
const PRESSED = { hand: "link", handOver: { ...ASKED, how: "pressed" } };

// biome-ignore format: it reads as a table
test.each([
  ["nothing in its way",                   "waiting gateway",                  []],
  ["an attempt that never left",           "waiting gateway",                  [own("unreachable")]],
  ["a paid attempt",                       "paid",                             [own("unreachable"), own("paid")]],
  ["a paid twin",                          "paid",                             [twin]],
  ["a paid twin, and a block",             "paid",                             [twin], { blocked: true }],
  ["a cancellation",                       "cancelled",                        [cancellation]],
  ["a twin's cancellation",                "waiting person twin_cancelled",    [{ ...cancellation, idempotencyKey: "other" }]],
  ["its reference paid another amount",    "waiting person paid_alike",        [ended("paid", { reference: "R", amount: 5, client: ANN })]],
  ["a twin that may be mistaken",          "waiting resend",                   [resolved("failed", { reference: "R" })]],
  ["a pending attempt",                    "waiting answer",                   [draft(OWN)]],
  ["a doubt, however old",                 "waiting answer",                   [lapsed(OWN)], { now: 99 * DAY }],
  ["a decline that its asker was told",    "declined invalid_amount",          [refused], { declined: "invalid_amount" }],
  ["a decline after a 202",                "waiting person invalid_amount",    [refused]],
  ["a decline that a person has seen",     "waiting gateway",                  [refused], { known: [refused.id] }],
  ["a decline of its caller's retry",      "declined invalid_amount",          [refused], NOTED],
  ["the same, in a restored table",        "waiting person restored",          [refused], { ...NOTED, heldFor: "restored" }],
  ["an attempt over a limit",              "waiting person limit_exceeded",    [{ ...refused, failure: "limit_exceeded" }]],
  ["no press on its link",                 "offered",                          [], { ...OFFERED, now: 99 * DAY }],
  ["a press just after a bare twin",       "waiting person possible_duplicate", [ended("paid")], { ...PRESSED, guard: "amount" }],
  ["someone else's equal refund",          "waiting person paid_alike",        [anns]],
  ["one that its asker had seen",          "waiting gateway",                  [anns], { seen: [anns.id] }],
  ["its own client's equal refund",        "waiting gateway",                  [alike()]],
  ["the same, recorded from outside",      "waiting person paid_alike",        [{ ...alike(), outside: {} }]],
  ["the same, after a doubt",              "waiting person paid_alike",        [resolved("succeeded", { reference: "S" })]],
  ["the same, after its own doubt",        "waiting person paid_alike",        [resolved("failed", OWN), alike()]],
  ["someone else's other amount",          "waiting person paid_alike",        [ended("paid", { amount: 5, client: ANN })]],
  ["a guarded twin that was approved",     "waiting gateway",                  [anns], { ...APPROVED, guard: "amount", seen: [anns.id] }],
  ["a guarded twin that was not",          "waiting person possible_duplicate", [anns], { guard: "amount", known: [anns.id] }],
  ["a payment that was corrected",         "waiting person corrected",         [bounced]],
  ["a hold for a person",                  "waiting person client_revoked",    [], { heldFor: "client_revoked" }],
  ["a caller who may yet come",            "waiting caller",                   [], { ...NOTED, now: 3_600_004 }],
  ["a caller who has not",                 "waiting person caller_gone",       [], { ...NOTED, now: 3_600_005 }],
  ["a caller who was over a limit",        "waiting person limit_exceeded",    [], { ...NOTED, now: DAY, limit: 50 }],
  ["a permission in another table",        "waiting person restored",          [], { handOver: { ...ASKED, table: "old" } }],
  ["another currency",                     "waiting person currency_changed",  [], { currency: "EUR" }],
  ["a wait of nearly a week",              "waiting gateway",                  [], { now: 7 * DAY - 1 }],
  ["a wait of a week",                     "waiting person too_old",           [], { now: 7 * DAY }],
  ["a finding that may be mistaken",       "waiting resend",                   [resolved("failed", OWN)], { now: FOUND_AT + 899_999 }],
  ["a finding that has stood",             "waiting gateway",                  [resolved("failed", OWN)], { now: FOUND_AT + 900_000 }],
  ["a block",                              "waiting sale blocked",             [], { blocked: true }],
  ["another refund's doubt",               "waiting sale other_refund",        [lapsed({ amount: 5 })]],
  ["a twin under way",                     "waiting sale other_refund",        [draft({ reference: "R" })]],
  ["someone else's equal one under way",   "waiting sale other_refund",        [draft({ client: ANN })]],
  ["one under way that may use the sale",  "waiting sale other_refund",        [draft({ amount: 5 })], { saleAmount: 104 }],
  ["one under way that leaves enough",     "waiting gateway",                  [draft({ amount: 5 })], { saleAmount: 105 }],
  ["too little of the sale left",          "waiting person exceeds_remaining", [ended("paid", { amount: 5 })], { saleAmount: 104 }],
  ["just enough of the sale left",         "waiting gateway",                  [ended("paid", { amount: 5 })], { saleAmount: 105 }],
  ["a full sale",                          "waiting person too_many_refunds",  Array(1000).fill(ended("paid", { amount: 5 }))],
])("an intent with %s is %s", (_, expected, refunds, changes) => {
  const { status, waitingFor, cause } = standing(refunds, changes);
  expect([status, waitingFor, cause].filter(Boolean).join(" ")).toBe(expected);
});

test("it names its attempts, what paid it, and until then the payments that look like it", () => {
  const failed = own("unreachable");
  expect(standing([failed, anns, draft({ client: ANN })])).toMatchObject({
    refunds: [failed.id],
    paidBy: null,
    alike: [anns.id],
  });
  expect(standing([failed, anns, twin])).toMatchObject({ refunds: [failed.id], paidBy: twin.id, alike: [] });
});

test("a twin that had paid it, and is corrected, sends it to a person", () => {
  const corrected = correct(twin, "ann", found("failed"), 1);
  expect(standing([corrected], { standing: { paidBy: twin.id } }).cause).toBe("corrected");
});
