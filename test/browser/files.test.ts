import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { fixture } from "../sheets/reading.ts";
import { newSale, scratch } from "../support/runtime.ts";
import { workbook } from "../support/workbook.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, refund, link, open, netpg } = await startSite();

const drop = ({ page }, name, rows) =>
  page.locator("[type=file]").setInputFiles({
    name,
    mimeType: "text/csv",
    buffer: Buffer.from(rows.map((row) => row.join("\t")).join("\n")),
  });

async function preview(tab, name) {
  await tab.fill({ "Batch name": name });
  await tab.page.keyboard.press("Enter");
  await tab.page.locator("h2:focus", { hasText: "Preview" }).waitFor();
}

async function answer(tab, option) {
  await tab.page.getByRole("radio", { name: option }).check();
  await tab.press("Continue");
}

const tickOf = ({ page }, row) => page.getByLabel(`Pay row ${row}`, { exact: true });
const untickedRows = ({ page }) =>
  page
    .locator(".tick input:not(:checked)")
    .evaluateAll((boxes) => boxes.map((box) => Number(box.ariaLabel.slice(8))));

async function pay(tab, total) {
  await tab.fill({ "Total of the ticked rows": total });
  await tab.page.keyboard.press("Enter");
  await tab.page.locator("h2:focus", { hasText: "Results" }).waitFor();
}

describe.each(SCREENS)("on a $screen", ({ screen, options }) => {
  test("a batch is read, previewed and paid, and a second operator cannot pay it again", async () => {
    const [plain, large, twin, lost] = [newSale(), newSale(), newSale(), newSale("paysWithHtml")];
    await refund({ crossReference: twin, amount: 700 });
    const rows = [
      ["Payment no.", "Amount", "Reference"],
      [plain, "12.50", MARKUP.replaceAll('"', "'")],
      [large, "£1,034.45", "RMA-7601"],
      [twin, "7.00", ""],
      [lost, "20.00", "RMA-7603"],
    ];
    const tab = await open("/bulk", options);
    const { page, shows, tabTo, button, inspect } = tab;
    await shows("Drop a file here");
    await inspect("bulk-empty");
    await drop(tab, "<b>recall.tsv", rows);
    await shows("which column holds the sale");
    await inspect("bulk-question");
    await tabTo(page.getByLabel("Payment no."), "Space");
    await tabTo(button("Continue"));
    await shows("4 refunds, £1,073.95 in all");
    await page.getByLabel("On behalf of").selectOption("web-shop");
    await preview(tab, `recall-${screen}`);
    await shows("The sale already has a refund of the same amount: £7.00");
    await inspect("bulk-preview");

    await tab.fill({ "Total of the ticked rows": "1073.95" });
    await page.keyboard.press("Enter");
    await shows("Nothing was paid: the ticked rows come to £1,066.95.");
    expect(netpg.sentFor(plain)).toBe(0);
    await tab.fill({ "Total of the ticked rows": "1,066.95" });
    await tabTo(button("Pay 3 refunds, £1,066.95"));
    await shows("Look at 1 row below.");
    await inspect("bulk-results");
    expect((await tab.download("Download results")).text.match(/,paid,/g)).toHaveLength(2);
    expect((await as("web-shop").sale(large)).refunds).toHaveLength(1);

    await tab.press("Sign out");
    await tab.signIn("finance-2");
    await drop(tab, "recall (1).tsv", rows.with(0, ["Sale", "Amount", "Reference"]));
    await preview(tab, `recall-${screen}`);
    await shows("No ticked row can be paid now.");
    expect([plain, large, twin, lost].map(netpg.paidOn)).toEqual([[1250], [103_445], [700], [2000]]);
  });

  test("a working list is shown whole, and only its ticked rows are paid", async () => {
    const sales = Array.from({ length: 7 }, () => newSale());
    const markup = MARKUP.replaceAll('"', "'");
    const tab = await open("/bulk", options);
    await drop(tab, "Cancelled show, 12 Dec.tsv", [
      ["Refunds for the cancelled show"],
      ["Order No", "Customer", "Sale", "Amount", "Status", "Why"],
      ["ORD-10541", "Łukasz Wójcik", sales[0], "45.00", "To refund", "Cannot come on the new date"],
      ["ORD-10542", "Siobhán O’Brien", sales[1], "90.00", "Already refunded", "Rang on Monday"],
      ["ORD-10543", markup, sales[2], "30.00", "To refund", ""],
      ["ORD-10543", markup, sales[2], "30.00", "To refund", ""],
      ["ORD-10544", "Amara Okafor", sales[3], "45.00", "To refund", "Two seats in the stalls"],
      ["ORD-10544", "Amara Okafor", sales[3], "40.00", "To refund", "One seat in the circle"],
      ["ORD-10545", "Tom Reed", sales[4], "20.00", "DO NOT REFUND", "Took a voucher"],
      ["ORD-10546", "Mei Chen", sales[5], "62.50", "To refund", "Wants to think about it"],
    ]);
    await tab.shows("Which column is the order number?");
    await tab.inspect("bulk-order-number");
    await answer(tab, "Order No");
    await tab.shows("Customer · Status · Why");
    await tab.shows("Refunds for the cancelled show");
    await tab.shows("Cannot come on the new date", "tbody");
    await tab.shows("It repeats row 5.");
    await tab.shows("Row 7 has the same sale and reference.");
    expect(await untickedRows(tab)).toEqual([4, 6, 8, 9]);
    await tab.inspect("bulk-rows");

    await preview(tab, `show-${screen}`);
    await tab.button("Pay 4 refunds, £182.50").waitFor();
    await tickOf(tab, 10).uncheck();
    await tab.tabTo(tickOf(tab, 8), "Space");
    await tab.shows("4 of 8 rows ticked, £160.00");
    expect(await tab.page.getByRole("button", { name: "Pay" }).count()).toBe(0);
    await tab.press("Preview again");
    await tab.button("Pay 4 refunds, £160.00").waitFor();
    await tab.inspect("bulk-rows-preview");
    await pay(tab, "160");
    await tab.inspect("bulk-rows-results");
    expect(sales.slice(0, 6).map(netpg.paidOn)).toEqual([[4500], [], [3000], [4500, 4000], [], []]);
    expect((await as("auditor").sale(sales[0])).refunds).toMatchObject([{ reference: "ORD-10541" }]);
  });

  test("a statement gives totals in money, the rows that need a person, and the doubts that it lacks", async () => {
    const [paid, bounced] = [
      await refund({ crossReference: newSale(), amount: 103_445 }),
      await refund({ crossReference: newSale(), amount: 2895 }),
    ];
    const doubted = await refund({ crossReference: newSale("paysWithHtml"), amount: 7315 });
    const [won, now] = [newSale(), new Date().toISOString()];
    await as("finance-2").blockSale(won, { note: "Chargeback 4837" });
    const tab = await open("/statements", options);
    await drop(tab, "settlement.tsv", [
      ["Date", "Type", "Cross reference", "Amount", "Reference"],
      [now, "Refund", paid.crossReference, "1034.45", paid.gatewayReference],
      [now, "Refund", newSale(), "12.00", newSale()],
      [now, "Refund", newSale(), "8.20", newSale()],
      [now, "RefundFailed", bounced.crossReference, "28.95", bounced.gatewayReference],
      [now, "ChargebackReversed", won, "60.00", newSale()],
    ]);
    await tab.press("Compare 5 rows with our records");
    await tab.shows("2 rows need a person.");
    const textOf = (label) => tab.page.getByRole("table", { name: label }).innerText();
    expect(await textOf("Rows that need a person")).toMatch(/£60.00\s+Dispute won.*£28.95\s+Needs a person/s);
    expect(await tab.page.locator(".figures").innerText()).toMatch(
      /Matched\s+£1,034.45.*Paid elsewhere\s+£20.20\s+2 rows/s,
    );
    expect(await textOf("In doubt, and not in the file")).toContain(doubted.crossReference);
    await tab.inspect("statement-totals");
  });

  test("a statement is compared, and an operator applies it", async () => {
    const paid = await refund({ crossReference: newSale(), amount: 4200 });
    const doubted = await refund({ crossReference: newSale("paysWithHtml"), amount: 6499 });
    const absent = await refund({ crossReference: newSale(), amount: 1999, reference: "RMA-7702" });
    const [elsewhere, now] = [newSale(), new Date().toISOString()];
    const rows = [
      ["Date", "Type", "Cross reference", "Amount", "Reference"],
      [now, MARKUP.replaceAll('"', "'"), newSale(), "80.00", newSale()],
      [now, "Credit", paid.crossReference, "42.00", paid.gatewayReference],
      [now, "Credit", doubted.crossReference, "64.99", newSale()],
      [now, "Credit", elsewhere, "5.00", newSale()],
    ];
    const tab = await open("/statements", options, "auditor");
    const { page, shows, tabTo, button, inspect } = tab;
    async function compare() {
      await drop(tab, "december.tsv", rows);
      await shows("No row is a paid refund.");
      await tabTo(page.getByText("Change how it is read", { exact: true }));
      await tab.fill({ "Its word for a refund": "Credit" });
      await inspect("statement-choices");
      await page.keyboard.press("Enter");
      await tabTo(button("Compare 3 rows with our records"));
      await shows("It will be resolved as paid.");
    }
    await compare();
    expect(await button("Apply 2 changes").count()).toBe(0);

    await tab.press("Sign out");
    await tab.signIn("finance-1");
    await compare();
    await shows(absent.crossReference);
    await inspect("statement-preview");
    await tabTo(button("Apply 2 changes"));
    await shows("2 of 2 changes made.");
    expect(await as("auditor").get(doubted.id)).toMatchObject({
      status: "succeeded",
      case: { state: "closed" },
    });
    expect((await as("auditor").sale(elsewhere)).refunds).toMatchObject([{ origin: "outside", amount: 500 }]);
    expect(netpg.sentFor(elsewhere)).toBe(0);
  });
});

test("a run shows its progress, can be stopped, and is finished under the same name", async () => {
  const sale = newSale();
  const tab = await open("/bulk");
  await drop(tab, "parts.tsv", [
    ["Sale", "Amount"],
    ...["1.00", "2.00", "3.00"].map((amount) => [sale, amount]),
  ]);
  const run = async (button) => {
    await preview(tab, "parts");
    await tab.fill({ "Total of the ticked rows": "6" });
    await tab.press(button);
  };
  const { promise: stopped, resolve: release } = Promise.withResolvers();
  const slow = { pays: true, answer: (...reply) => stopped.then(() => SCENARIOS.success.answer(...reply)) };
  netpg.script = (form) => (form.get("amount") === "200" ? slow : undefined);

  await run("Pay 3 refunds, £6.00");
  await tab.shows("Refunding: 1 of 3");
  await expect.poll(() => netpg.sentFor(sale)).toBe(2);
  await tab.inspect("bulk-progress");
  await tab.press("Stop");
  release();
  await tab.shows("The run ended early. You stopped it.");
  expect(netpg.paidOn(sale)).toEqual([100, 200]);
  await run("Pay 1 refund, £3.00");
  await tab.shows("Every ticked row is paid.");
  // The results would be lost if a row opened in this tab.
  const [beside] = await Promise.all([
    tab.page.waitForEvent("popup"),
    tab.rows().last().getByText("Paid").click(),
  ]);
  await beside.getByText("Refund of £3.00").waitFor();
  expect(netpg.paidOn(sale)).toEqual([100, 200, 300]);
});

test("a batch whose tab is closed shows as unfinished, and its list is held under another name", async () => {
  const sale = newSale();
  const rows = (prefix) => [
    ["Sale", "Amount", "Reference"],
    ...[1, 2, 3].map((n) => [sale, `${n}.00`, prefix + n]),
  ];
  const { promise: closed, resolve: release } = Promise.withResolvers();
  const slow = { pays: true, answer: (...reply) => closed.then(() => SCENARIOS.success.answer(...reply)) };
  netpg.script = (form) => (form.get("amount") === "200" ? slow : undefined);
  const first = await open("/bulk");
  await drop(first, "tour.tsv", rows("A"));
  await preview(first, "tour");
  await first.fill({ "Total of the ticked rows": "6" });
  await first.press("Pay 3 refunds, £6.00");
  await expect
    .poll(async () => (await as("auditor").status()).unfinishedBatches, { timeout: 10_000 })
    .toMatchObject([{ name: "tour", left: 2 }]);
  await first.page.close();
  release();
  netpg.script = undefined;

  const tab = await open("/bulk", SCREENS[1].options, "finance-2");
  await tab.shows("Batch tour has 2 of 3 rows left.");
  await drop(tab, "tour (1).tsv", rows("B"));
  await preview(tab, "tour-2");
  await tab.shows("This list repeats batch tour, so it is held.");
  await tab.inspect("bulk-unfinished");
  await tab.page.getByLabel("owed the same again as batch tour").check();
  await tab.press("Preview again");
  await tab.button("Pay 3 refunds, £6.00").waitFor();
  await tab.press("Nothing more is owed");
  await tab.page.getByText("rows left").waitFor({ state: "detached" });
  expect(netpg.paidOn(sale)).toEqual([100, 200]);
});

test.each(SCREENS)("a statement's warnings come before its success on a $screen", async ({ options }) => {
  const paid = await refund({ crossReference: newSale(), amount: 4200 });
  const [disputed, now] = [newSale(), new Date().toISOString()];
  const line = (sale, reference = newSale(), note = "") => [now, sale, "42.00", reference, note];
  const tab = await open("/statements", options);
  await drop(tab, "january.tsv", [
    ["Date", "Sale", "Amount", "Reference", "Note"],
    ...Array.from({ length: 21 }, () => line(newSale())),
    line(paid.crossReference, paid.gatewayReference),
    line(paid.crossReference),
    line(disputed, "", "Chargeback 4837"),
  ]);
  await tab.press("Compare 24 rows with our records");
  await tab.shows("Nothing in the file says that this is a refund.");
  await tab.page.getByText("Change how it is read").click();
  await tab.page.getByLabel("Type", { exact: true }).selectOption("None: every row is a refund");
  await tab.press("Read it again");
  await tab.press("Compare 24 rows with our records");
  await tab.button("Apply 23 changes").click();
  await tab.shows("23 of 23 changes made.");
  expect(await tab.page.locator("main").innerText()).toMatch(
    /Its sale is blocked.*second payout.*changes made/s,
  );
  await tab.inspect("statement-warnings");
  expect((await as("auditor").sale(disputed)).blocked).toBe(true);
});

test.each([
  ["an identical row", "15.00", "15"],
  ["a row with the same reference", "18.00", "18"],
])("a colleague who runs the file with other ticks does not pay for %s again", async (_, amount, total) => {
  const sale = newSale();
  const rows = [
    ["Sale", "Amount", "Reference"],
    [sale, "15.00", "T-3"],
    [sale, amount, "T-3"],
  ];
  const first = await open("/bulk");
  await drop(first, "tickets.tsv", rows);
  await tickOf(first, 2).uncheck();
  await tickOf(first, 3).check();
  await preview(first, `tickets-${sale}`);
  await pay(first, total);

  const second = await open("/bulk", {}, "finance-2");
  await drop(second, "tickets.tsv", rows);
  await preview(second, `tickets-${sale}`);
  await second.shows("No ticked row can be paid now.");
  expect(netpg.paidOn(sale)).toEqual([total * 100]);
});

test("a row starts unticked if its sale has a similar refund from elsewhere, and can be ticked", async () => {
  const sales = Array.from({ length: 6 }, () => newSale());
  const [byColleague, byShop, linked, otherAmount, unlike, identical] = sales;
  const first = await as("finance-2").createIntent({
    crossReference: byColleague,
    amount: 1599,
    reference: "10550",
  });
  await refund({ crossReference: byShop, amount: 1599, reference: "8841" });
  const offered = await link({ crossReference: linked, amount: 1599, reference: "8842" });
  await refund({ crossReference: otherAmount, amount: 1200, reference: "#ord-10553" });
  await refund({ crossReference: unlike, amount: 500, reference: "8843" });
  await refund({ crossReference: identical, amount: 1599, reference: "ORD-10555" });
  const tab = await open("/bulk");
  await drop(tab, "orders.tsv", [
    ["Sale", "Amount", "Reference"],
    ...sales.map((sale, i) => [sale, "15.99", `ORD-${10_550 + i}`]),
  ]);
  await preview(tab, "similar");
  expect(await untickedRows(tab)).toEqual([2, 3, 4, 5]);
  const notes = await tab.rows().allInnerTexts();
  expect(notes[0]).toMatch(new RegExp(`same amount: £15.99, reference 10550, by finance-2.*${first.paidBy}`));
  expect(notes[1]).toContain("same amount: £15.99, reference 8841");
  expect(notes[2]).toContain(offered.intent);
  expect(notes[3]).toContain("same reference: £12.00, reference #ord-10553");
  expect(notes[5]).toContain("Held back");
  await tab.inspect("bulk-similar");
  await pay(tab, "31.98");
  expect(sales.map(netpg.paidOn)).toEqual([[1599], [1599], [], [1200], [500, 1599], [1599]]);

  await tab.press("Preview again");
  await tickOf(tab, 3).check();
  await preview(tab, "similar");
  await pay(tab, "47.97");
  expect(sales.map(netpg.paidOn)).toEqual([[1599], [1599, 1599], [], [1200], [500, 1599], [1599]]);
});

test("a similar refund that is made after the preview holds its row, even one that was ticked", async () => {
  const [plain, ticked] = [newSale(), newSale()];
  await refund({ crossReference: ticked, amount: 1599, reference: "8851" });
  const tab = await open("/bulk");
  await drop(tab, "late.tsv", [
    ["Sale", "Amount", "Reference"],
    [plain, "15.99", "ORD-10570"],
    [ticked, "15.99", "ORD-10571"],
  ]);
  await preview(tab, "late");
  await tab.press("Tick anyway");
  await preview(tab, "late");
  await tab.button("Pay 2 refunds, £31.98").waitFor();
  await refund({ crossReference: plain, amount: 1599, reference: "8852" });
  await refund({ crossReference: ticked, amount: 1599, reference: "8853" });
  await pay(tab, "31.98");
  await tab.shows("Look at 2 rows below.");
  await tab.shows("reference 8853");
  expect([plain, ticked].map(netpg.paidOn)).toEqual([[1599], [1599, 1599]]);
});

test("a batch that was paid with no order numbers pays nothing when it is run with them", async () => {
  const sale = newSale();
  const rows = [
    ["Order No", "Sale", "Amount"],
    ["ORD-10560", sale, "15.00"],
  ];
  const tab = await open("/bulk");
  await drop(tab, "orders.tsv", rows);
  await answer(tab, "None of these");
  await preview(tab, "orders");
  await pay(tab, "15");
  await drop(tab, "orders.tsv", rows);
  await answer(tab, "Order No");
  await preview(tab, "orders");
  await tab.shows("No ticked row can be paid now.");
  await tab.inspect("bulk-held");
  expect(netpg.paidOn(sale)).toEqual([1500]);
});

test("rows under a heading that says not to pay start unticked, and the heading is quoted", async () => {
  const tab = await open("/bulk");
  await drop(tab, "list.tsv", [
    ["Sale", "Amount"],
    [newSale(), "45.00"],
    ["ALREADY REFUNDED - DO NOT PAY", ""],
    [newSale(), "30.00"],
  ]);
  await tab.shows("ALREADY REFUNDED - DO NOT PAY", ".notice");
  expect(await untickedRows(tab)).toEqual([4]);
});

test("overruling a column ticks its rows, but not those that are doubted for another reason", async () => {
  const [one, other] = [newSale(), newSale()];
  const tab = await open("/bulk");
  await drop(tab, "seats.tsv", [
    ["Sale", "Amount (each)", "Qty"],
    [one, "15.00", "3"],
    [other, "15.00", "2"],
    [other, "15.00", "2"],
  ]);
  await answer(tab, "None of these");
  await tab.shows("so the amount may not be what is owed");
  expect(await untickedRows(tab)).toEqual([2, 3, 4]);
  await tab.press("Tick anyway");
  await expect.poll(() => untickedRows(tab)).toEqual([4]);
});

test("in a long, wide list the unticked rows come first, and a tick outlasts its page", async () => {
  const headers = ["Name", "Email", "Town", "Postcode", "Event", "Seat", "Channel", "Agent"];
  const cells = [
    "Amara Okafor",
    "amara.okafor@example.com",
    "Leeds",
    "LS1 4AP",
    "The Nutcracker",
    "F12",
    "Web",
    "Priya",
  ];
  const rows = Array.from({ length: 150 }, (_, i) => [newSale(), "10.00", `ORD-${10_600 + i}`, ...cells]);
  const tab = await open("/bulk");
  await drop(tab, "all.tsv", [["Sale", "Amount", "Reference", ...headers], ...rows, rows[120]]);
  await tab.shows("150 of 151 rows ticked, £1,500.00");
  expect(await tab.rows().first().innerText()).toContain("It repeats row 122.");
  await tab.inspect("bulk-wide");
  await tab.press("Next");
  await tickOf(tab, 60).uncheck();
  await tab.press("Previous");
  await tab.shows("149 of 151 rows ticked, £1,490.00");
  expect(await untickedRows(tab)).toEqual([152]);
});

test("a workbook's struck-out rows are a question", async () => {
  const rows = [
    ["Sale", "Amount"],
    [newSale(), { v: "45.5" }],
    [
      { v: "1002", s: 1 },
      { v: "90", s: 1 },
    ],
  ];
  const styles = `<styleSheet><fonts><font/><font><strike/></font></fonts>
    <cellXfs><xf fontId="0"/><xf fontId="1"/></cellXfs></styleSheet>`;
  const buffer = Buffer.from(workbook({ List: rows }, { "xl/styles.xml": styles }));
  const tab = await open("/bulk");
  await tab.page
    .locator("[type=file]")
    .setInputFiles({ name: "list.xlsx", mimeType: "application/zip", buffer });
  await tab.shows(/struck out.*row 3|row 3.*struck out/i);
  await tab.inspect("bulk-struck");
  await tab.page.locator("[value=skip]").check();
  await tab.press("Continue");
  await tab.shows("1 refund, £45.50 in all");
});

test("a filtered workbook is a question, and its total is checked", async () => {
  const tab = await open("/bulk");
  await tab.page.locator("[type=file]").setInputFiles(fixture("hidden-rows"));
  await tab.page.getByLabel("Read them like the other rows").check();
  await tab.press("Continue");
  await answer(tab, "None of these");
  await tab.shows("but the rows above it come to 320.25");
  await tab.shows("3 refunds, £320.25 in all");
});

test("bad rows and files are refused, and other choices void a preview", async () => {
  const tab = await open("/bulk");
  await drop(tab, "bad.tsv", [
    ["Sale", "Amount"],
    ["<b>1</b>", "5.00"],
    [newSale(), "6.00"],
  ]);
  await tab.shows("1 row cannot be used.");
  await tab.shows("<b>1</b>", "tbody");
  await tab.inspect("bulk-bad-rows");
  expect(await tab.button("Preview").count()).toBe(0);
  await drop(tab, "letter.pdf", [["%PDF-1.7"]]);
  await tab.shows("This is not a CSV, TSV or XLSX file.");

  await drop(tab, "two.tsv", [
    ["Sale", "Amount", "Agreed"],
    [newSale(), "6.00", "4.50"],
  ]);
  await answer(tab, "None of these");
  await preview(tab, "two");
  await tab.page.getByText("Change how it is read").click();
  await tab.page.getByLabel("Amount", { exact: true }).selectOption("Agreed");
  await tab.press("Read it again");
  await tab.shows("1 refund, £4.50 in all");
  expect(await tab.page.getByRole("button", { name: "Pay" }).count()).toBe(0);
});

test("a workbook is dragged onto the page, and its sheet is chosen", async () => {
  const path = join(scratch(), "refunds.xlsx");
  const sheet = (amount) => [
    ["Sale", "Amount"],
    [newSale(), { v: amount }],
  ];
  writeFileSync(path, workbook({ March: sheet("1.5"), April: sheet("8.1999999999999993") }));
  const { page, press, shows } = await open("/bulk");
  const { x, y } = await page.locator(".drop").boundingBox();
  const devtools = await page.context().newCDPSession(page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await devtools.send("Input.dispatchDragEvent", { type, x: x + 300, y: y + 50, data });
  }
  await page.getByLabel("April").check();
  await press("Continue");
  await shows("1 refund, £8.20 in all");
});
