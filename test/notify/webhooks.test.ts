import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { resolveCase } from "../../functions/refunds/operate/cases.ts";
import { newWebhookSecret } from "../../tools/keys.ts";
import { createHarness } from "../support/harness.ts";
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
  await service.refund({ crossReference: newSale("999905"), amount: 5 });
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
  const { refund } = await h.refund({ crossReference: "999913" }, { client });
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
  expect(h.alertsAbout("Webhook receiver is down: shop")[0].message).toContain("HTTP 307");
  expect(JSON.stringify([h.logs, h.alertsAbout("")])).not.toMatch(/hidden|whsec_/);
});

test("a receiver that hangs is timed out, and holds up no other client and no alert", async () => {
  const h = await createHarness();
  const dead = await addClient(h, "dead", () => {});
  const live = await addClient(h, "live", (response) => response.end());
  for (let n = 0; n < 10; n++) await h.refund({ crossReference: newSale() }, dead);
  const { refund } = await h.refund({ crossReference: "999908" }, live);
  const timedOut = () => h.logs.filter(({ cause }) => cause === "TimeoutError");

  const running = h.reconcile({ stopAt: h.clock.now() + 4000 });
  await expect
    .poll(() => [live.requests.length, h.alertsAbout(`Refund: ${refund.id}`).length])
    .toEqual([1, 1]);
  expect(timedOut()).toEqual([]);
  await running;
  expect(timedOut()).toHaveLength(10);
});
