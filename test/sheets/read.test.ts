import { randomBytes } from "node:crypto";
import { strFromU8, unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { asCellText } from "../../functions/common/cell-text.ts";
import { workbook } from "../support/workbook.ts";
import { bulk, open, pairs, statement } from "./reading.ts";

const column = (...amounts) =>
  `sale\tamount\n${amounts.map((amount, i) => `${i + 1}\t${amount}`).join("\n")}`;

describe("a file as people save it", () => {
  const text = 'Sale,Amount,Reason\r\n005006,"£1,234.50",Café\r\n77,8.2,\r\n';
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  test.each([
    ["UTF-8 with a mark", `\ufeff${text}`],
    ["UTF-16LE", utf16],
    ["UTF-16BE", Buffer.from(utf16).swap16()],
    ["UTF-16 with no mark", utf16.subarray(2)],
    ["Windows-1252", Buffer.from(text, "latin1")],
    ["semicolons and decimal commas", "sep=;\nSALE;AMOUNT;REASON\n005006;1.234,50;Café\n77;8,2;"],
    ["tabs and bare CRs", "cross_reference\tRefund amount (£)\treason\r005006\t1 234.50\tCafé\r77\t8.20"],
    [
      "titles, gaps and totals",
      `Refunds, March\n\n${text}\n,,\nSale,Amount,Reason\nTotal,1242.70\nEnd of report`,
    ],
    ["accountants' signs", "sale,amount,reason\n005006,(1234.50),Café\n77,-£8.20,"],
  ])("%s", async (_, content) => {
    const result = await bulk(content);
    expect(result.badRows).toEqual([]);
    expect(pairs(result)).toEqual([
      ["005006", 123_450],
      ["77", 820],
    ]);
    expect(result.rows[0].reason).toBe("Café");
  });

  test("every row is data, the header, or passed over for a reason", async () => {
    const { rows, reading } = await bulk(`Refunds\n${text}\nTotal,1242.70`);
    expect(rows.map(({ row }) => row)).toEqual([3, 4]);
    expect(reading).toMatchObject({
      headerRow: 2,
      passedOver: [
        { reason: "above the header", count: 1, firstRow: 1 },
        { reason: "empty", count: 1, firstRow: 5 },
        { reason: "a total", count: 1, firstRow: 6 },
      ],
    });
  });

  test.each(["00123", "=1+1", "-5", "MAR-12", "(100)", "1234567890123456", "1E5"])(
    "our export's guard on %s is read back",
    async (value) => {
      const { rows } = await bulk(
        `sale,amount,reference\n1,1.00,"${asCellText(value).replaceAll('"', '""')}"`,
      );
      expect(rows[0].reference).toBe(value);
    },
  );

  test("numbered columns serve with no header, and with one in another language", async () => {
    for (const header of ["", "Betrag,Verkauf\n"]) {
      expect(pairs(await bulk(`${header}1.50,7`, { sale: "2", amount: "1" }))).toEqual([["7", 150]]);
    }
  });

  test.each([
    ["", /empty/],
    ["%PDF-1.7", /not a CSV/],
    [Buffer.from("d0cf11e0a1b1", "hex"), /old or password-protected/],
    ["PK\x03\x04 cut short", /not a readable XLSX/],
    ['sale,amount\n1,"2.00\n3,4.00', /Row 2 has a quotation mark/],
    [Buffer.concat([Buffer.from("é\n"), Buffer.from([0xe9])]), /Line 2 is not UTF-8/],
    ["1\n".repeat(200_002), /200,000 rows/],
    [Buffer.from("cdeef0ee", "hex"), /not Windows-1252/],
    [",".repeat(20_000), /too many columns/],
    [new Uint8Array(50 * 2 ** 20 + 1), /50 MB/],
  ])("refusal %#", (content, message) => expect(bulk(content)).rejects.toThrow(message));
});

describe("amounts", () => {
  test.each([
    [["75", "461.5", "1,000"], {}, "GBP", [7500, 46_150, 100_000]],
    [["1.234", "0,07"], {}, "EUR", [123_400, 7]],
    [["GBP 5", "1'000.10", "2.5000"], {}, "GBP", [500, 100_010, 250]],
    [["1,250", "5"], { unit: "minor" }, "GBP", [1250, 5]],
    [["1250"], {}, "JPY", [1250]],
    [["1.250", "0.5"], {}, "KWD", [1250, 500]],
    [["1.250"], { decimalMark: "point" }, "KWD", [1250]],
    [["1.250"], { decimalMark: "comma" }, "KWD", [1_250_000]],
  ])("%j %j in %s", async (cells, choices, currency, amounts) => {
    expect((await bulk(column(...cells), choices, currency)).rows.map(({ amount }) => amount)).toEqual(
      amounts,
    );
  });

  test.each([
    "",
    "0.00",
    "n/a",
    "1.005",
    "1.250",
    "1,23,4",
    "1.2.3",
    "1e3",
    "5 6",
    "5 CR",
    "--5",
    "-5",
    "100000000",
  ])("%j is a bad row, and never a number", async (cell) => {
    const result = await bulk(column("1.00", cell, "3.00"));
    expect(pairs(result)).toEqual([
      ["1", 100],
      ["3", 300],
    ]);
    expect(result.badRows).toEqual([{ row: 3, message: expect.stringContaining("amount") }]);
  });

  test.each([
    [column("1.234"), { decimalMark: "point" }, /more decimals/],
    [column("12.50"), { unit: "minor" }, /whole minor units/],
    ["sale,amount,reason\n1,1,234.50,\n2,5.00,", {}, /more cells/],
    ["sale,amount\n1.23457E+15,5.00", {}, /rounded/],
  ])("%j is a bad row", async (content, choices, message) => {
    expect((await bulk(content, choices)).badRows).toEqual([
      { row: 2, message: expect.stringMatching(message) },
    ]);
  });

  test("a symbol gives the row's currency, and must agree with its column", async () => {
    expect((await bulk(column("€5"))).rows).toMatchObject([{ amount: 500, currency: "EUR" }]);
    expect((await bulk("sale,amount,currency\n1,€5,GBP")).badRows).toHaveLength(1);
  });

  test("a huge cell is a bad row like any other", async () => {
    expect((await bulk(column("1.00", `${"1".repeat(1e6)}x`))).badRows).toMatchObject([{ row: 3 }]);
  });

  test("1.250 is a question, except under our own export's header", async () => {
    const question = { setting: "decimalMark" };
    await expect(bulk(column("1.250"), { unit: "major" }, "KWD")).rejects.toMatchObject(question);
    await expect(bulk("sale;amountDecimal\n1;1,250", {}, "KWD")).rejects.toMatchObject(question);
    expect(await bulk("sale,amountDecimal,saleAmount\n1,1.250,5.000", {}, "KWD")).toMatchObject({
      rows: [{ amount: 1250, saleAmount: 5000 }],
    });
  });

  test("a header can give the unit", async () => {
    expect(pairs(await bulk("sale,Amount (pence)\n1,75"))).toEqual([["1", 75]]);
    expect(pairs(await bulk("sale,amount_gbp\n1,75"))).toEqual([["1", 7500]]);
  });
});

test.each([
  ["sale,amount\n1,1250", "unit", "minor"],
  ["reference,amount\n1,12.50", "sale", "1"],
  ["sale,amount,refund\n1,50.00,12.50", "amount", "3"],
  ["sale,amount,date\n1,12.50,01/02/2026", "dateOrder", "dmy"],
  ["sale,amount,kind\n1,12.50,Refund\n2,5.00,Sale", "type", "3"],
  ["sale,amount,code\n1,-12.50,R\n2,5.00,S", "type", "none"],
  ["sale,amount,answer\n1,12.50,OK\n2,5.00,Refused", "status", "3"],
  ["sale,amount,what\n1,12.50,Capture", "type", "none"],
  ["sale,amount,when\n1,12.50,13 Jan 2025", "date", "3"],
  ["sale,amount,Order date\n1,12.50,20250113", "date", "3"],
  ["sale,amount,money\n1,12.50,USD", "currency", "3"],
])("%j is a question of %s, which an option answers", async (content, setting, value) => {
  const question = await statement(content).catch((error) => error);
  expect(question).toMatchObject({
    setting,
    options: expect.arrayContaining([expect.objectContaining({ value })]),
  });
  expect(pairs(await statement(content, { [setting]: value }))[0]).toEqual(["1", 1250]);
});

describe("no refund is lost or misread", () => {
  test.each([
    ["Customer,Sale,Amount\nTotal Fitness Ltd,812,45.00\nTotal,813,5.00", {}, [2, 3], []],
    ["Customer,Sale,Amount\nA,1,10.00\nB,2,20.00\nSum Yi Wong,,30.00", {}, [2, 3], [4]],
    ["Customer,Sale,Amount\nA,7,1.00\nTotal refunds (GBP):,,1.00\nTotal,1,1.00", {}, [2], []],
    ["Sale,Amount\n1,5.00\n1002\t6.00\n1003 600\nMs Li AB4 is owed £6\nPage 1 of 2", {}, [2], [3, 4, 5]],
    ["AB12,GBP 5.00\nAB13,GBP 6.00", { sale: "1", amount: "2" }, [1, 2], []],
    ["AB12,five\nAB13,6.00", { sale: "1", amount: "2" }, [2], [1]],
    ['Sale,Amount\n1,45\n2,"£1,090.5"\n,1135.50', {}, [2, 3], []],
    ["Sale,Amount\n1,45.00\n2,90.00\n,135.01", {}, [2, 3], [4]],
    ["Customer,Sale,Amount\nA,11,10.00\nB,12,20.00\nTotal,23,30.00", {}, [2, 3], []],
    ["Sale,Amount\n1,45.00\n,45.00", {}, [2], [3]],
    ["Sale,Amount,Refund no,Refund note\n1,45.00,7,Late", {}, [2], []],
    ["Sale,Amount,Refund amount\n1,45.00,5.00", {}, [2], []],
  ])("%j", async (content, choices, good, bad) => {
    const { rows, badRows } = await bulk(content, choices);
    expect([rows, badRows].map((some) => some.map(({ row }) => row))).toEqual([good, bad]);
  });

  test.each(["Sale,Amount\n1001,5.00", "Refund,Cross reference\n5.00,1001", "1001,5.00"])(
    "%j is refused above another list",
    (first) =>
      expect(bulk(`${first}\nSale,Amount,Reason\n1003,7.00,late`)).rejects.toThrow(
        /Row 1 .* above the header/,
      ),
  );

  test.each([
    "Amount,Refund due",
    "Amount,Amount refunded",
    "Refund %,Price",
    "Refund (%),Amount",
    "Price,Refunded amount",
  ])("the amount in %s is asked for", async (headers) => {
    const content = `Sale,${headers}\n1001,100.00,20.00`;
    await expect(bulk(content)).rejects.toMatchObject({ setting: "amount" });
    expect(pairs(await bulk(content, { amount: "3" }))).toEqual([["1001", 2000]]);
  });
});

describe("a statement", () => {
  test.each([
    ["RefundedReversed,ok,01,5.00,", true],
    ["refund_failure,ok,1,,", true],
    ["Reversal,ok,,4.00,91", true],
    ["Refund,Cancelled,1,-5.00,", true],
    ["RefundFailed,ok,1,6.00,", false],
    ["Sale,Declined,1,5.00,", false],
  ])("a refund beside %s is in doubt: %s", async (row, isInDoubt) => {
    const { lines } = await statement(`type,status,sale,amount,reference\nRefund,ok,1,-5.00,91\n${row}`);
    expect(lines.map(({ doubt }) => doubt)).toEqual([
      isInDoubt ? expect.stringContaining("Row 3") : undefined,
    ]);
  });

  test("a status that is not known is in doubt until it is given", async () => {
    const content = "sale,amount,status\n1,5.00,Accepted\n2,5.00,Pending";
    expect((await statement(content)).lines).toMatchObject([
      { doubt: expect.stringContaining("--paid-status") },
    ]);
    expect((await statement(content, { paidStatus: "accepted" })).lines.map(({ doubt }) => doubt)).toEqual([
      undefined,
    ]);
  });

  test("knows other headers, and joins a time to its date", async () => {
    const rows = ["Sale,Approved,1", "Refund,Refused,2", "Refund,Approved,3"].map(
      (row) => `2025-01-13,10:30,${row},5.00`,
    );
    const { lines } = await statement(`Posting date,Time,Txn Type,Outcome,Sale,Amount\n${rows.join("\n")}`);
    expect(lines).toMatchObject([{ crossReference: "3", when: { from: Date.parse("2025-01-13T10:30Z") } }]);
  });

  test("does not take a reason for a status", async () => {
    expect(pairs(await statement("sale,amount,reason\n1,5.00,Returned"))).toEqual([["1", 500]]);
  });

  test("keeps only paid refunds, whatever their sign", async () => {
    const rows = [
      "Refund,Settled,1,-5.00",
      "REFUNDED.,ok,2,6",
      "Fee,ok,,x",
      "RefundFailed,ok,4,1",
      "Refund,Error,5,1",
    ];
    const content = `type,status,sale,amount\n${rows.join("\n")}\nRF,ok,6,7`;
    expect(pairs(await statement(content))).toEqual([
      ["1", 500],
      ["2", 600],
    ]);
    expect(pairs(await statement(content, { refundType: "rf" }))).toEqual([["6", 700]]);
  });

  const dated = (date, choices) => statement(`sale;amount;date\n1;1.00;${date}`, choices);
  const DAY = 86_400_000;
  test.each([
    ...[
      "13/03/2026",
      "3/13/26",
      "13.03.2026",
      "13 Mar 2026",
      "13-MAR-26",
      "Friday, March 13th, 2026",
      "20260313",
    ].map((date) => [date, {}, "2026-03-13T00:00Z", DAY]),
    ["2026-03-13 00:00:00", {}, "2026-03-13T00:00Z", DAY],
    ["01/02/2026", { dateOrder: "mdy" }, "2026-01-02T00:00Z", DAY],
    ["13/03/2026 12:05 AM", {}, "2026-03-13T00:05Z", 60_000],
    ["2026/03/13 20:00:30 -0800", { timeZone: "Asia/Tokyo" }, "2026-03-14T04:00:30Z", 1000],
    ["2026-03-13T10:00:00.250Z", {}, "2026-03-13T10:00:00.250Z", 1],
    ["2026-07-01 00:30", { timeZone: "Europe/London" }, "2026-06-30T23:30Z", 60_000],
    ["2026-10-25 01:30", { timeZone: "Europe/London" }, "2026-10-25T00:30Z", 3_660_000],
  ])("the date %s %j", async (date, choices, from, ms) => {
    const { lines } = await dated(date, choices);
    expect(lines[0].when).toEqual({ from: Date.parse(from), to: Date.parse(from) + ms - 1 });
  });

  test("an abbreviation is no time zone", () =>
    expect(dated("2026-07-01", { timeZone: "BST" })).rejects.toThrow("Europe/London"));

  test.each(["", "31/02/2026", "2026-03-13 25:00", "46083", "13 Ma 2026", "2026-03-13 10:00 IST"])(
    "%j is no date",
    async (date) =>
      expect((await dated(date)).badRows).toEqual([{ row: 2, message: expect.stringContaining("date") }]),
  );
});

describe("a workbook", () => {
  const header = ["Sale", "Amount", "Date"];
  const date = { v: "46094.416666666664", s: 1 };

  test("gives numbers as they were typed, and refuses those that it rounded", async () => {
    const rows = [
      [{ v: "123456789012345" }, { v: "8.1999999999999993" }, date],
      ["1234567890123456", { v: "1.25E3" }, date],
      [{ v: "1234567890123450" }, { v: "1" }, date],
      ["4", { v: "3.3333333333" }, date],
    ];
    const result = await statement(workbook({ March: [header, ...rows] }));
    expect(pairs(result)).toEqual([
      ["123456789012345", 820],
      ["1234567890123456", 125_000],
    ]);
    expect(result.lines[0].when.from).toBe(Date.parse("2026-03-13T10:00Z"));
    expect(result.badRows.map(({ message }) => message)).toEqual([
      expect.stringContaining("rounded"),
      expect.stringContaining("more decimals"),
    ]);
  });

  test("joins a time to its date", async () => {
    const rows = [
      [...header, "Time"],
      ["1", "1.00", { v: "46094", s: 1 }, { v: "0.4375", s: 1 }],
    ];
    expect((await statement(workbook({ March: rows }))).lines[0].when.from).toBe(
      Date.parse("2026-03-13T10:30Z"),
    );
  });

  test("leaves out a hidden sheet, and a far cell that has only a style", async () => {
    const parts = unzipSync(workbook({ Lookup: [["x"]], March: [header, ["1", "1.00"]] }));
    const edited = (name, from, to) => ({ [name]: strFromU8(parts[name]).replace(from, to) });
    const far = '<row r="1048576"><c r="A1048576" s="1"/></row>';
    const file = workbook(
      {},
      {
        ...Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, strFromU8(part)])),
        ...edited("xl/workbook.xml", 'name="Lookup"', '$& state="hidden"'),
        ...edited(
          "xl/March.xml",
          /(<sheetData>.*)(<\/sheetData>)/,
          `<dimension ref="A1:C1048576"/>$1${far}$2`,
        ),
      },
    );
    expect(await bulk(file)).toMatchObject({ rows: [{ amount: 100 }], reading: { passedOver: [] } });
  });

  test("asks which sheet", async () => {
    const file = workbook({ March: [header, ["1", "1.00"]], April: [header, ["2", "2.00"]], Blank: [] });
    await expect(bulk(file)).rejects.toMatchObject({ setting: "sheet", options: [{}, { value: "April" }] });
    expect(pairs(await bulk(file, { sheet: "april" }))).toEqual([["2", 200]]);
  });

  test.each([
    ["A200002", /200,000 rows/],
    ["XFD9000", /too many columns/],
  ])("is refused for a cell at %s", (at, message) => {
    const xml = `<worksheet><sheetData><row><c r="${at}"><v>1</v></c></row></sheetData></worksheet>`;
    return expect(open(workbook({ March: [] }, { "xl/March.xml": xml }))).rejects.toThrow(message);
  });

  test("is refused by its unpacked size, before it is unpacked", async () => {
    const file = Buffer.from(
      workbook({ March: [header] }, { "xl/big.xml": randomBytes(60_000).toString("hex") }),
    );
    file.writeUInt32LE(51 * 2 ** 20, file.lastIndexOf("PK\x01\x02") + 24);
    await expect(open(file)).rejects.toThrow(/50 MB/);
  });
});
