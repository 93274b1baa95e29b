// Operators who work on cases. They ask NetPG's support, sometimes record the wrong answer, and correct it later.

import { recordOutsideRefund } from "../../functions/refunds/operate/outside.ts";
import { acknowledgeCase, correctRefund, resolveCase } from "../support/operators.ts";

export function createOperators(world, trace, depsFor) {
  const deps = () => depsFor({ actor: world.actor() });
  const rowsWhere = (test) => [...trace.rows.values()].filter((row) => !row.withdrawn && test(row));
  const wasPaid = (row) =>
    trace.ledger.some(({ paid, request }) => paid && request.tokens.includes(row.owner));
  const ignore = () => {};

  return {
    workOnCase() {
      const lapsed = (row) => row.status === "pending" && row.leaseUntil <= world.now;
      const row = world.pick(rowsWhere((row) => (row.case && row.case.state !== "closed") || lapsed(row)));
      if (!row) return;
      if (world.random() < 0.2) return acknowledgeCase(deps(), row.id, "ops", null).catch(ignore);
      // The alert for a conflict or an unrecorded refund says to resolve it with its present status.
      const isFinal = row.status === "succeeded" || row.status === "failed";
      const isWrong = !isFinal && world.isFaulty("wrong finding", 0.2);
      if (isWrong) trace.wrongFindings.add(row.id);
      const heard = wasPaid(row) === isWrong ? "failed" : "succeeded";
      resolveCase(deps(), row.id, "ops", { outcome: isFinal ? row.status : heard, note: "Asked" }).catch(
        ignore,
      );
    },

    /** A statement shows the mistake. Giving the version stops the correction from undoing a newer change. */
    correctWrongFinding() {
      const isWrong = (row) =>
        trace.wrongFindings.has(row.id) && row.status === (wasPaid(row) ? "failed" : "succeeded");
      const row = world.pick(
        rowsWhere((row) => isWrong(row) && !row.history.some(({ note }) => note === "Bounced")),
      );
      if (!row) return;
      const finding = {
        outcome: wasPaid(row) ? "succeeded" : "failed",
        note: "Misheard",
        version: row.history.length,
      };
      correctRefund(deps(), row.id, "ops", finding).catch(ignore);
    },

    /** A paid refund bounces. The auditor counts it as unpaid once it has this note. */
    recordBounce() {
      const row = world.pick(rowsWhere((row) => row.reported === "paid" && row.status === "succeeded"));
      if (row) correctRefund(deps(), row.id, "ops", { outcome: "failed", note: "Bounced" }).catch(ignore);
    },

    /** Two operators record the same refund, which was made in NetPG's own pages, under different keys. */
    recordOutside(crossReference, onBehalfOf) {
      const request = {
        crossReference,
        amount: 200,
        saleAmount: null,
        reference: "outside",
        reason: null,
        metadata: {},
      };
      for (const idempotencyKey of ["outside-1", "outside-2"]) {
        const order = { client: { name: "ops", role: "operator" }, idempotencyKey, request, onBehalfOf };
        const payment = { status: "succeeded", note: "Seen", gatewayReference: "X1", paidAt: null };
        world.after(world.between(0, 40), () => recordOutsideRefund(deps(), order, payment).catch(ignore));
      }
    },
  };
}
