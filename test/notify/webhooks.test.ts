import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { versionOf } from "../../functions/refunds/ledger/refund.ts";
import { newWebhookSecret } from "../../tools/keys.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createHarness } from "../support/harness.ts";
import { correctRefund, resolveCase } from "../support/operators.ts";
import { kept, newSale, OPERATOR, startService } from "../support/runtime.ts";
import { startRecorder } from "../support/servers.ts";

const secret = newWebhookSecret();
const verify = ({ body, headers }) => new Webhook(secret).verify(body, headers);

async function addClient(h, name, answer) {
  const receiver = kept(await startRecorder(answer));
  const client = { name, role: "storefront", webhook: { url: `${receiver.url}/hook?token=hidden`, secret } };
  h.clients.push(client);
  return { client, requests: receiver.requests };
}

test("a running service signs each event, for the client that made the refund", async () => {
  const { url, requests } = kept(await startRecorder((response) => response.end()));
  const service = await startService({ WEBHOOK_URL: url, WEBHOOK_SECRET: secret });
  await service.refund({ crossReference: newSale(), amount: 5 }, undefined, OPERATOR);
  await service.refund({ crossReference: newSale("invalidAmount"), amount: 5 });
  const { body } = await service.refund({ crossReference: newSale(), amount: 5, reference: "Café 1" });

  await expect.poll(() => requests).toHaveLength(2);
  expect(requests.map(verify).sort((a, b) => a.type.localeCompare(b.type))).toEqual([
    expect.objectContaining({ type: "refund.failed" }),
    { type: "refund.succeeded", timestamp: body.updatedAt, data: body },
  ]);
  expect(service.output()).not.toContain(secret);
});

test("a refund's events keep their order and their own status, and hold no raw reply", async () => {
  const h = await createHarness();
  const { client, requests } = await addClient(h, "shop", (response) => response.end());
  const { refund } = await h.refund({ crossReference: newSale("paysWithHtml") }, { client });
  await resolveCase(h, refund.id, "ops", { outcome: "succeeded", note: "Paid" });
  await Promise.all([h.reconcile(), h.reconcile()]);

  expect(requests.map(verify)).toMatchObject([
    { type: "refund.unknown", data: { status: "unknown", case: { state: "open" } } },
    { type: "refund.succeeded", data: { status: "succeeded", case: { state: "closed" } } },
  ]);
  expect(requests[0].headers["webhook-id"]).not.toBe(requests[1].headers["webhook-id"]);
  expect(requests[0].body).not.toContain("<html>");
});

test("a redirect is not followed, but retried after 5 s and then for three days, with an alert", async () => {
  const h = await createHarness();
  const times = [];
  const { client, requests } = await addClient(h, "shop", (response) => {
    times.push(h.clock.now());
    response.writeHead(307, { location: "/elsewhere" }).end();
  });
  const { refund } = await h.refund({ crossReference: "1" }, { client });
  for (let left = refund.webhooks, runs = 0; left.length > 0 && runs < 20; runs++) {
    h.advance(left[0].dueAt - h.clock.now());
    await h.reconcile();
    left = (await h.read(refund.id)).webhooks;
  }

  expect(times).toHaveLength(11);
  expect((times[1] - times[0]) / 1000).toBeCloseTo(5, 0);
  expect(times.at(-1) - times[0]).toBeGreaterThan(3 * 86_400_000);
  expect(new Set(requests.map(({ url, headers, body }) => url + headers["webhook-id"] + body)).size).toBe(1);
  expect(h.alertsAbout("Updates are not arriving: shop")[0].message).toContain("HTTP 307");
  expect(JSON.stringify([h.logs, h.alertsAbout("")])).not.toMatch(/hidden|whsec_/);
});

test("a receiver that hangs is timed out, and holds up no other client and no alert", async () => {
  const h = await createHarness();
  const dead = await addClient(h, "dead", () => {});
  const live = await addClient(h, "live", (response) => response.end());
  for (let n = 0; n < 10; n++) await h.refund({ crossReference: newSale() }, dead);
  const { refund } = await h.refund({ crossReference: newSale("unrecorded") }, live);
  const timedOut = () => h.logs.filter(({ cause }) => cause === "TimeoutError");

  const running = h.reconcile({ stopAt: h.clock.now() + 4000 });
  await expect
    .poll(() => [live.requests.length, h.alertsAbout(`refunds/${refund.id}`).length])
    .toEqual([1, 1]);
  expect(timedOut()).toEqual([]);
  await running;
  expect(timedOut()).toHaveLength(10);
});

const typesOf = (requests) => requests.map((request) => verify(request).type);

test("a failed attempt's event never follows the event of the retry that was paid", async () => {
  const h = await createHarness();
  let up = false;
  const { client, requests } = await addClient(h, "shop", (response) =>
    response.writeHead(up ? 200 : 500).end(),
  );
  h.netpg.script = () => SCENARIOS.accountNotActive;
  await h.refund({ crossReference: "1" }, { client, key: "k" });
  await h.reconcile();
  expect(typesOf(requests.splice(0))).toEqual(["refund.failed", "refund.failed"]);

  up = true;
  h.netpg.script = undefined;
  await h.refund({ crossReference: "1" }, { client, key: "k" });
  for (const _ of [1, 2]) {
    await h.reconcile();
    h.advance(3_600_000);
  }
  expect(typesOf(requests)).toEqual(["refund.succeeded"]);
  expect(await h.totals()).toMatchObject({ succeeded: { count: 1 }, failed: { count: 0 } });

  const [superseded] = await h.store.readSale("1");
  await correctRefund(h, superseded.id, "ops", { outcome: "succeeded", note: "Paid too" });
  await h.reconcile();
  expect(verify(requests[1]).data.version).toBeGreaterThan(versionOf(superseded));
});

test("each correction is a new event, even to a status that it had before", async () => {
  const h = await createHarness();
  const { client, requests } = await addClient(h, "shop", (response) => response.end());
  const { refund } = await h.refund({ crossReference: "1" }, { client });
  for (const outcome of ["failed", "succeeded"])
    await correctRefund(h, refund.id, "ops", { outcome, note: "Slip" });
  await h.reconcile();
  expect(typesOf(requests)).toEqual(["refund.succeeded", "refund.failed", "refund.succeeded"]);
  expect(new Set(requests.map(({ headers }) => headers["webhook-id"])).size).toBe(3);
  expect(h.alertsAbout("Corrected: ")[0].message).toMatch(
    /ops corrected it from paid to not paid.*\n.*from not paid to paid/,
  );
});

test.each([
  ["loses its webhook", ({ name, role }) => [{ name, role }]],
  ["is revoked", () => []],
])("the events of a client that %s do not fire when it has one again", async (_, without) => {
  const h = await createHarness();
  const { client, requests } = await addClient(h, "shop", (response) => response.end());
  await h.reconcile();
  const { refund } = await h.refund({ crossReference: "1" }, { client });
  await h.reconcile({ listClients: async () => without(client) });
  expect((await h.read(refund.id)).webhooks).toEqual([]);
  await h.reconcile();
  expect(requests).toEqual([]);
});

test("Retry-After is honoured, and a 410 stops a receiver until it is changed", async () => {
  const h = await createHarness();
  let status = 429;
  const { client, requests } = await addClient(h, "shop", (response) =>
    response.writeHead(status, { "retry-after": "600" }).end(),
  );
  const after = async (ms) => {
    h.advance(ms);
    await h.reconcile();
    return requests.length;
  };
  await h.refund({ crossReference: "1" }, { client });
  expect([await after(0), await after(590_000)]).toEqual([1, 1]);
  status = 410;
  expect(await after(10_000)).toBe(2);
  await h.refund({ crossReference: "2" }, { client });
  expect(await after(3_600_000)).toBe(2);
  expect(h.alertsAbout("Updates have stopped: shop")).toHaveLength(1);

  status = 200;
  client.webhook.url += "2";
  await h.refund({ crossReference: "3" }, { client });
  expect(await after(0)).toBe(3);
  expect(verify(requests[2]).data.crossReference).toBe("3");
});

test("an event that is sent again has the same body, though NetPG has answered since", async () => {
  const h = await createHarness();
  let status = 200;
  const { client, requests } = await addClient(h, "shop", (response) => response.writeHead(status).end());
  const { id } = await h.abandon({ crossReference: "1" }, { client });
  h.advance(60_000);
  await h.reconcile();
  await resolveCase(h, id, "ops", { outcome: "failed", note: "No trace of it" });
  status = 500;
  await h.reconcile();
  h.queue.push({ refundId: id, outcome: { kind: "unrecorded", reference: null, reply: "" } });
  h.advance(60_000);
  await h.reconcile();

  const [first, ...again] = requests.filter((request) => verify(request).type === "refund.failed");
  expect(new Set(again.map(({ body }) => body))).toEqual(new Set([first.body]));
});

test("during a rotation either secret verifies an event, and after it only the new one", async () => {
  const h = await createHarness();
  const { client, requests } = await addClient(h, "shop", (response) => response.end());
  const fresh = newWebhookSecret();
  for (const leftMs of [60_000, -1]) {
    Object.assign(client.webhook, {
      secret: fresh,
      previous: { secret, expiresAt: new Date(Date.now() + leftMs).toISOString() },
    });
    await h.refund({ crossReference: newSale() }, { client });
    await h.reconcile();
  }
  for (const { body, headers } of requests)
    expect(new Webhook(fresh).verify(body, headers).type).toBe("refund.succeeded");
  expect(verify(requests[0]).type).toBe("refund.succeeded");
  expect(() => verify(requests[1])).toThrow();
});
