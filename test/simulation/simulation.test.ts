import { expect, test } from "vitest";
import { run } from "../support/runtime.ts";

const RUN = "test/simulation/run.ts";

test("100 schedules keep the promises, and reach every kind of ending", async () => {
  const { code, stdout, stderr } = await run(process.execPath, [RUN, "100"]);
  expect(stderr).toBe("");
  expect(code).toBe(0);
  expect(Object.keys(JSON.parse(stdout).seen)).toEqual(
    expect.arrayContaining([
      ...[
        "crashed",
        "replayed",
        "queued",
        "turn",
        "outside",
        "corrected",
        "probed",
        "limit_exceeded",
        "sale_on_hold",
        "exceeds_remaining",
        "gateway_paused",
      ],
      ...["paid by sender", "paid by pay", "paid by refund", "paid by refund-intents"],
      ...[
        "intent cancelled",
        "intent offered",
        "intent paid_alike",
        "intent caller_gone",
        "intent corrected",
      ],
      ...["refund-intents sale_changed", "pay intent_changed", "settle accepted", "cancel not_cancellable"],
      ...["case unknown", "case unrecorded", "case conflict", "idempotency_key_reused", "possible_duplicate"],
    ]),
  );
});

test("a seed replays exactly", async () => {
  const [first, second] = await Promise.all([1, 2].map(() => run(process.execPath, [RUN, "5", "77"])));
  expect(first.stdout).toContain('"schedules": 5');
  expect(second.stdout).toBe(first.stdout);
});
