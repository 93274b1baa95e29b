import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { problem } from "../../functions/http/problems.ts";
import { cli, kept, newSale, OPERATOR, scratch, startService } from "../support/runtime.ts";
import { freePort, startRecorder } from "../support/servers.ts";

const { url, refund, netpg } = await startService();
const refunds = (...args) =>
  cli(["refunds", ...args], { env: { NETPG_REFUNDS_URL: url, NETPG_REFUNDS_KEY: OPERATOR } });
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

test("create exits 1 only when it knows that nothing was paid", async () => {
  expect(await create(newSale(), "12.50")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("1250 for 12.50"),
  });
  expect(await create(newSale(), "5", "--url", `http://127.0.0.1:${await freePort()}`)).toMatchObject({
    code: 3,
  });
});

test.each(["request_in_progress", "internal_error", "store_unavailable", "not_configured"])(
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

test("a case is listed, shown, acknowledged and resolved", async () => {
  const created = await create(newSale("999913"), "5", "--json");
  const { id } = JSON.parse(created.stdout);
  expect(created.code).toBe(3);

  expect((await refunds("list", "--case", "open")).stdout).toMatch(
    new RegExp(`^ID +CREATED.*\n${id} .*unknown, open`),
  );
  expect((await refunds("show", id)).stdout).toContain("To: support@ukfast.net");
  expect((await refunds("acknowledge", id)).stdout).toContain("unknown, acknowledged");
  const resolved = await refunds("resolve", id, "--outcome", "succeeded", "--note", "Confirmed", "--json");
  expect(JSON.parse(resolved.stdout)).toMatchObject({ status: "succeeded", case: { state: "closed" } });
  expect(await refunds("show", "rf_none")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not_found"),
  });
});

test("export joins the pages into one file", async () => {
  await Promise.all(
    Array.from({ length: 105 }, () => refund({ crossReference: newSale(), amount: 1, reference: "bulk" })),
  );
  const file = join(scratch(), "refunds.csv");
  await refunds("export", "--reference", "bulk", "--output", file);
  const csv = readFileSync(file, "utf8");
  const ids = parse(csv, { bom: true, columns: true }).map(({ id }) => id);

  expect(csv.lastIndexOf("\ufeff")).toBe(0);
  expect([ids.length, new Set(ids).size]).toEqual([105, 105]);
});
