// Plays each row of "What staff see" in docs/platforms.md, against real Vendure.
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { OTHER_SECRET, signed } from "../client/signed.ts";
import { newSale, run } from "../support/runtime.ts";
import { DATABASES } from "./databases.ts";
import { startRefundService } from "./service.ts";
import { newShopFolder } from "./shop-folder.ts";
import { HANDLER, startVendure } from "./vendure.ts";

const JUST_MADE = /^Another refund of this payment has just been made/;
const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);

test("the handler compiles under strict TypeScript", async () => {
  const compilerOptions = {
    strict: true,
    module: "nodenext",
    experimentalDecorators: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    noEmit: true,
    types: ["node"],
    paths: { "netpg-refunds/client": [resolve("tools/client/index.ts")] },
  };
  const cwd = newShopFolder({ "handler.ts": HANDLER, "tsconfig.json": JSON.stringify({ compilerOptions }) });
  const result = await run(process.execPath, [resolve("node_modules/typescript/bin/tsc")], { cwd });
  expect(result).toMatchObject({ code: 0, stdout: "" });
});

describe.each(Object.keys(DATABASES))("Vendure on %s", (name) => {
  let [service, desk, vendure] = [];
  beforeAll(async () => {
    service = await startRefundService();
    desk = service.desk;
    vendure = await startVendure(await DATABASES[name](), service.env);
    service.webhook.url = vendure.webhookUrl;
  });

  const newOrder = (scenario) => vendure.placeOrder(newSale(scenario));
  const intentOf = async (order) => (await desk.intentsOn(order.sale))[0];
  const postEvent = async (data, secret = service.webhook.secret) => {
    const request = signed(data, { secrets: [secret], subject: "refund_intent" });
    return (await fetch(vendure.webhookUrl, { method: "POST", ...request })).status;
  };

  /** Lets the service send whatever waits and deliver its events. Then both sides' books must agree. */
  async function expectBooks(order, payouts, refunds) {
    await desk.send(20_000);
    await desk.reconcile();
    expect(desk.netpg.paidOn(order.sale)).toEqual(payouts);
    expect(await order.refunds()).toEqual(refunds);
    const settled = refunds.filter((refund) => refund.endsWith("Settled"));
    expect(sum(settled.map((refund) => Number.parseInt(refund, 10)))).toBe(sum(payouts));
  }

  test("paid at once", async () => {
    const order = await newOrder();
    expect(await order.refund(1250)).toBe("Settled");
    expect(await intentOf(order)).toMatchObject({ reference: `${order.code}-0-0`, saleAmount: 5000 });
    await expectBooks(order, [1250], ["1250 Settled"]);
  });

  test("a decline says why, and the same refund can be asked for again", async () => {
    const order = await newOrder();
    expect(await desk.playing(SCENARIOS.invalidCrossReference, () => order.refund(1250))).toBe("Failed");
    expect(await order.notes()).toEqual([expect.stringContaining((await intentOf(order)).message)]);
    expect(await order.refund(1250)).toBe("Settled");
    await expectBooks(order, [1250], ["1250 Failed", "1250 Settled"]);
  });

  test("a lost reply, and another click", async () => {
    const order = await newOrder();
    expect(await service.losingReplies(() => order.refund(1250))).toMatch(/again .*is safe/);
    expect([desk.netpg.paidOn(order.sale), await order.refunds()]).toEqual([[1250], []]);
    expect(await postEvent(await intentOf(order))).toBe(503);
    expect(await order.refund(1250)).toBe("Settled");
    expect(await postEvent(await intentOf(order))).toBe(204);
    await expectBooks(order, [1250], ["1250 Settled"]);
  });

  test("a lost reply, and then a different amount", async () => {
    const order = await newOrder();
    await service.losingReplies(() => order.refund(1250));
    expect(await order.refund(1645)).toMatch(
      /^An earlier request for £12\.50 got through\. Refund exactly that/,
    );
    expect([await order.refund(1250), await order.refund(395)]).toEqual(["Settled", "Settled"]);
    await expectBooks(order, [1250, 395], ["1250 Settled", "395 Settled"]);
  });

  test.each([
    ["a double click", 1250],
    ["two people at once, with different amounts", 1645],
  ])("%s", async (_, otherAmount) => {
    const order = await newOrder();
    // The second click comes while the first waits for its reply.
    let second = null;
    const clickAgain = () => {
      second ??= order.refund(otherAmount);
      return sleep(1500);
    };
    expect(await service.intercepting(clickAgain, () => order.refund(1250))).toBe("Settled");
    expect(await second).toMatch(JUST_MADE);
    await expectBooks(order, [1250], ["1250 Settled"]);
  });

  test("a second click that comes after the first has been saved", async () => {
    const order = await newOrder();
    expect(await order.refund(1250)).toBe("Settled");
    expect(await order.refund(1250)).toMatch(JUST_MADE);
    await expectBooks(order, [1250], ["1250 Settled"]);
  });

  test("an outage, with a second click", async () => {
    const order = await newOrder();
    await desk.inOutage(async () => {
      expect(await order.refund(1250)).toBe("Pending");
      await order.letAMinutePass();
      expect(await order.refund(1250)).toMatch(JUST_MADE);
    });
    await expectBooks(order, [1250], ["1250 Settled"]);
  });

  test("two equal partial refunds, and a third with the same reason a minute later", async () => {
    const order = await newOrder();
    expect(await order.refund(1250, "Lid")).toBe("Settled");
    expect(await order.refund(1250, "Cup")).toBe("Settled");
    await order.letAMinutePass();
    expect(await order.refund(1250, "Cup")).toBe("Settled");
    await expectBooks(order, [1250, 1250, 1250], Array(3).fill("1250 Settled"));
  });

  test("a refund that staff made first, in the console", async () => {
    const order = await newOrder();
    await desk.ask({ crossReference: order.sale, amount: 1250, reference: "phoned in" }, "ann");
    expect(await order.refund(1645)).toMatch(/^This payment has had £12\.50 refunded outside Vendure/);
    expect(await order.refund(1645, "Already refunded")).toMatch(/has not paid that much/);
    expect(await order.refund(1250, "Already refunded")).toBe("Settled");
    expect(await order.refund(395)).toBe("Settled");
    await expectBooks(order, [1250, 395], ["1250 Settled", "395 Settled"]);
  });

  test("a cancelled refund fails with the operator's note, and can be asked for again", async () => {
    const order = await newOrder();
    await desk.inOutage(() => order.refund(1250));
    await desk.cancel((await intentOf(order)).id, { note: "Wait for the parcel" });
    await expectBooks(order, [], ["1250 Failed"]);
    expect(await order.notes()).toEqual([expect.stringContaining("Wait for the parcel")]);
    await order.refund(1250, "The parcel came");
    await expectBooks(order, [1250], ["1250 Failed", "1250 Settled"]);
  });

  test("a cancel that brings the order back to an earlier figure needs an operator", async () => {
    const order = await newOrder();
    await desk.inOutage(() => order.refund(1250, "Lid"));
    const first = await intentOf(order);
    await desk.inOutage(() => order.refund(1250, "Cup"));
    await desk.cancel(first.id);
    await expectBooks(order, [1250], ["1250 Failed", "1250 Settled"]);
    expect(await order.refund(395)).toMatch(/have an operator make it in the console/);
    await desk.ask(
      { crossReference: order.sale, amount: 395, reference: "post", alreadyRefunded: 1250 },
      "ann",
    );
    expect(await order.refund(395, "Already refunded")).toBe("Settled");
    await expectBooks(order, [1250, 395], ["1250 Failed", "1250 Settled", "395 Settled"]);
  });

  test("an operator's correction takes a refund back to Pending, and a stale event does not undo that", async () => {
    const order = await newOrder();
    await order.refund(1250);
    const paid = await intentOf(order);
    await desk.find(paid.paidBy, "correct", "failed");
    await desk.reconcile();
    expect(await order.refunds()).toEqual(["1250 Pending"]);
    expect([await postEvent(paid), await postEvent(paid, OTHER_SECRET)]).toEqual([204, 400]);
    expect(await order.refunds()).toEqual(["1250 Pending"]);
  });

  test("the scheduled task catches up when no event comes", async () => {
    const order = await newOrder();
    expect(await desk.inOutage(() => order.refund(1250))).toBe("Pending");
    await desk.send(20_000);
    await vendure.runTask("netpg-refunds-catch-up");
    await expect.poll(order.refunds).toEqual(["1250 Settled"]);
  });
});
