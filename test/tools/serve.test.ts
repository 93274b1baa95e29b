import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startDynamo } from "../../tools/local/dynamo.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { cli, kept, run, STOREFRONT, scratch, serve, startService } from "../support/runtime.ts";
import { startProxy } from "../support/servers.ts";

const QUICK = { NETPG_TIMEOUT_MS: "1000" };

test.concurrent("killed while NetPG pays: one payout, an unknown, an alert, a resolution, and the hold lifts", async ({
  expect,
}) => {
  const first = await startService(QUICK);
  const { netpg, dataDir } = first;
  const request = { crossReference: "1001", amount: 600, saleAmount: 1000 };
  netpg.script = () => ({ pays: true, answer: () => first.stop("SIGKILL") });
  await expect(first.refund(request, "order-1")).rejects.toThrow();
  await first.stop();
  netpg.script = undefined;

  const second = await startService({ ...QUICK, DATA_DIR: dataDir }, netpg);
  await expect
    .poll(async () => (await second.refund(request, "order-1")).status, { interval: 500 })
    .toBe(202);
  const { id } = (await second.refund(request, "order-1")).body;
  await expect.poll(() => second.alertsAbout(`refunds/${id}`)).toHaveLength(1);
  const rest = { crossReference: "1001", amount: 400 };
  expect((await second.refund(rest)).body.code).toBe("sale_on_hold");
  expect(netpg.paidOn("1001")).toEqual([600]);

  const resolution = {
    outcome: "succeeded",
    note: "NetPG confirms",
    gatewayReference: netpg.ledger[0].reference,
  };
  expect((await second.operate(id, "resolve", resolution)).body).toMatchObject({
    status: "succeeded",
    gatewayReference: "900001",
  });
  expect((await second.refund(rest)).status).toBe(201);
  expect(netpg.paidOn("1001")).toEqual([600, 400]);
});

test.concurrent("DynamoDB fails after NetPG answers: the caller is told, and the queue records it", async ({
  expect,
}) => {
  const dynamo = kept(await startProxy(kept(await startDynamo()).url));
  const { refund, get, netpg } = await startService({ ...QUICK, DYNAMODB_ENDPOINT: dynamo.url });
  netpg.script = () => {
    dynamo.fault = () => "refuse";
  };
  const { status, body } = await refund({ crossReference: "1", amount: 5 });
  expect([status, body.gatewayReference]).toEqual([201, "900001"]);

  expect((await refund({ crossReference: "2", amount: 5 })).body.code).toBe("store_unavailable");
  expect((await get(`/v1/refunds/${body.id}`)).body.code).toBe("store_unavailable");
  expect(netpg.requests).toHaveLength(1);

  dynamo.fault = undefined;
  const stored = async () => (await get(`/v1/refunds/${body.id}`)).body;
  await expect.poll(stored).toMatchObject({ status: "succeeded", gatewayReference: "900001" });
});

test.concurrent("the printed curl line makes a refund, which is there after a restart", async () => {
  const paste = async ({ output }) => (await run("sh", ["-c", /^curl .*/m.exec(output())[0]])).stdout;
  const first = await serve();
  const made = await paste(first);
  expect(made).toMatch(/^HTTP\/1.1 201/);
  await first.stop("SIGINT");

  const again = await paste(await serve({ DATA_DIR: first.dataDir }));
  expect(again).toContain("idempotent-replayed: true");
  const bodyOf = (reply) => JSON.parse(reply.split("\r\n").at(-1));
  expect(bodyOf(again)).toEqual({ ...bodyOf(made), replayed: true });
});

test.concurrent("a refund under way at Ctrl-C is finished first", async () => {
  const { netpg, refund, stop } = await startService();
  const answer = (...args) => {
    stop("SIGINT");
    setTimeout(SCENARIOS.success.answer, 300, ...args);
  };
  netpg.script = () => ({ pays: true, answer });
  expect((await refund({ crossReference: "1", amount: 5 })).status).toBe(201);
});

test.concurrent("a taken port, a taken data folder and damaged keys are each named", async () => {
  const { url, dataDir } = await serve();
  await expect(serve({ PORT: new URL(url).port })).rejects.toThrow(/Port \d+ cannot be used/);
  await expect(serve({ DATA_DIR: dataDir })).rejects.toThrow(/Another instance may be using/);
  const damaged = scratch();
  writeFileSync(join(damaged, "keys.json"), "{");
  await expect(serve({ DATA_DIR: damaged })).rejects.toThrow(/keys.json cannot be read/);
});

test.concurrent("bad options are all named, and no value is quoted", async () => {
  const env = { NETPG_URL: "ftp://127.0.0.1/", WEBHOOK_SECRET: "not base64!", NETPG_TIMEOUT_MS: "20s" };
  const { code, stderr } = await cli(["serve", "--port", "70000"], { env });
  expect(code).toBe(1);
  for (const name of [...Object.keys(env), "--port"]) expect(stderr).toContain(name);
  expect(stderr).not.toContain("not base64!");
});

test.concurrent("a data folder from before viewers and statements keeps its keys, and gains both", async () => {
  const dataDir = scratch();
  const keys = { storefrontKey: STOREFRONT, operatorKey: "an-operator", webhookSecret: "whsec_AAAA" };
  const payout = { reference: "900001", crossReference: "77", amount: 5, at: "2026-03-01T10:00:00.000Z" };
  writeFileSync(join(dataDir, "keys.json"), JSON.stringify(keys));
  writeFileSync(join(dataDir, "netpg-ledger.jsonl"), `${JSON.stringify(payout)}\n`);
  const read = (name) => readFileSync(join(dataDir, name), "utf8");

  const { refund, output } = await serve({ DATA_DIR: dataDir });
  expect((await refund({ crossReference: "78", amount: 1250 })).status).toBe(201);
  expect(JSON.parse(read("keys.json"))).toEqual({
    ...keys,
    viewerKey: /Viewer key +(\S+)/.exec(output())[1],
  });
  expect(read("netpg-statement.csv").split("\n")).toEqual([
    "Date,Type,Sale,Reference,Amount,Currency",
    "2026-03-01T10:00:00.000Z,Refund,77,900001,0.05,GBP",
    expect.stringMatching(/^\S+Z,Refund,78,900002,12\.50,GBP$/),
    "",
  ]);
});
