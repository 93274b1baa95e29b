// What the workbook library does not report by itself.
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { readBatch } from "../../tools/sheets/bulk/check.ts";
import { workbook } from "../support/workbook.ts";
import { bulk, open, pairs, statement } from "./reading.ts";

// Style 1 is struck out. Style 2 is filled, and says that it is not struck out.
const STYLES = `<styleSheet><fonts><font/><font><strike/></font><font><strike val="0"/></font></fonts>
<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="solid"/></fill></fills>
<cellXfs><xf fontId="0"/><xf fontId="1" fillId="0"/><xf fontId="2" fillId="1"/></cellXfs>
<dxfs><dxf><font><b/></font></dxf><dxf><font><strike/></font></dxf></dxfs></styleSheet>`;
const number = (value, style = 0) => `<c s="${style}"><v>${value}</v></c>`;
const rich = (runs, style = 0) => `<c s="${style}" t="inlineStr"><is>${runs}</is></c>`;
const text = (words, style = 0) => rich(`<t>${words}</t>`, style);
const run = (words, format) => `<r>${format ? `<rPr>${format}</rPr>` : ""}<t>${words}</t></r>`;

function withRow(cells, after = "", headerStyle = 0) {
  const rows = [
    ["Sale", "Amount", "Name"].map((name) => text(name, headerStyle)),
    [number(1001, 2), number(45.5, 2)],
    cells,
  ];
  const xml = `<worksheet><sheetData>${rows.map((row) => `<row>${row.join("")}</row>`).join("")}</sheetData>${after}</worksheet>`;
  return workbook({ List: [] }, { "xl/List.xml": xml, "xl/styles.xml": STYLES });
}

test.each([
  ["its style", [number(1002, 1), number(90, 1), text("Bo", 1)]],
  ["its rich text", [rich(run("1002", "<strike/>")), rich(run("90", '<strike val="true"/>'))]],
])("a row that is struck out by %s is a question", async (_, cells) => {
  const file = withRow(cells);
  for (const read of [bulk, statement]) {
    await expect(read(file)).rejects.toMatchObject({
      setting: "struckRows",
      message: expect.stringContaining("row 3"),
    });
  }
  expect(pairs(await bulk(file, { struckRows: "skip" }))).toEqual([["1001", 4550]]);
  expect(pairs(await bulk(file, { struckRows: "include" }))[1]).toEqual(["1002", 9000]);
});

test.each([
  ["part of the amount", [number(1002), rich(run("45", "<strike/>") + run("30.00", "<b/>"))]],
  ["part of the sale", [rich(run("1002", "<strike/>") + run("1020")), number(5)]],
  ["the cell, but not its second part", [number(1002, 1), rich(run("45") + run("30.00", "<b/>"), 1)]],
  ["the amount alone", [number(1002), number(90, 1)]],
])("a row is refused if %s is struck out", async (_, cells) => {
  expect(await bulk(withRow(cells), { struckRows: "include" })).toMatchObject({
    rows: [{ row: 2 }],
    badRows: [{ row: 3, message: expect.stringContaining("struck-out") }],
  });
});

test("a struck-out name objects, and rich text that is only bold is read", async () => {
  const file = withRow([number(1002), rich(run("9", "<b/>") + run(".50")), text("Bo", 1)]);
  expect(readBatch(await open(file), {}, "GBP")).toMatchObject({
    rows: [{}, { amount: 950, unread: ["[struck out: Bo]"] }],
    objections: [{ rows: [3] }],
  });
});

test("a column under a struck-out header is read only if it is named", async () => {
  await expect(bulk(withRow([], "", 1), { sale: "1" })).rejects.toThrow('"Amount" is struck out');
  expect(pairs(await bulk(withRow([], "", 1), { sale: "1", amount: "2" }))).toHaveLength(1);
});

test("a rule that may strike rows out is a question", async () => {
  const ruled = (format) =>
    withRow(
      [],
      `<conditionalFormatting><cfRule type="expression" dxfId="${format}"/></conditionalFormatting>`,
    );
  await expect(bulk(ruled(1), { struckRows: "skip" })).rejects.toThrow("Conditional formatting");
  expect(pairs(await bulk(ruled(0)))).toHaveLength(1);
});

test.each([
  ["<c><f>B2*2</f><v/></c>", /formula with no saved value/],
  ['<c t="n"><f t="shared" si="0"/></c>', /formula with no saved value/],
  ['<c t="str"><f>""</f><v></v></c>', /amount is missing/],
])("the amount %s is refused", async (cell, message) => {
  expect((await bulk(withRow([number(1002), cell]))).badRows).toEqual([
    { row: 3, message: expect.stringMatching(message) },
  ]);
});

test("a cell's comment is quoted, and objects to its own row", async () => {
  const type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/comments";
  const file = workbook(
    {
      List: [
        ["Sale", "Amount"],
        ["1001", "5.00"],
        ["1002", "6.00"],
      ],
    },
    {
      "xl/_rels/List.xml.rels": `<Relationships><Relationship Id="c" Type="${type}" Target="comments.xml"/></Relationships>`,
      "xl/comments.xml":
        '<comments><commentList><comment ref="B2"><text><t>Do not pay</t></text></comment></commentList></comments>',
    },
  );
  expect(readBatch(await open(file), {}, "GBP")).toMatchObject({
    reading: { skippedText: [{ row: 2, text: "Do not pay" }] },
    objections: [{ noteRow: 2, rows: [2] }],
  });
});

test("an OpenDocument file is refused by name", () =>
  expect(open(zipSync({ "content.xml": strToU8("<a/>") }))).rejects.toThrow(".ods"));
