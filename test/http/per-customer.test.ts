// Lists and totals that speak of customers, and the search by which staff find one.
import { expect, test } from "vitest";
import { matchingTexts } from "../../functions/common/mentions.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { DAY, HOUR, owed, RUBBISH } from "../support/owed.ts";

const d = await createDesk();
const declined = (work) => d.playing(SCENARIOS.invalidAmount, work);
const rowsOf = ({ data }) => data.map(({ reference, status }) => `${reference} ${status}`).sort();

test("each customer's refund is one row, and only those who are still unpaid count as failed", async () => {
  const resent = await d.playing(RUBBISH, () => d.ask(owed({ reference: "resent" })));
  await d.find(resent.body.refunds[0], "resolve", "failed");
  await d.send(HOUR);

  const corrected = owed({ reference: "corrected" });
  await declined(() => d.direct(corrected));
  await d.direct({ ...corrected, amount: 1000 });
  await declined(() => d.ask(owed({ reference: "declined", amount: 700 })));
  await d.cancel((await d.link(owed({ reference: "cancelled" }))).body.intent);

  const byHand = owed({ reference: "paid-by-staff" });
  await d.inOutage(() => d.direct(byHand));
  await d.outside(byHand);
  await d.inOutage(() => d.direct(owed({ reference: "owed", amount: 30 })));

  const page = await d.get("/v1/refunds?perCustomer=true");
  expect(rowsOf(page)).toEqual([
    "cancelled failed",
    "corrected succeeded",
    "declined failed",
    "owed failed",
    "paid-by-staff succeeded",
    "resent succeeded",
  ]);
  expect(rowsOf({ data: page.intents })).toEqual([
    "cancelled cancelled",
    "declined declined",
    "owed waiting",
  ]);
  expect(rowsOf(await d.get("/v1/refunds?perCustomer=true&status=failed"))).toEqual([
    "declined failed",
    "owed failed",
  ]);
  expect((await d.exported("perCustomer=true")).trim().split("\r\n")).toHaveLength(1 + 6);

  const failedIn = async (query) => (await d.get(`/v1/totals?${query}`)).data[0].failed;
  expect(await failedIn("perCustomer=true")).toEqual({ count: 2, amount: 730 });
  expect((await failedIn("perCustomer=false")).count).toBe(6);
  expect((await d.get("/v1/refunds")).data).toHaveLength(9);
  expect((await d.get("/v1/refunds?perCustomer=yes")).errors).toHaveProperty("perCustomer");
  expect((await d.get("/v1/status")).owed).toMatchObject({ count: 1, forCaller: 1, forService: 0 });
});

test("a search finds names as people type them, in expired links and declined refunds too", async () => {
  const ask = (reference, fields) => owed({ reference, amount: 3500, ...fields });
  await d.link(ask("expired", { metadata: { name: "Łukasz Wójcik" } }));
  await declined(() => d.ask(ask("refused", { reason: "For Siobhán O’Brien", saleAmount: 1 })));
  await d.ask(ask("ORD-77", { reason: "Søren O'Brien–Æbelø", amount: 123_456 }));
  d.advance(DAY);

  const find = async (q) => {
    const { data } = await d.get(`/v1/refund-intents?${new URLSearchParams({ q })}`);
    return data.map(({ reference }) => reference).sort();
  };
  for (const q of ["lukasz", "wojcik ŁUKASZ", "lukasz 35.00"]) expect(await find(q), q).toEqual(["expired"]);
  for (const q of ["o'brien", "O’Brien", "obrien"]) expect(await find(q), q).toEqual(["ORD-77", "refused"]);
  for (const q of ["soren brien-aebelo", "#ord-77 soren", "# ord-77", "£ 1,234.56"]) {
    expect(await find(q), q).toEqual(["ORD-77"]);
  }
  for (const q of ["lukasz obrien", "lukasz ri_", "'"]) expect(await find(q), q).toEqual([]);

  const [found] = (await d.get("/v1/refunds?q=soren")).data;
  expect(matchingTexts(found, "soren 77")).toEqual(expect.arrayContaining(["ORD-77", "Søren O'Brien–Æbelø"]));
  expect(matchingTexts(found, "soren")).toEqual(["Søren O'Brien–Æbelø"]);
});
