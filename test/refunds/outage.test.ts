import { expect, test } from "vitest";
import { netpgAccount } from "../../functions/netpg/account.ts";
import { clock } from "../../functions/platform/system.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createHarness } from "../support/harness.ts";
import { MERCHANT_ID, newSale } from "../support/runtime.ts";
import { closedPort } from "../support/servers.ts";

const h = await createHarness({ pauseAfterUnknowns: 2 });
const DAY = 86_400_000;
const nowhere = new URL(`http://127.0.0.1:${await closedPort()}/`);

/** The simulation checks this too, at every Retry-After. Here the retries are spread over a day. */
async function retryForADay(crossReference, options) {
  const results = [];
  for (let n = 0; n < 100; n++) {
    results.push(await h.refund({ crossReference }, { key: crossReference, ...options }));
    h.advance(n < 30 ? 5000 : DAY / 70);
  }
  return results;
}

test.each([
  ["unreachable", { openAccount: async () => netpgAccount(nowhere, MERCHANT_ID) }, "gateway_unreachable"],
  ["refusing the account", {}, "account_not_active"],
])(
  "with NetPG %s a day's retries take four rows, and the next is paid on its return",
  async (_, options, code) => {
    const crossReference = newSale();
    h.netpg.script = () => SCENARIOS.accountNotActive;
    const results = await retryForADay(crossReference, options);
    expect(results.map(({ kind }) => kind)).toEqual([
      ...Array(4).fill("attempted"),
      ...Array(96).fill("replayed"),
    ]);
    const last = await h.refund({ crossReference }, { key: crossReference, ...options });
    expect(last).toMatchObject({ refund: { failure: code }, retryAfterMs: 10_000 });

    h.netpg.script = undefined;
    h.advance(last.retryAfterMs);
    const { refund } = await h.refund({ crossReference }, { key: crossReference });
    expect(refund.status).toBe("succeeded");
    const rows = await h.store.readSale(crossReference);
    expect(rows.map(({ supersededBy }) => supersededBy)).toEqual([
      ...rows.slice(1).map(({ id }) => id),
      undefined,
    ]);
    expect(rows).toHaveLength(5);
  },
);

test("where probes pass and refunds fail, attempts slow down, and say by how much", async () => {
  const crossReference = newSale("accountNotActive");
  const waits = [];
  for (const end = h.clock.now() + DAY; h.clock.now() < end; ) {
    const { kind, retryAfterMs = 0 } = await h.refund({ crossReference }, { key: crossReference });
    expect(kind).toBe("attempted");
    waits.push(retryAfterMs / 1000);
    if (retryAfterMs === 0) continue;
    h.advance(retryAfterMs - 1);
    expect(await h.refund({ crossReference }, { key: crossReference })).toMatchObject({
      kind: "replayed",
      retryAfterMs: 1,
    });
    h.advance(1);
  }
  expect(waits.slice(0, 7)).toEqual([0, 0, 0, 0, 15, 30, 60]);
  expect(waits.at(-1)).toBe(4 * 3600);
  expect(waits.length).toBeLessThanOrEqual(20);
});

test("one probe serves 20 requests at the end of a pause", async () => {
  for (const _ of [1, 2]) await h.refund({ crossReference: newSale("paysAndResets") });
  h.advance(60_000);
  h.netpg.requests.length = 0;
  const slowly = (response) => setTimeout(() => response.end("ERROR:MISSING AMOUNT"), 200);
  h.netpg.script = (form) => (form.has("amount") ? undefined : { pays: false, answer: slowly });

  const waiting = { clock: { ...h.clock, sleep: clock.sleep } };
  const results = await Promise.all(
    Array.from({ length: 20 }, () => h.refund({ crossReference: newSale() }, waiting)),
  );
  expect(results.map(({ refund }) => refund?.status)).toEqual(Array(20).fill("succeeded"));
  expect(h.netpg.requests.filter(({ amount }) => !amount)).toHaveLength(1);
});
