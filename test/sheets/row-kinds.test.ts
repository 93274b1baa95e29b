// What speaks against a statement's line, and what is a chargeback.
import { describe, expect, test } from "vitest";
import { statement } from "./reading.ts";

const inDoubt = async (...args) => (await statement(...args)).lines.map(({ doubt }) => Boolean(doubt));
const beside = (header, cell) => `Type,Status,Sale,Amount,${header}\nRefund,Approved,1,5.00,"${cell}"`;

test.each([
  ["Response", "Declined by issuer"],
  ["Settlement status", "Voided"],
  ["Settlement status", "Cancelled"],
  ["Bank response", "Invalid account"],
  ["Message", "05 Do not honour"],
  ["Message", "issuer_declined"],
  ["Note", "Refund failed, card closed"],
  ["Note", "Returned by the bank"],
  ["Note", "Failed - retry"],
  ["Note", "Reversal of 12 March"],
  ["Note", "Chargeback 4837"],
  ["Failure code", "R04"],
  ["Reversed", "Yes"],
  ["Settled", "No"],
  ["Debit or Credit", "CR"],
])("%s: %s leaves a line in doubt, until it is given as paid", async (header, cell) => {
  expect(await inDoubt(beside(header, cell))).toEqual([true]);
  expect(await inDoubt(beside(header, cell), { paidStatus: cell })).toEqual([false]);
});

test.each([
  ["Note", "Wrong size"],
  ["Note", "Order cancelled"],
  ["Note", "Returned by customer"],
  ["Reason", "Failed delivery"],
  ["Reason", "Pricing error"],
  ["Reason", "To avoid a chargeback"],
  ["Order status", "Cancelled"],
  ["Error code", "0"],
  ["Debit or Credit", "DR"],
  ["Fee Debit or Credit", "CR"],
])("%s: %s does not", async (header, cell) => {
  expect(await statement(beside(header, cell))).toMatchObject({
    lines: [{ doubt: undefined }],
    disputes: [],
  });
});

test("a refund that came back puts its payout in doubt too", async () => {
  const rows = "Refund,1,5.00,DR\nRefund,1,5.00,CR\nRefund,2,5.00,DR";
  expect(await inDoubt(`Type,Sale,Amount,Debit or Credit\n${rows}`)).toEqual([true, true, false]);
});

test.each([
  [
    [-1, -2, 3],
    [false, false, true],
  ],
  [
    [1, 2, 3, 4, -5],
    [false, false, false, false, true],
  ],
  [
    [1, 2, -3],
    [true, true, true],
  ],
  [
    [-1, -2, 1],
    [true, false, true],
  ],
])("the signs of %j", async (amounts, doubts) => {
  const rows = amounts.map((amount) => `Refund,${Math.abs(amount)},${amount}.00`);
  expect(await inDoubt(`Type,Sale,Amount\n${rows.join("\n")}`)).toEqual(doubts);
});

test("a row whose type is an error is refused", async () => {
  expect((await statement("Type,Sale,Amount\n#N/A,1,5.00")).badRows).toMatchObject([{ row: 2 }]);
});

test.each([
  ["Sale,Amount\n1,5.00", {}, true],
  ["Sale,Amount,Refunded\n1,5.00,", {}, true],
  ["Sale,Amount\n1,5.00", { type: "none" }, false],
  ["Sale,Refund amount\n1,5.00", {}, false],
  ["March refunds\nSale,Amount\n1,5.00", {}, false],
  ["Sale,Amount,Note\n1,5.00,Refund of order 7", {}, false],
  ["Sale,Amount\n1,-5.00", {}, false],
])("%j %j may be a list of sales: %s", async (content, choices, mayBeSales) => {
  expect(await statement(content, choices)).toMatchObject({ mayBeSales });
});

describe("a chargeback", () => {
  test.each([
    ["Chargeback,", 1],
    ["SecondChargeback,", 1],
    ["dispute,", 1],
    ["Adjustment,Chargeback no. 4837", 1],
    ["Adjustment,Chargeback: goods not received", 1],
    ["Adjustment,Chargeback: order cancelled", 1],
    ["Adjustment,Paid to avoid a chargeback", 0],
    ["ChargebackReversed,", 0],
    ["Chargeback fee,", 0],
    ["Fee,Chargeback 4837", 0],
    ["Sale,The Chargeback Handbook", 0],
  ])("%s", async (cells, length) => {
    expect(await statement(`Sale,Amount,Type,Note\n1,5.00,${cells}`)).toMatchObject({
      lines: [],
      disputes: { length },
    });
  });

  test.each(["ChargebackReversed,", "Dispute,Won", "Cancellation of Hold for Dispute Resolution,", "T1111,"])(
    "%s is its reversal",
    async (cells) =>
      expect(await statement(`Sale,Amount,Type,Status\n1,5.00,${cells}`)).toMatchObject({
        disputes: [],
        reversals: [{ amount: 500 }],
      }),
  );

  test("is no refund in a file with no types, and needs no amount", async () => {
    const content =
      "Sale,Amount,Description\n1,-5.00,Chargeback 4837\n2,-6.00,Delivery dispute\n3,,Chargeback";
    expect(await statement(content)).toMatchObject({
      lines: [{ row: 3, doubt: undefined }],
      disputes: [{ amount: 500 }, { amount: 0 }],
      badRows: [],
    });
  });

  test("has one name however it is exported and read, and another day's has another", async () => {
    const nameOf = async (row, choices) =>
      (await statement(`Date,Type,Sale,Reference,Amount\n${row}`, choices)).disputes[0].name;
    expect([
      await nameOf("2026-07-13,Chargeback,1,9,-5.00"),
      await nameOf("13/07/2026 00:30,Dispute,001,,5.0", { timeZone: "Europe/London" }),
      await nameOf("2026-07-14,Chargeback,1,9,-5.00"),
    ]).toEqual(["chargeback-500-2026-07-13", "chargeback-500-2026-07-13", "chargeback-500-2026-07-14"]);
  });
});
