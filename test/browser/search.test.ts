// Finding a customer's refund, whatever became of it.
import { describe, expect, test } from "vitest";
import { newSale } from "../support/runtime.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, link, open, inOutage, send, skip } = await startSite();
const ask = (amount, reference, more) =>
  as("web-shop").createIntent({ crossReference: newSale(), amount, reference, ...more });

await inOutage(() => ask(1000, "ORD-1", { metadata: { customer: "Łukasz Nowak" } }));
await link({ crossReference: newSale(), amount: 2000, reason: "Siobhán O’Brien", expiresInSeconds: 60 });
skip(10);
await send();
await ask(3000, "ORD-3", { crossReference: newSale("exceedsSale"), reason: `Torn ${MARKUP}` });
await ask(4000, "ORD-4", { saleAmount: 100 });
await inOutage(() => ask(5000, "ORD-5"));

describe.each(SCREENS)("on a $screen", ({ options }) => {
  test("each refund is one row, with its status and the text that matched", async () => {
    const { page, fill, inspect } = await open("/refunds", options);
    await page.clock.setFixedTime(Date.now());
    for (const [q, ...row] of [
      ["nowak lukasz", "£10.00", "Paid", "Łukasz Nowak"],
      ["o'brien", "£20.00", "Link expired", "Siobhán O’Brien"],
      ["ord-4", "£40.00", "Declined", "ORD-4"],
      ["ord-5", "£50.00", "Will be sent", "ORD-5"],
      ["torn", "£30.00", "Declined", `Torn ${MARKUP}`],
    ]) {
      await fill({ Search: q });
      await page.keyboard.press("Enter");
      await expect.poll(() => page.locator("tbody :is(.lead, .badge, mark)").allInnerTexts()).toEqual(row);
    }
    await inspect("search");
  });

  test("a sale that has no refund is reached, and can be blocked", async () => {
    const sale = newSale();
    const { link, button, shows, inspect } = await open(`/refunds?q=${sale}`, options);
    await shows("No refunds match.");
    await inspect("search-sale");
    await link(sale).click();
    await button("Block").waitFor();
  });

  test("Overview's Not paid leaves out a customer who has since been paid", async () => {
    const { page, shows, rows } = await open("/", options);
    await shows("£80.00 2 refunds", ".figures");
    await page.locator(".figures").getByRole("link", { name: "2 refunds" }).click();
    await shows("Refunds", "h1");
    await expect.poll(() => rows().locator(".lead").allInnerTexts()).toEqual(["£50.00", "£30.00"]);
  });
});
