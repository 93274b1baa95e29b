import { expect, test } from "vitest";
import { fastClock, lost, refusal, reply, scripted } from "./scripted.ts";

const REQUEST = { crossReference: "1", amount: 5, reference: "return-1" };
const SAFE = "Calling again is safe with the same reference.";
const intent = (status) => ({ id: "ri_1", status });

test.each([
  ["paid", [reply(201, intent("paid"))]],
  ["waiting", [lost, reply(503), reply(202, intent("waiting"))]],
  ["declined", [refusal(422, "invalid_amount", { intent: intent("declined") })]],
  ["cancelled", [refusal(422, "cancelled", { intent: intent("cancelled") })]],
])("createIntent resolves with an intent that is %s", async (status, replies) => {
  const { client, requests } = await scripted(replies);
  expect(await client.createIntent(REQUEST)).toEqual({ ...intent(status), replayed: false });
  expect(requests.map(({ body }) => JSON.parse(body))).toEqual(replies.map(() => REQUEST));
});

test.each([
  ["lost replies", [lost], true],
  ["a store that is down", [refusal(503, "store_unavailable")], true],
  ["a portal's 200", [reply(200, intent("paid"))], true],
  ["a lost reply, then a 401", [lost, refusal(401, "unauthorized")], true],
  ["a taken reference", [refusal(409, "reference_in_use")], false],
  ["a bad field", [refusal(400, "invalid_request")], false],
])("after %s it rejects, and says to call again only if that may help", async (_, replies, advised) => {
  const { client } = await scripted(replies);
  const error = await client.createIntent(REQUEST).catch((error) => error);
  expect([error.name, error.message.endsWith(SAFE)]).toEqual(["ApiError", advised]);
});

test("it says that a reply was replayed, whatever the intent's status", async () => {
  const header = { "idempotent-replayed": "true" };
  const cancelled = refusal(422, "cancelled", { intent: intent("cancelled") }, header);
  const { client } = await scripted([reply(201, intent("paid"), header), cancelled]);
  for (const status of ["paid", "cancelled"]) {
    expect(await client.createIntent(REQUEST)).toMatchObject({ status, replayed: true });
  }
});

test("a reference that a bug made is not sent, unless the caller says that it is meant", async () => {
  const { client, requests } = await scripted([reply(201, intent("paid"))]);
  const ask = (reference, options) => client.createIntent({ ...REQUEST, reference }, options);
  for (const reference of ["refund-undefined", "undefined-0", "R7-NaN", "null", "[object Object]", {}]) {
    await expect(ask(reference)).rejects.toThrow(/`reference` was made from a missing value/);
  }
  expect(requests).toEqual([]);

  for (const reference of ["annulled-7", "NaNette", 8841]) await ask(reference);
  await ask("refund-null", { allowAnyReference: true });
  expect(requests).toHaveLength(4);
});

test.each([0, 1])("it uses its 30 s and no more, with jitter of %d", async (chance) => {
  const { client, clock } = await scripted([lost], { clock: fastClock(() => chance), maxElapsedMs: 90_000 });
  const startedAt = clock.now();
  await expect(client.createIntent(REQUEST)).rejects.toThrow(SAFE);
  expect(clock.now() - startedAt).toBeGreaterThan(22_000);
  expect(clock.now() - startedAt).toBeLessThanOrEqual(30_000);
});

test("a request that hangs is given only what is left of the 30 s", async () => {
  const hangs = () => {};
  const { client, requests } = await scripted([reply(503, "", { "retry-after": "29.8" }), hangs]);
  await expect(client.createIntent(REQUEST)).rejects.toMatchObject({
    message: expect.stringMatching(/TimeoutError.*Calling again is safe/),
    mayHaveArrived: true,
  });
  expect(requests.length).toBeLessThanOrEqual(2);
}, 10_000);

test("it keeps to a maxAttempts that is given", async () => {
  const { client, requests } = await scripted([lost], { maxAttempts: 2 });
  await expect(client.createIntent(REQUEST)).rejects.toThrow(SAFE);
  expect(requests).toHaveLength(2);
});
