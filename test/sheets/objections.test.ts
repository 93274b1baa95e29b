// What a list of refunds says against paying its rows.
import { describe, expect, test } from "vitest";
import { readBatch } from "../../tools/sheets/bulk/check.ts";
import { bulk, open, pairs } from "./reading.ts";

const batch = async (content, selection = {}) =>
  readBatch(
    await open(content),
    { amount: /^Sale,/.test(content) ? "2" : undefined },
    "GBP",
    undefined,
    selection,
  );
const objected = async (...args) => [
  ...new Set((await batch(...args)).objections.flatMap(({ rows }) => rows)),
];
/** A file whose third column has these cells, from row 2. */
const beside = (header, cells, amount = "Amount") =>
  [`Sale,${amount},${header}`, ...cells.map((cell, i) => `${1001 + i},45.00,"${cell}"`)].join("\n");

test.each([
  ["Status", "To refund", "Already refunded"],
  ["Status", "Not refunded", "Cancelled"],
  ["Status", "Approved", "Pending"],
  ["Status", "Approved", ""],
  ["Status", "", "Erstattet"],
  ["Refund state", "Unpaid", "Paid"],
  ["Refunded?", "No", "Yes"],
  ["Date refunded", "", "03/05/2026"],
  ["Refunded Amount", "£0.00", "10.00"],
  ["Approved", "TRUE", "FALSE"],
  ["Approved by", "JB", ""],
  ["Refund?", "Y", "N"],
  ["Refund date", "", "2026-05-01"],
  ["Cancelled?", "No", "Yes"],
  ["Notes", "Duplicate charge", "Duplicate of row 2"],
  ["Notes", "Stop sending emails", "hold - query"],
  ["Done", "", "✓"],
  ["Refund method", "Credit card", "Voucher"],
  ["order_status", "completed", "refunded"],
  ["order_status", "cancelled", "failed"],
  ["Financial Status", "paid", "partially_refunded"],
  ["Type", "Refund", "Sale"],
  ["Reason", "Cancelled", "DO NOT REFUND"],
  ["Notes", "To be refunded by Friday", "Refunded by phone"],
  ["Notes", "Paid by card", "Paid"],
  ["Notes", "To avoid a chargeback", "Raised a chargeback"],
  ["Notes", "Bought with a gift card", "Took a voucher"],
  ["Notes", "Late", "don’t pay, ask Jo"],
  ["Notes", "Cancelled - keep the item", "cancelled - keep the money"],
  ["Notes", "50% off sale", "Refund half"],
  ["Refund %", "100%", "50%"],
  ["Restocking fee", "0.00", "5.00"],
])("under %s, %j is paid and %j objects", async (header, fine, objecting) => {
  expect(await objected(beside(header, [fine, objecting]))).toEqual([3]);
});

test.each([
  ["Customer", ["Ann Hold", "Cash", "Bo Done", "Total Credit Ltd"]],
  ["Seats", ["A12", "2"]],
  ["Qty", ["1", "3"]],
  ["State", ["NY", "OK"]],
  ["Status", ["Open", "To refund", "Approved"]],
  ["Booking status", ["Cancelled", "Paid"]],
  ["Paid", ["45.00", "03/05/2026"]],
  ["Delivery status", ["Failed", "Lost"]],
  ["Refund date", ["2026-05-01", "2026-05-02"]],
  ["Email sent", ["Yes", "No"]],
  ["VAT %", ["20%", "5%"]],
  ["Payment method", ["Visa", "Credit card"]],
  ["Why", ["Order cancelled", "Returned", "Failed delivery", "Duplicate", "Paid twice", "Not as described"]],
  [
    "Reason",
    ["Card declined but charged", "Wrong size, no exchange", "Not refunded in May", "Payment failed"],
  ],
])("%s %j needs no flag", async (header, cells) => expect(await objected(beside(header, cells))).toEqual([]));

test("a count matters beside a price, and a percentage does not beside the refund itself", async () => {
  expect(await objected(beside("Qty", ["1", "3"], "Amount (each)"))).toEqual([3]);
  expect(await objected(beside("VAT", ["0.00", "9.00"], "Amount (ex VAT)"))).toEqual([3]);
  expect(await objected(beside("Refund %", ["50%"], "Refund amount"))).toEqual([]);
});

test.each([
  ["Sale,Amount\n1001,45.00\nALREADY REFUNDED - DO NOT PAY,\n1003,30.00", 3, [4]],
  ["Paid last week\nSale,Amount\n1001,45.00", 1, [3]],
  ["Sale,Amount\n1001,45.00\n\nNB: amounts are per ticket", 4, [2]],
])("a note objects in %j, until it is ignored", async (content, noteRow, rows) => {
  expect((await batch(content)).objections).toMatchObject([{ noteRow, rows }]);
  expect(await objected(content, { ignoreNote: [noteRow] })).toEqual([]);
});

test("what was not read is listed and quoted", async () => {
  expect(
    await batch("Cancelled concert\nOrder No,Sale,Amount,Why\nA-1,1001,45.00,Rain\nTotal refunded,,45.00,"),
  ).toMatchObject({
    objections: [],
    rows: [{ unread: ["A-1", "Rain"] }],
    reading: {
      unreadColumns: [{ number: 1, header: "Order No", sample: ["A-1"] }, { number: 4 }],
      skippedText: [
        { row: 1, text: "Cancelled concert" },
        { row: 4, text: "Total refunded | 45.00" },
      ],
    },
  });
});

describe("choosing rows", () => {
  const list =
    "Sale,Amount,Status,Note\n1,45.00,To refund,\n2,,Cancelled,\n3,5.00,Late,\n4,6.00,Late,Do not pay";
  const only = (...pairs) => ({ only: pairs.map(([column, value]) => ({ column, value })) });

  test("answers that column alone, and a row that is left out need not be readable", async () => {
    expect(await batch(list, only(["status", "TO REFUND"], ["3", "Late"]))).toMatchObject({
      badRows: [],
      objections: [{ column: { header: "Note" }, rows: [5] }],
    });
    expect(await batch(list, only(["Status", "Late"], ["Note", ""]))).toMatchObject({
      leftOut: [2, 5],
      objections: [],
    });
  });

  test("still hears a heading among the rows that are left out", async () => {
    expect(await objected("Sale,Amount,Day\nRefunded,,\n1,5.00,Mon", only(["Day", "Mon"]))).toEqual([3]);
  });

  test.each([
    [only(["Status", "To refnud"]), /No row has "To refnud".*"To refund"/],
    [only(["Status", "Cancelled"], ["Note", "Do not pay"]), /No row has all/],
    [{ ignoreColumn: ["Stauts"] }, /no column "Stauts"/],
  ])("%j is refused", (selection, why) => expect(batch(list, selection)).rejects.toThrow(why));
});

describe("a total under any label", () => {
  test.each([
    ["1001,45.00\n1002,9.00\n1003,6.00\n3,60.00", 3],
    ["1001,45.00\n1002,9.00\nGesamt,54.00", 2],
    ["1001,45.00\n1002,9.00\nGesamt,50.00", 2],
    ["1001,45.00\n1002,9.00\n2003,54.00", 2],
    ["1001,45.00\n1002,9.00\nQ1,54.00", 2],
    ["Summe,54.00\nA101,45.00\nA102,9.00", 2],
    ["1001,4.00\n1002,5.00\n2,9.00\n1003,1.00\n1,1.00\n3,10.00", 3],
  ])("is a question in %j", async (rows, refunds) => {
    const content = `Sale,Amount\n${rows}`;
    await expect(bulk(content)).rejects.toMatchObject({ setting: "totalRows" });
    expect(pairs(await bulk(content, { totalRows: "skip" }))).toHaveLength(refunds);
    expect(pairs(await bulk(content, { totalRows: "include" }))).toHaveLength(rows.split("\n").length);
  });

  test.each([
    "1001,1.00\n1002,2.00\n1003,3.00",
    "1,1.00\n2,2.00\n3,3.00",
    "1,5.00\n1,5.00\n2,4.00",
    "998,1.00\n999,2.00\n1000,3.00",
  ])("is not seen in %j", async (rows) => expect(pairs(await bulk(`Sale,Amount\n${rows}`))).toHaveLength(3));
});
