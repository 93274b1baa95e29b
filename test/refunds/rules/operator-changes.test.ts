// What an operator may change.
import { describe, expect, test } from "vitest";
import { acknowledge, correct, resolve } from "../../../functions/refunds/ledger/operator-changes.ts";
import { versionOf } from "../../../functions/refunds/ledger/refund.ts";
import { applyOutcome } from "../../../functions/refunds/ledger/transitions.ts";
import { draft, ended, found, lapsed, OUTCOMES, resolved } from "../../support/rows.ts";

describe("an operator", () => {
  test("closes a newer case with the same note as before", () => {
    const reopened = applyOutcome(resolved("succeeded"), OUTCOMES.unrecorded, 50_000);
    expect(resolve(reopened, "ann", found("succeeded", { version: 2 }), 1)).toBe("refund_changed");
    expect(resolve(reopened, "ann", found("succeeded"), 1).case.state).toBe("closed");
  });

  test("closes the case of a refund that has NetPG's reference, with or without giving it", () => {
    const open = applyOutcome(draft(), { ...OUTCOMES.unrecorded, reference: "5" }, 0);
    for (const more of [{}, { gatewayReference: "5" }]) {
      expect(resolve(open, "ann", found("succeeded", more), 1)).toMatchObject({
        gatewayReference: "5",
        case: { state: "closed" },
      });
    }
  });

  test("adds a reference later, and is told if it differs", () => {
    const added = resolve(resolved("succeeded"), "ann", found("succeeded", { gatewayReference: "5" }), 1);
    expect(added).toMatchObject({ gatewayReference: "5", history: { length: 4 } });
    for (const more of [{}, { gatewayReference: "5" }])
      expect(resolve(added, "ann", found("succeeded", more), 2)).toBe(added);
    expect(resolve(added, "ann", found("succeeded", { gatewayReference: "6" }), 2)).toBe("status_is_final");
    expect(resolve(added, "ann", found("failed"), 2)).toBe("status_is_final");
    expect(correct(added, "ann", found("succeeded", { gatewayReference: "6" }), 2).gatewayReference).toBe(
      "6",
    );
  });

  test.each([resolve, correct])("repeats a call harmlessly, but learns of another's change: %o", (act) => {
    const before = act === resolve ? lapsed() : ended("paid");
    const finding = found("failed", { version: versionOf(before) });
    expect(act(before, "ann", { ...finding, version: 1 }, 1)).toBe("refund_changed");
    const after = act(before, "ann", finding, 1);
    expect(after).toMatchObject({ status: "failed", failure: "resolved_as_failed" });
    expect(after.history.at(-1)).toEqual({
      at: 1,
      actor: "ann",
      event: `${act.name.replace(/e$/, "")}ed`,
      status: "failed",
      note: "Asked",
    });
    expect(act(after, "ann", finding, 2)).toBe(after);
    expect(act(after, "bob", finding, 2)).toBe("refund_changed");
    expect(act(after, "ann", { ...finding, note: "Other" }, 2)).toBe("refund_changed");
    expect(act(draft(), "ann", finding, 1)).toBe("request_in_progress");
  });

  test("corrects with an alert and a webhook, and opens a conflict if it denies an unrecorded refund", () => {
    const unrecorded = ended("unrecorded");
    const corrections = [found("failed"), found("succeeded", { gatewayReference: "5" })].map((f) =>
      correct(unrecorded, "ann", f, 9),
    );
    expect(corrections.map((refund) => [refund.case.kind, refund.case.state])).toEqual([
      ["conflict", "open"],
      ["unrecorded", "open"],
    ]);
    expect(corrections[1].case).toBe(unrecorded.case);
    for (const refund of corrections)
      expect(refund).toMatchObject({ changeAlert: { dueAt: 9 }, webhooks: { length: 2 } });
    expect(correct(ended("declined"), "ann", found("succeeded"), 9).failure).toBeNull();
    expect(correct(lapsed(), "ann", found("failed"), 9)).toBe("status_not_final");
  });

  test("acknowledges once, keeps each new note, and still owes the first alert", () => {
    const open = lapsed();
    const first = acknowledge(open, "ann", null, 1);
    expect(first.case).toEqual({ ...open.case, state: "acknowledged" });
    expect(
      acknowledge({ ...open, case: { ...open.case, alertsSent: 1 } }, "ann", null, 1).case.alert,
    ).toBeNull();
    const noted = acknowledge(first, "ann", "Chased", 2);
    expect(noted.history.at(-1)).toMatchObject({ event: "acknowledged", note: "Chased" });
    expect(acknowledge(first, "bob", null, 2)).toBe(first);
    for (const note of [null, "Chased"]) expect(acknowledge(noted, "ann", note, 3)).toBe(noted);
    expect(acknowledge(noted, "bob", "Chased", 3).history).toHaveLength(5);
    expect(acknowledge(resolved("failed"), "ann", "Later", 3).case.state).toBe("closed");
    expect([draft(), ended("paid")].map((refund) => acknowledge(refund, "ann", null, 1))).toEqual([
      "request_in_progress",
      "no_case",
    ]);
  });

  test("cannot grow a history without end, but can always deal with a case", () => {
    const full = (refund) => ({ ...refund, history: Array(50).fill(refund.history[0]) });
    expect(correct(full(ended("paid")), "ann", found("failed"), 1)).toBe("too_many_changes");
    expect(acknowledge(full(resolved("failed")), "ann", "More", 1)).toBe("too_many_changes");
    expect(acknowledge(full(lapsed()), "ann", "More", 1).case.state).toBe("acknowledged");
    expect(resolve(full(lapsed()), "ann", found("failed"), 1).status).toBe("failed");
  });
});
