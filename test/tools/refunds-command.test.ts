import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { problem } from "../../functions/http/problems.ts";
import { failed, lost, refusal, scripted } from "../client/scripted.ts";
import { cli, kept, newSale, OPERATOR, scratch, startService } from "../support/runtime.ts";
import { closedPort, startRecorder } from "../support/servers.ts";

const { url, refund, netpg } = await startService();
const command = (...args) => cli(args, { env: { NETPG_REFUNDS_URL: url, NETPG_REFUNDS_KEY: OPERATOR } });
const refunds = (...args) => command("refunds", ...args);
const create = (sale, ...args) =>
  refunds("create", "--cross-reference", sale, "--idempotency-key", sale, "--amount", ...args);

test("create pays once, and prints users' text harmlessly", async () => {
  const sale = newSale();
  for (const _ of [1, 2]) {
    const { code, stdout } = await create(sale, "1250", "--reason", "red\u001b[31m");
    expect(code).toBe(0);
    expect(stdout).toMatch(/amount +GBP 12.50\nstatus +succeeded[\s\S]*red \[31m/);
  }
  expect(netpg.paidOn(sale)).toEqual([1250]);
});

test("create takes any key that the API does", async () => {
  const crossReference = newSale();
  const { body } = await refund({ crossReference, amount: 5 }, "refund-null", OPERATOR);
  expect((await create(crossReference, "5", "--idempotency-key", "refund-null")).stdout).toContain(body.id);
});

test("create exits 1 only when it knows that nothing was paid", async () => {
  expect(await create(newSale(), "12.50")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("1250 for 12.50"),
  });
  expect(await create(newSale(), "5", "--url", `http://127.0.0.1:${await closedPort()}`)).toMatchObject({
    code: 3,
  });
});

test.concurrent.each(["request_in_progress", "internal_error", "store_unavailable", "not_configured"])(
  "create exits 3 on %s, since an earlier attempt may have paid",
  async (code) => {
    const { statusCode, headers, body } = problem(code);
    const api = kept(await startRecorder((response) => response.writeHead(statusCode, headers).end(body)));
    expect(await create(newSale(), "5", "--url", api.url)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining(code),
    });
  },
);

test.concurrent.each([
  ["a lost reply, then a 401", 3, [lost, refusal(401, "unauthorized")]],
  ["a retryable failure", 1, [refusal(503, "gateway_unreachable", { refund: failed(true) })]],
])("after %s, create exits %d", async (_, code, replies) => {
  expect(await create(newSale(), "5", "--url", (await scripted(replies)).url)).toMatchObject({ code });
});

test("an outside refund counts in the sale, the totals and the figure in a refusal", async () => {
  const sale = newSale();
  await refund({ crossReference: sale, amount: 500, saleAmount: 2000 });
  const outside = ["--cross-reference", sale, "--amount", "500", "--note", "In NetPG's pages"];
  const recorded = await refunds(
    "record-outside",
    ...outside,
    "--idempotency-key",
    `o-${sale}`,
    "--on-behalf-of",
    "storefront",
  );
  expect(recorded.stdout).toMatch(/client +storefront[\s\S]*origin +outside/);

  const [refused, shown, totals, status] = await Promise.all([
    create(sale, "1001"),
    command("sales", "show", sale),
    command("totals", "--days", "2", "--time-zone", "Europe/London"),
    command("status"),
  ]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("GBP 10.00 is left") });
  expect(shown.stdout).toMatch(/refunded +GBP 10.00\n.*\npaid or on its way +GBP 10.00\nleft +GBP 10.00/);
  expect(totals.stdout).toMatch(/^DAY \(Europe.London\).*\n.*\n.*\ntotal +GBP \d+\.\d\d \(\d+\)/);
  expect(status.stdout).toMatch(/^gateway +ok\n/);
  expect(netpg.paidOn(sale)).toEqual([500]);
});

test("a case is listed, shown, acknowledged, resolved and corrected", async () => {
  const created = await create(newSale("paysWithHtml"), "5", "--json");
  const { id } = JSON.parse(created.stdout);
  expect(created.code).toBe(3);

  expect((await refunds("list", "--case", "open")).stdout).toMatch(
    new RegExp(`^ID +CREATED.*\n${id} .*unknown, open`),
  );
  expect((await refunds("show", id)).stdout).toContain("To: support@ukfast.net");
  expect((await refunds("acknowledge", id)).stdout).toContain("unknown, acknowledged");
  const resolved = await refunds("resolve", id, "--outcome", "succeeded", "--note", "Confirmed", "--json");
  expect(JSON.parse(resolved.stdout)).toMatchObject({ status: "succeeded", case: { state: "closed" } });

  const { version } = JSON.parse(resolved.stdout);
  const correct = (seen) =>
    refunds("correct", id, "--outcome", "failed", "--note", "Bounced", "--version", seen);
  expect(await correct(version - 1)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`at version ${version}`),
  });
  expect((await correct(version)).stdout).toMatch(/status +failed[\s\S]*corrected +Bounced/);
  expect(await refunds("show", "rf_none")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not_found"),
  });
});

test("an outside refund that was corrected to failed is recorded again, and takes a note", async () => {
  const sale = newSale();
  const flags = ["--cross-reference", sale, "--amount", "5", "--gateway-reference", "77", "--note", "Seen"];
  const record = async (key) =>
    JSON.parse((await refunds("record-outside", ...flags, "--idempotency-key", key, "--json")).stdout);
  const first = await record(`${sale}-1`);
  const corrected = await refunds("correct", first.id, "--outcome", "failed", "--note", "A slip");
  expect(corrected).toMatchObject({ code: 0, stderr: "" });

  const again = await record(`${sale}-2`);
  expect(again).toMatchObject({ status: "succeeded", gatewayReference: "77" });
  expect((await refunds("note", again.id, "--note", "Trace 4471")).stdout).toMatch(/noted +Trace 4471/);
});

test("export joins the pages into one file", async () => {
  // A few at a time, since an emulator that is short of CPU lets a burst time out.
  for (let made = 0; made < 105; made += 7) {
    await Promise.all(
      Array.from({ length: 7 }, () => refund({ crossReference: newSale(), amount: 1, reference: "bulk" })),
    );
  }
  const file = join(scratch(), "refunds.csv");
  await refunds("export", "--q", "BULK", "--time-zone", "Asia/Tokyo", "--output", file);
  const csv = readFileSync(file, "utf8");
  const rows = parse(csv, { bom: true, columns: true });
  const ids = rows.map(({ id }) => id);

  expect(csv.lastIndexOf("\ufeff")).toBe(0);
  expect([ids.length, new Set(ids).size]).toEqual([105, 105]);
  const hoursAhead = (row) => (Date.parse(`${row.createdAtLocal}Z`) - Date.parse(row.createdAt)) / 3_600_000;
  expect(new Set(rows.map((row) => Math.round(hoursAhead(row))))).toEqual(new Set([9]));
  expect((await refunds("export", "--time-zone", "BST")).stderr).toMatch(/--time-zone: .*Europe.London/);
});
