// Which day a refund falls on, in lists, totals and the export.
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { createDesk } from "../support/desk.ts";
import { owed } from "../support/owed.ts";

const d = await createDesk();
const { id } = (await d.outside(owed({ amount: 77, paidAt: "2025-07-01T00:30:00+01:00" }))).body;
const JULY = "from=2025-07-01&to=2025-07-31";

test("a refund at 00:30 BST on 1 July counts in June in UTC, and in July in London", async () => {
  const read = async (query) => [
    (await d.get(`/v1/refunds?${query}`)).data.map((found) => found.id),
    (await d.get(`/v1/totals?${query}`)).data.flatMap(({ day, succeeded }) =>
      succeeded.count ? [day, succeeded.amount] : [],
    ),
  ];
  expect(await read(JULY)).toEqual([[], []]);
  expect(await read("from=2025-01-01&to=2025-06-30")).toEqual([[id], ["2025-06-30", 77]]);
  expect(await read(`${JULY}&timeZone=Europe/London`)).toEqual([[id], ["2025-07-01", 77]]);
});

test("July's export for London gives each row its local date and time", async () => {
  const [header, row] = parse(await d.exported(`${JULY}&timeZone=Europe/London`), {
    bom: true,
  });
  expect(row[header.indexOf("createdAt")]).toBe("2025-06-30T23:30:00.000Z");
  expect(row[header.indexOf("createdAtLocal")]).toMatch(/^2025-07-01.00:30/);
});

test.each(["refunds", "totals"])("%s refuses a zone's abbreviation, but for UTC and GMT", async (route) => {
  const errorFor = async (zone) => (await d.get(`/v1/${route}?timeZone=${zone}`)).errors?.timeZone;
  for (const zone of ["BST", "bst", "IST", "EST", "CET", "PST", "AEST"]) {
    expect(await errorFor(zone), zone).toContain("Europe/London");
  }
  for (const zone of ["UTC", "GMT", "Asia/Dhaka"]) expect(await errorFor(zone), zone).toBeUndefined();
});

test.each([
  "timeZone=London",
  "from=2020-01-01",
  "from=2026-02-02&to=2026-02-01",
  "days=1&from=2026-01-01",
  "to=9999-12-31",
])("totals?%s is refused by name", async (query) => {
  expect(Object.keys((await d.get(`/v1/totals?${query}`)).errors)).toEqual([query.split("=")[0]]);
});
