import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { cli } from "../support/runtime.ts";
import { csvFile, sales, startBulkService } from "./bulk-service.ts";

const { url, netpg } = await startBulkService();
const envOf = (name) => ({ NETPG_REFUNDS_URL: url, NETPG_REFUNDS_KEY: name });
const bulk = (name, ...args) => cli(["refunds", "bulk", ...args], { env: envOf(name) });
const resultsIn = (path) => parse(readFileSync(path), { bom: true, columns: true });

test("a run that is killed is finished by another operator, and each row is paid once", async () => {
  const all = sales(24);
  const rows = [...all, all[0], all[23]].map((sale) => `${sale},5.00`);
  const file = csvFile(["Sale,Amount", ...rows]);
  const output = `${file}.results`;
  const flags = ["--batch", "Recall", "--confirm-total", "130", "--output", output];

  const env = { ...process.env, ...envOf("ann") };
  const first = spawn(process.execPath, ["dist/cli.js", "refunds", "bulk", file, ...flags], { env });
  netpg.script = () => {
    if (netpg.ledger.length === 10) first.kill("SIGKILL");
    return { pays: true, answer: (...args) => setTimeout(SCENARIOS.success.answer, 150, ...args) };
  };
  expect(await once(first, "exit")).toEqual([null, "SIGKILL"]);
  expect(netpg.ledger.length).toBeLessThan(26);
  expect(new Set(resultsIn(output).map(({ status }) => status))).toEqual(new Set(["in_doubt"]));

  const resaved = csvFile(["Sale;Amount", ...rows.reverse().map((row) => row.replace(",5.00", ";5,0"))]);
  expect(await bulk("bob", resaved, ...flags)).toMatchObject({ code: 0 });
  expect(netpg.ledger.map((payout) => `${payout.crossReference},5.00`).sort()).toEqual(rows.sort());
  expect(new Set(resultsIn(output).map(({ status }) => status))).toEqual(new Set(["paid", "already_paid"]));
});

test.concurrent.for([
  ["a preview", "auditor", [], [], 0, "2 rows, GBP 1234.50 in all"],
  ["a viewer", "auditor", [], ["--confirm-total", "1234.50"], 1, "cannot pay"],
  ["a wrong total", "ann", [], ["--confirm-total", "123450"], 1, "comes to GBP 1234.50"],
  [
    "bad rows",
    "ann",
    ["1,0.00", "2,-5.00"],
    ["--confirm-total", "1234.50"],
    1,
    /Row 4: .*zero.*\n.*Row 5: .*negative/,
  ],
  [
    "results that cannot be written",
    "ann",
    [],
    ["--confirm-total", "1234.5", "--output", "."],
    1,
    "Cannot write",
  ],
  ["results over the file", "ann", [], ["--confirm-total", "1234.50", "--output", "FILE"], 1, "overwrite"],
])("nothing is sent for %s", async ([, name, more, flags, code, text]) => {
  const [a, b] = sales(2);
  const file = csvFile(["Sale,Amount", `${a},1000.00`, `${b},234.50`, ...more, "Total,1234.50"]);
  const ran = await bulk(name, file, "--batch", a, ...flags.map((flag) => flag.replace("FILE", file)));

  expect(ran.stdout + ran.stderr).toMatch(text);
  expect([ran.code, netpg.sentFor(a), netpg.sentFor(b)]).toEqual([code, 0, 0]);
});

test("a row in doubt exits 3, and the results stay text", async () => {
  netpg.script = undefined;
  const [[good], [doubtful]] = [sales(1), sales(1, "paysWithHtml")];
  const file = csvFile(["Sale,Amount,Reason", `${good},1000.00,=1+1`, `${doubtful},5.00,@x`]);
  const flags = ["--batch", good, "--confirm-total", "£1,005.00", "--output", `${file}.results`, "--json"];
  const { code, stdout } = await bulk("ann", file, ...flags);

  expect([code, JSON.parse(stdout).total]).toEqual([3, 100_500]);
  expect(resultsIn(`${file}.results`)).toMatchObject([
    { crossReference: `="${good}"`, reason: "'=1+1", status: "paid", amountDecimal: "1000.00" },
    { reason: "'@x", status: "in_doubt", refundId: expect.stringMatching(/^rf_/) },
  ]);
});

test("a list that speaks against some rows pays nothing until rows are chosen, and its results run again", async () => {
  netpg.script = undefined;
  const [owed, refunded] = sales(2);
  const file = csvFile([
    "Sale,Amount,Status",
    `${owed},45.00,To refund`,
    `${refunded},90.00,Already refunded`,
  ]);
  const pay = (path, total, ...flags) =>
    bulk("ann", path, "--batch", owed, "--confirm-total", total, ...flags);

  expect(await pay(file, "135")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Columns not read: 3 (Status)."),
    stderr: expect.stringMatching(/"Status" says "Already refunded" in row 3.*\n.*--only "Status=/),
  });
  const results = `${file}.results`;
  expect(await pay(file, "45", "--only", "Status=To refund", "--output", results)).toMatchObject({ code: 0 });
  expect(await pay(results, "45")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("already_paid"),
  });
  expect([netpg.paidOn(owed), netpg.paidOn(refunded)]).toEqual([[4500], []]);
});
