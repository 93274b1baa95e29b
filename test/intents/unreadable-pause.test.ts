import { expect, test } from "vitest";
import { setRetirement } from "../../functions/refunds/gateway/retirement.ts";
import { StoreError } from "../../functions/refunds/ports.ts";
import { createDesk } from "../support/desk.ts";
import { newSale } from "../support/runtime.ts";

/** Asks for an intent while every store call works, except the one that reads the pause. */
async function askWithoutPause(desk) {
  const { store } = desk;
  const read = (kind, id) =>
    kind === "pause" ? Promise.reject(new StoreError("Throttled")) : store.read(kind, id);
  desk.store = { ...store, read };
  const reply = await desk.ask({ crossReference: newSale(), amount: 1250, reference: "R-1" });
  desk.store = store;
  expect(reply).toMatchObject({ status: 202, body: { status: "waiting" } });
  expect(desk.netpg.ledger).toEqual([]);
  return reply.body;
}

test("an intent is kept when the pause cannot be read, and the sender pays it", async () => {
  const desk = await createDesk();
  const { id } = await askWithoutPause(desk);
  await desk.send();
  expect((await desk.intent(id)).status).toBe("paid");
  expect(desk.netpg.ledger).toHaveLength(1);
});

test("a retired table never sends such an intent, and lists it as waiting", async () => {
  const desk = await createDesk();
  await setRetirement(desk.store, { table: desk.table, replacedBy: "restored" });
  const { id } = await askWithoutPause(desk);
  await desk.send();
  expect(desk.netpg.ledger).toEqual([]);
  expect((await desk.get("/v1/refund-intents?status=waiting")).data).toMatchObject([{ id }]);
});
