import { expect, test } from "vitest";
import { lost, refusal, reply, scripted } from "../client/scripted.ts";
import { createDesk } from "../support/desk.ts";
import { cli, newSale } from "../support/runtime.ts";

const d = await createDesk();
const command = (...args) => cli(args, { env: { NETPG_REFUNDS_URL: d.url, NETPG_REFUNDS_KEY: "ann" } });
const create = (sale, ...args) =>
  command("intents", "create", "--cross-reference", sale, "--amount", "1250", "--reference", "R-1", ...args);
const owed = (scenario) => ({ crossReference: newSale(scenario), amount: 1250, reference: "R-1" });
const saying = (code, stream, pattern) => ({ code, [stream]: expect.stringMatching(pattern) });

test("an intent made in an outage exits 3, shows as owed, and is paid once", async () => {
  const sale = newSale();
  await d.post("/v1/batches", "bob", { name: "recall", rows: 150, left: 40 });
  const { code, stdout } = await d.inOutage(() => create(sale, "--json"));
  const { id } = JSON.parse(stdout);
  expect(code).toBe(3);

  const [status, list] = await Promise.all([
    command("status"),
    command("intents", "list", "--waiting-for", "gateway"),
  ]);
  expect(status.stdout).toMatch(
    /cannot be reached[\s\S]*owed +1 \(GBP 12.50\), 0 .*\n.*recall: 40 of 150 rows/,
  );
  expect(list.stdout).toMatch(new RegExp(`^ID .*\n${id} .*GBP 12.50 +waiting for gateway.*\n$`));

  await d.send();
  expect(await create(sale)).toMatchObject(saying(0, "stdout", /status +paid[\s\S]*ann +asked/));
  expect(d.netpg.paidOn(sale)).toEqual([1250]);
});

test("create exits 1 on a refusal, but 3 if a request may have got through", async () => {
  const { url } = await scripted([lost, refusal(401, "unauthorized")]);
  expect(await Promise.all([create(newSale("exceedsSale")), create(newSale(), "--url", url)])).toMatchObject([
    saying(1, "stdout", /status +declined/),
    saying(3, "stderr", /do not pay it another way/),
  ]);
});

test("a block holds an intent, which is paid once the sale is unblocked", async () => {
  const body = owed();
  const sale = body.crossReference;
  const id = (await d.link(body)).body.intent;
  expect((await command("sales", "block", sale, "--note", "Chargeback\u001b[31m")).stdout).toMatch(
    new RegExp(`it is blocked\nblocked .* by ann: Chargeback \\[31m[\\s\\S]*LIVE INTENT.*\n${id} .*offered`),
  );
  expect(await command("intents", "pay", id)).toMatchObject(saying(3, "stdout", /cause +blocked/));
  expect(d.netpg.paidOn(sale)).toEqual([]);
  await command("sales", "unblock", sale, "--note", "Dispute won");
  await d.send();
  expect(await command("intents", "cancel", id, "--note", "Late")).toMatchObject(
    saying(1, "stderr", /not_cancellable/),
  );
  expect(d.netpg.paidOn(sale)).toEqual([1250]);
});

test("a lost dispute is recorded with the amount that the block was given", async () => {
  const sale = newSale();
  expect((await command("sales", "block", sale, "--note", "Bank", "--amount", "3000")).stdout).toMatch(
    /disputed +GBP 30.00/,
  );
  expect((await command("sales", "unblock", sale, "--note", "Bank", "--outcome", "lost")).stdout).toMatch(
    /refunded +GBP 30.00[\s\S]*unblocked \(lost\)/,
  );
});

test("--already-refunded refuses a refund whose asker did not know of the sale's others", async () => {
  const sale = newSale();
  await d.outside({ crossReference: sale, amount: 500 });
  expect(await create(sale, "--already-refunded", "0")).toMatchObject(
    saying(1, "stderr", /sale_changed.*£5.00/),
  );
  expect((await create(sale, "--already-refunded", "500")).code).toBe(0);
  expect(d.netpg.paidOn(sale)).toEqual([1250]);
});

/** An intent that waited through an outage, in which staff paid its customer by transfer. */
async function maybePaid() {
  const { body: intent } = await d.inOutage(() => d.ask(owed()));
  const sale = intent.crossReference;
  const { body: transfer } = await d.outside({ crossReference: sale, amount: 1645, reference: "BACS-9" });
  return { intent, sale, transfer };
}

test("at a terminal, pay shows the warning and the other refund, and sends only on a yes", async () => {
  const { intent, sale, transfer } = await maybePaid();
  const NODE_OPTIONS = "--import=data:text/javascript,process.stdin.isTTY=true";
  const env = { NETPG_REFUNDS_URL: d.url, NETPG_REFUNDS_KEY: "ann", NODE_OPTIONS };
  const answering = (input, ...args) => cli(["intents", "pay", intent.id, ...args], { env, input });

  const warned = new RegExp(
    `May already be paid.*\n +${transfer.id} .*16.45.*BACS-9.*\nPay GBP 12.50 for R-1`,
  );
  expect(
    await Promise.all([answering("\n"), answering(""), answering("y\n", "--version", intent.version)]),
  ).toMatchObject([
    saying(1, "stderr", warned),
    saying(1, "stderr", /Nothing was sent/),
    saying(1, "stderr", /intent_changed/),
  ]);
  expect(d.netpg.paidOn(sale)).toEqual([]);
  expect((await answering("y\n")).code).toBe(0);
  expect(d.netpg.paidOn(sale)).toEqual([1250]);
});

test("at a terminal, pay still asks when the service is release 0.3, which sends no `alike`", async () => {
  const intent = {
    id: "ri_1",
    status: "waiting",
    cause: "possible_duplicate",
    amount: 1250,
    currency: "GBP",
  };
  const { url } = await scripted([reply(200, intent)]);
  const NODE_OPTIONS = "--import=data:text/javascript,process.stdin.isTTY=true";
  const env = { NETPG_REFUNDS_URL: url, NETPG_REFUNDS_KEY: "ann", NODE_OPTIONS };
  expect(await cli(["intents", "pay", intent.id], { env, input: "n\n" })).toMatchObject(
    saying(1, "stderr", /Pay GBP 12.50 for ri_1 anyway.*Nothing was sent/),
  );
});

test("settle marks an intent as paid by another refund, and sends nothing", async () => {
  const { intent, sale, transfer } = await maybePaid();
  expect(
    await command("intents", "settle", intent.id, "--refund", transfer.id, "--note", "With postage"),
  ).toMatchObject(saying(0, "stdout", new RegExp(`status +paid[\\s\\S]*paidBy +${transfer.id}`)));
  await d.send();
  expect(d.netpg.paidOn(sale)).toEqual([]);
});

test("a finding says that the shop was not told, and never tells an operator to refund anew", async () => {
  const body = owed("paysWithHtml");
  const [unheard, heard] = await Promise.all([d.direct(body, "k", "till"), d.direct(owed("paysWithHtml"))]);
  const resolve = ({ body }) => command("refunds", "resolve", body.id, "--outcome", "failed", "--note", "No");
  const [first, second] = await Promise.all([unheard, heard].map(resolve));
  const [{ id, version }] = await d.intentsOn(body.crossReference);

  expect([first.stderr, second.stderr]).toEqual([expect.stringContaining("till has not been told"), ""]);
  expect(first.stdout).toContain(`Do not make a new refund: \`intents show ${id}\``);
  expect(first.stdout).not.toContain("new key");

  const cancel = (seen) => command("intents", "cancel", id, "--note", "Voucher", "--version", seen);
  expect(await cancel(version + 1)).toMatchObject(saying(1, "stderr", `at version ${version}`));
  expect(await cancel(version)).toMatchObject(saying(0, "stdout", /status +cancelled/));
});
