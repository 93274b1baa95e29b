// Ways in which a client might get past its limits, or be locked out by them.
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { DAY, owed } from "../support/owed.ts";

const d = await createDesk();
const { store } = d;

/** Adds a client, and gives a function that makes a refund as it and says how that ended. */
function limited(name, limits, role = "storefront") {
  d.clients.push({ name, role, ...limits });
  return async (amount) => {
    const { body } = await d.direct(owed({ amount }), undefined, name);
    return body.code ?? body.status;
  };
}

function withStore(changes, work) {
  d.store = { ...store, ...changes };
  return work().finally(() => {
    d.store = store;
  });
}

test.each(["success", "unrecorded"])(
  "an operator cannot free its daily limit by correcting its own refund: %s",
  async (scenario) => {
    const pay = limited(scenario, { dailyLimit: 1000 }, "operator");
    const { body } = await d.playing(SCENARIOS[scenario], () =>
      d.direct(owed({ amount: 1000 }), undefined, scenario),
    );
    expect((await d.find(body.id, "correct", "failed", scenario)).body.status).toBe("failed");
    expect(await pay(1)).toBe("limit_exceeded");
    expect((await d.ask(owed({ amount: 1 }), scenario)).body.cause).toBe("limit_exceeded");
  },
);

test("yesterday's failures do not free today's limit", async () => {
  const pay = limited("overnight", { dailyLimit: 1000 });
  const { body } = await d.playing(SCENARIOS.paysWithHtml, () =>
    d.direct(owed({ amount: 400 }), undefined, "overnight"),
  );
  await d.playing(SCENARIOS.invalidAmount, () => pay(600));
  d.advance(DAY);
  expect(await pay(1000)).toBe("succeeded");
  await d.find(body.id, "resolve", "failed");
  expect(await pay(1)).toBe("limit_exceeded");
});

test("a count whose write is repeated after a lost reply is counted once", async () => {
  const pay = limited("repeated", { dailyLimit: 1000 });
  let isLost = false;
  // The SDK's second try finds the first one's item, and so fails its condition.
  const write = async (record) => {
    const isWritten = await store.write(record);
    if (record.kind !== "usage" || isLost) return isWritten;
    isLost = true;
    return false;
  };
  expect(await withStore({ write }, () => pay(400))).toBe("succeeded");
  expect([isLost, await pay(600), await pay(1)]).toEqual([true, "succeeded", "limit_exceeded"]);
});

test("a count whose reply never comes does not lock its client out", async () => {
  const pay = limited("unlucky", { dailyLimit: 1000 });
  const write = async (record) => {
    const isWritten = await store.write(record);
    if (record.kind === "usage") throw new Error("The reply was lost");
    return isWritten;
  };
  expect(await withStore({ write }, () => pay(1000))).toBe("store_unavailable");
  expect([await pay(1000), await pay(1)]).toEqual(["succeeded", "limit_exceeded"]);
});

test("after many failures, a good refund looks up only the last few", async () => {
  const pay = limited("failing", { dailyLimit: 1000 });
  await d.playing(SCENARIOS.invalidAmount, async () => {
    for (let n = 0; n < 40; n++) await pay(20);
  });
  const looked = [];
  const readRefunds = (ids) => {
    looked.push(...ids);
    return store.readRefunds(ids);
  };
  const endings = await withStore({ readRefunds }, async () => [await pay(999), await pay(1)]);
  expect(endings).toEqual(["succeeded", "succeeded"]);
  expect(looked.length).toBeLessThanOrEqual(25);
});

test("each of a client's two limits has its own alert on one day", async () => {
  const pay = limited("both", { maxRefund: 500, dailyLimit: 600 });
  for (const amount of [501, 500, 101]) await pay(amount);
  await d.reconcile();
  const limits = d.alertsAbout("limit reached: both").map(({ message }) => /their (.+?) is/.exec(message)[1]);
  expect(limits.sort()).toEqual(["daily limit", "limit for one refund"]);
});

test("intents that waited out an outage are paid only up to the limit, and the rest go to a person", async () => {
  limited("queued", { dailyLimit: 1000 });
  const bodies = [1, 2, 3].map(() => owed({ amount: 400 }));
  for (const body of bodies) await d.inOutage(() => d.ask(body, "queued"));
  await d.send();
  const intents = await Promise.all(bodies.map(({ crossReference }) => d.intentsOn(crossReference)));
  expect(intents.map(([{ status, waitingFor }]) => waitingFor ?? status).sort()).toEqual([
    "paid",
    "paid",
    "person",
  ]);
  expect(bodies.flatMap(({ crossReference }) => d.netpg.paidOn(crossReference))).toEqual([400, 400]);
});
