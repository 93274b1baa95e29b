// What each of NetPG's answers does to a refund.
import { describe, expect, test } from "vitest";
import { upToDate } from "../../../functions/refunds/ledger/old-rows.ts";
import { correct, resolve } from "../../../functions/refunds/ledger/operator-changes.ts";
import { applyOutcome } from "../../../functions/refunds/ledger/transitions.ts";
import { DAY, draft, ended, found, lapsed, OUTCOMES, resolved, TILL } from "../../support/rows.ts";

describe("an answer", () => {
  const BEFORE = {
    pending: draft,
    unknown: lapsed,
    succeeded: () => resolved("succeeded"),
    failed: () => resolved("failed"),
  };

  test.each([
    ["pending", "paid", "succeeded", undefined, null],
    ["pending", "unrecorded", "succeeded", "unrecorded open", null],
    ["pending", "declined", "failed", undefined, "invalid_amount"],
    ["pending", "unknown", "unknown", "unknown open", null],
    ["unknown", "paid", "succeeded", "unknown closed", null],
    ["unknown", "unrecorded", "succeeded", "unrecorded open", null],
    ["unknown", "unreachable", "failed", "unknown closed", "gateway_unreachable"],
    ["unknown", "unknown", "unknown", "unknown open", null],
    ["succeeded", "paid", "succeeded", "unknown closed", null],
    ["succeeded", "unrecorded", "succeeded", "unrecorded open", null],
    ["succeeded", "declined", "failed", "conflict open", "invalid_amount"],
    ["succeeded", "unknown", "succeeded", "unknown closed", null],
    ["failed", "paid", "succeeded", "conflict open", null],
    ["failed", "unrecorded", "succeeded", "conflict open", null],
    ["failed", "unreachable", "failed", "unknown closed", "resolved_as_failed"],
    ["failed", "unknown", "failed", "unknown closed", "resolved_as_failed"],
  ])("to a %s refund, of %s, leaves it %s with the case %s", (from, outcome, status, itsCase, failure) => {
    const before = BEFORE[from]();
    const at = from === "pending" ? 36_999 : 50_000;
    const after = applyOutcome(before, OUTCOMES[outcome], at);
    expect(after).toMatchObject({ status, failure, gatewayReference: outcome === "paid" ? "77" : null });
    expect(after.case ? `${after.case.kind} ${after.case.state}` : undefined).toBe(itsCase);
    expect(Boolean(after.case?.alert)).toBe(Boolean(itsCase?.endsWith("open")));
    expect(after.webhooks.slice(before.webhooks.length)).toMatchObject(
      from === status ? [] : [{ standing: { status }, dueAt: at }],
    );
    expect(after.statusChangedAt).toBe(from === status ? before.statusChangedAt : at);
    expect(after.history.at(-1)).toMatchObject({
      status,
      actor: "reply" in OUTCOMES[outcome] ? "netpg" : "system",
    });
    expect(Boolean(after.changeAlert)).toBe(before.status === "succeeded" && after.status === "failed");
    expect(applyOutcome(after, OUTCOMES.paid, DAY)).toBe(after);
    expect(upToDate(after, DAY)).toBe(after);
  });

  test.each([
    [OUTCOMES.paid, { event: "answered", note: "Paid.", reply: "SUCCESS:77" }],
    [OUTCOMES.unrecorded, { event: "answered", note: "Paid, but not recorded by NetPG." }],
    [OUTCOMES.unknown, { event: "unanswered", note: "Reset." }],
    [OUTCOMES.unreachable, { event: "not_sent", note: "Refused." }],
    [{ kind: "withdrawn" }, { event: "not_sent", note: "The request was never sent.", status: "failed" }],
  ])("of %j that comes after the lease follows the doubt in the history", (outcome, entry) => {
    const { history } = applyOutcome(draft(), outcome, 50_000);
    expect(history.slice(1)).toMatchObject([
      { at: 37_000, actor: "system", event: "expired" },
      { at: 50_000, ...entry },
    ]);
  });

  test("that opens a case owes its alert at once", () => {
    expect(ended("unknown", {}, 7).case).toEqual({
      kind: "unknown",
      state: "open",
      openedAt: 7,
      alertsSent: 0,
      alert: { dueAt: 7, failures: 0 },
    });
  });

  test("with no reference keeps the operator's", () => {
    const before = resolve(lapsed(), "ann", found("succeeded", { gatewayReference: "5" }), 1);
    expect(applyOutcome(before, OUTCOMES.unrecorded, 2).gatewayReference).toBe("5");
  });

  test("raises an alert only where an unknown fails and there is no webhook", () => {
    const alerted = ([before, outcome]) =>
      Boolean(applyOutcome(before({ client: TILL }), OUTCOMES[outcome], 1).changeAlert);
    expect(
      [
        [lapsed, "declined"],
        [lapsed, "paid"],
        [draft, "declined"],
      ].map(alerted),
    ).toEqual([true, false, false]);
    expect(ended("paid", { client: TILL }).webhooks).toEqual([]);
  });

  test("that release 0.1 stored against a resolution overrules it, but not a later correction", () => {
    const conflict = applyOutcome(resolved("failed"), OUTCOMES.paid, 50_000);
    const stored = { ...conflict, status: "failed", failure: "resolved_as_failed" };
    expect(upToDate(stored, DAY)).toMatchObject({ status: "succeeded", failure: null, case: conflict.case });
    expect(upToDate(stored, DAY).history.at(-1)).toMatchObject({
      at: 50_000,
      actor: "system",
      event: "corrected",
    });
    const unsent = applyOutcome(resolved("succeeded"), { kind: "withdrawn" }, 50_000);
    for (const row of [unsent, { ...unsent, status: "succeeded", failure: null }]) {
      expect(upToDate(row, DAY).failure).toBe("store_unavailable");
    }
    const unpaid = {
      ...applyOutcome(resolved("succeeded"), OUTCOMES.declined, 50_000),
      status: "succeeded",
      failure: null,
    };
    const closed = resolve(unpaid, "ann", found("succeeded"), 60_000);
    expect(upToDate(closed, DAY)).toMatchObject({
      status: "failed",
      failure: "invalid_amount",
      case: { kind: "conflict", state: "open" },
    });
    const bounced = correct(conflict, "ann", found("failed"), 60_000);
    expect(upToDate(bounced, DAY)).toBe(bounced);
  });
});
