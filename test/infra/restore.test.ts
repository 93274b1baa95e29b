// Follows docs/restore.md, with a copy of the data folder as the backup.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { cli, OPERATOR, run, scratch, startNetpg, startService } from "../support/runtime.ts";

const [, SCRIPT] = /```js\n(.*?)```/s.exec(readFileSync("docs/restore.md", "utf8"));
const envOf = ({ url }) => ({ NETPG_REFUNDS_URL: url, NETPG_REFUNDS_KEY: OPERATOR });

test("after the refill, no refund that was paid in the gap is paid again", async () => {
  const netpg = await startNetpg();
  const order = (sale, more) => ({ crossReference: sale, amount: 500, reference: `order-${sale}`, ...more });
  const paidInGap = [
    [order("1"), "refused-then-paid"],
    [order("2"), "new"],
    [order("3"), "by-hand", OPERATOR],
    [order("4", { batch: "recall", onBehalfOf: "storefront" }), "row", OPERATOR],
  ];

  const old = await startService({ RECONCILE_INTERVAL_MS: "600000" }, netpg);
  await old.refund(order("9"), "before");
  const doubt = (await old.refund(order("999912"), "doubt")).body;
  netpg.script = () => SCENARIOS.accountNotActive;
  await old.refund(...paidInGap[0]);
  netpg.script = undefined;
  const backup = scratch();
  cpSync(old.dataDir, backup, { recursive: true });

  for (const call of paidInGap) expect((await old.refund(...call)).status).toBe(201);
  await old.operate(doubt.id, "resolve", { outcome: "succeeded", note: "NetPG confirms" });
  const lost = (await old.refund(order("999913"), "doubt-in-gap")).body;
  const exported = join(scratch(), "before.json");
  writeFileSync(exported, (await cli(["refunds", "export", "--json"], { env: envOf(old) })).stdout);
  await old.stop();
  const sent = netpg.requests.length;

  const stopped = await startService({ DATA_DIR: backup, REFUNDS_STOPPED: "true" }, netpg);
  expect((await stopped.refund(...paidInGap[1])).body.code).toBe("refunds_stopped");
  const args = ["--input-type=module", "-", exported];
  const refill = () => run(process.execPath, args, { env: envOf(stopped), input: SCRIPT });
  const stdout = `${lost.id} not recorded: it was unknown\n${doubt.id} differs: it was succeeded, and ${doubt.id} is unknown\n`;
  expect([await refill(), await refill()]).toEqual(Array(2).fill({ code: 0, stdout, stderr: "" }));
  await stopped.stop("SIGINT");

  const resumed = await startService({ DATA_DIR: backup, DUPLICATE_WINDOW_SECONDS: "0" }, netpg);
  for (const call of paidInGap) {
    const { body } = await resumed.refund(...call);
    expect(body).toMatchObject({ code: "idempotency_key_reused", existing: { status: "succeeded" } });
  }
  expect(netpg.requests).toHaveLength(sent);
});
