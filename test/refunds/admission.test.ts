import { expect, test } from "vitest";
import { decide } from "../../functions/refunds/create/decide.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createHarness, SHOP } from "../support/harness.ts";
import { MERCHANT_ID, newSale } from "../support/runtime.ts";

const { refund, abandon, advance, netpg, store, queue, logs } = await createHarness();

test("the duplicate guard lasts 120 seconds", async () => {
  const request = { crossReference: newSale() };
  await refund(request);
  advance(119_999);
  expect(await refund(request)).toMatchObject({ code: "possible_duplicate" });
  advance(1);
  expect(await refund(request)).toMatchObject({ kind: "attempted" });
});

test("a pending refund past its lease is unknown at once, before any sweep", async () => {
  const request = { crossReference: newSale() };
  await abandon(request, { key: "lapsed" });
  advance(36_999);
  expect(await refund(request, { key: "lapsed" })).toMatchObject({ refund: { status: "pending" } });
  advance(1);
  expect(await refund(request, { key: "lapsed" })).toMatchObject({
    refund: { status: "unknown", case: { state: "open" } },
  });
  expect(await refund({ ...request, amount: 1 })).toMatchObject({ code: "sale_on_hold" });
});

test("a sale takes 1,000 rows, and still replays", async () => {
  const { refund: first } = await refund({ crossReference: newSale() }, { key: "first" });
  const judge = (count, idempotencyKey) =>
    decide(Array(count).fill(first), { client: SHOP, idempotencyKey, request: first.request }, 0, 0);
  expect(judge(999, "new")).toBeUndefined();
  expect(judge(1000, "new")).toMatchObject({ code: "too_many_refunds" });
  expect(judge(1000, "first")).toMatchObject({ kind: "replayed" });
});

test("a worker that stalled past its time sends nothing", async () => {
  const crossReference = newSale();
  const write = (record) => store.write(record).finally(() => record.revision === 1 && advance(14_000));
  const result = await refund({ crossReference }, { store: { ...store, write } });
  expect(result.refund).toMatchObject({ status: "failed", failure: "store_unavailable" });
  expect(netpg.sentFor(crossReference)).toBe(0);
});

test("when the store and the queue both fail, the caller and the log get the outcome", async () => {
  const write = (record) => (record.revision === 1 ? store.write(record) : Promise.reject(new Error("down")));
  const enqueue = () => Promise.reject(new Error("down too"));
  const { refund: told } = await refund(
    { crossReference: newSale() },
    { store: { ...store, write }, enqueue },
  );

  expect(told.status).toBe("succeeded");
  expect(queue).toEqual([]);
  const outcome = {
    kind: "paid",
    reference: told.gatewayReference,
    reply: `SUCCESS:${told.gatewayReference}`,
  };
  expect(logs).toContainEqual(
    expect.objectContaining({ message: "Unsaved outcome", refundId: told.id, amount: 100, outcome }),
  );
});

test("a sale's first refund makes its three reads and writes together, and one more", async () => {
  const paused = await createHarness({ pauseAfterUnknowns: 5 });
  const calls = [];
  let ended = 0;
  const watch = ([name, call]) => [
    name,
    (...args) => {
      calls.push(`${name} after ${ended}`);
      return call(...args).finally(() => ended++);
    },
  ];
  await paused.refund(
    { crossReference: "1" },
    { store: Object.fromEntries(Object.entries(paused.store).map(watch)) },
  );
  expect(calls).toEqual(["bindKey after 0", "read after 0", "write after 0", "write after 3"]);
});

test("a pause needs its unknowns within a minute, and only a probe lifts it", async () => {
  const { refund, advance, netpg } = await createHarness({ pauseAfterUnknowns: 2 });
  const doubt = () => refund({ crossReference: newSale("999912") });
  const healthy = () => refund({ crossReference: newSale() });
  await doubt();
  advance(60_000);
  await doubt();
  expect(await healthy()).toMatchObject({ kind: "attempted" });
  await doubt();
  advance(59_000);
  expect(await healthy()).toMatchObject({ code: "gateway_paused", retryAfterMs: 1000 });

  advance(1000);
  netpg.requests.length = 0;
  netpg.script = () => ({ ...SCENARIOS.paysWithHtml, pays: false });
  for (const _ of [1, 2])
    expect(await healthy()).toMatchObject({ code: "gateway_paused", retryAfterMs: 60_000 });
  expect(netpg.requests).toEqual([{ merchantid: MERCHANT_ID }]);

  advance(60_000);
  netpg.script = undefined;
  for (const _ of [1, 2]) expect(await healthy()).toMatchObject({ refund: { status: "succeeded" } });
  expect(netpg.requests.map(({ amount }) => amount)).toEqual([undefined, undefined, "100", "100"]);
});
