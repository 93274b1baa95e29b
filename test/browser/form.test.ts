// The HTML form, with JavaScript off, from the link to the shop's own pages.
import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { createClient } from "../../tools/client/index.ts";
import { kept, newSale, STOREFRONT, startService } from "../support/runtime.ts";
import { startRecorder } from "../support/servers.ts";
import { inspect, MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { as, browser, netpg, refund, inOutage, send, skip, putSecret } = await startSite();
const stopped = await startService({ REFUNDS_STOPPED: "true" });

const html = (response, body) => response.writeHead(200, { "content-type": "text/html" }).end(body);
const accounts = kept(await startRecorder((response) => html(response, "Your account")));
const shop = kept(
  await startRecorder((response, { url }) => {
    if (url.startsWith("/onward"))
      return response.writeHead(302, { location: `${accounts.url}/orders` }).end();
    if (url !== "/order") return html(response, "Back at the shop");
    return html(
      response,
      `<form method="post" action="${shop.action}"><input type="hidden" name="amount" value="999999"><button>Refund</button></form>`,
    );
  }),
);

async function newLink(fields, client = as("web-shop"), idempotencyKey = randomUUID()) {
  const request = {
    crossReference: newSale(),
    amount: 123_450,
    retok: `${shop.url}/ok?order=7`,
    retnotok: `${shop.url}/no`,
    ...fields,
  };
  const { url, intent } = await client.createForm(request, { idempotencyKey });
  return { url, intent, sale: request.crossReference };
}

async function open(url, options = { javaScriptEnabled: false }) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(15_000);
  onTestFinished(() => page.close());
  await page.goto(url);
  return page;
}

/** Presses the page's one button, and gives the address at which the browser ends up. */
async function submit(page) {
  await Promise.all([page.waitForEvent("load"), page.getByRole("button").press("Enter")]);
  return new URL(page.url());
}

test("opening the link pays nothing, and its button pays once and ends at retok", async () => {
  const { url, sale } = await newLink();
  const page = await open(url);
  await page.reload();
  expect(await page.locator("body").innerText()).toMatch(/1,?234\.50/);
  expect(netpg.sentFor(sale)).toBe(0);

  const end = await submit(page);
  const [{ id }] = (await as("web-shop").sale(sale)).refunds;
  expect(end.origin + end.pathname).toBe(`${shop.url}/ok`);
  expect(Object.fromEntries(end.searchParams)).toEqual({ order: "7", refund: id, status: "succeeded" });

  await page.goto(url);
  expect(await page.locator("h1").innerText()).toBe("Your refund has been paid");
  expect(await page.getByRole("button").count()).toBe(0);
  expect(netpg.paidOn(sale)).toEqual([123_450]);
});

test("a retok that redirects to a third origin is followed, and no Referer carries the token", async () => {
  const { url } = await newLink({ retok: `${shop.url}/onward` });
  expect((await submit(await open(url))).href).toBe(`${accounts.url}/orders`);
  expect(JSON.stringify([shop.requests, accounts.requests])).not.toContain(
    new URL(url).searchParams.get("token"),
  );
});

test("a shop's own form pays the amount of the link, whatever it posts", async () => {
  const { url, sale } = await newLink({ amount: 820, retok: `${shop.url}/onward` });
  shop.action = url;
  expect((await submit(await open(`${shop.url}/order`))).href).toBe(`${accounts.url}/orders`);
  expect(netpg.paidOn(sale)).toEqual([820]);
});

test("a decline ends at retnotok, from our page and from the shop's", async () => {
  const declined = async () => (await newLink({ crossReference: newSale("exceedsSale") })).url;
  shop.action = await declined();
  for (const start of [await declined(), `${shop.url}/order`]) {
    const end = await submit(await open(start));
    expect(end.origin + end.pathname).toBe(`${shop.url}/no`);
    expect(end.searchParams.get("code")).toBe("exceeds_sale_amount");
  }
});

test("a doubt stays on our own page, and reloading it sends nothing more", async () => {
  const { url, sale } = await newLink({ crossReference: newSale("paysWithHtml") });
  const page = await open(url);
  expect((await submit(page)).href).toBe(url);
  await page.reload();
  expect(await page.locator("body").innerText()).toMatch(/may have been (paid|made)/);
  expect(netpg.sentFor(sale)).toBe(1);
});

test("with no name given, the shop is named by its host, and the way back is not `retok`", async () => {
  const page = await open((await newLink()).url);
  expect(await page.locator("header").innerText()).toBe(new URL(shop.url).host);
  expect(await page.getByRole("link").getAttribute("href")).toBe(`${shop.url}/`);
});

// axe is a script, so JavaScript is on here.
test.each(SCREENS)("each state says how the refund stands on a $screen", async ({ options }) => {
  const named = { shopName: "Harbour & Vale", description: "Walking boots, size 6", reference: "RMA-7310" };
  const link = (fields, ...rest) => newLink({ ...named, amount: 8450, ...fields }, ...rest);
  const page = await open("about:blank", options);
  async function see(state, words, url) {
    if (url) await page.goto(url);
    expect(await page.locator("body").innerText()).toMatch(words);
    await inspect(page, `form-${state}`);
  }

  const first = await link();
  await see("offer", /Harbour & Vale.*£84.50.*Walking boots.*RMA-7310.*Link ends.*UTC/s, first.url);
  await inOutage(() => submit(page));
  await see("waiting", /We have your request.*need do nothing more/s);
  skip(1);
  await send();
  await see("paid", /has been paid.*need do nothing more/s, first.url);
  expect(netpg.paidOn(first.sale)).toEqual([8450]);

  await page.goto((await link({ crossReference: newSale("paysWithHtml") })).url);
  await submit(page);
  await see("checking", /We are checking your refund.*need do nothing more/s);

  const alike = await link();
  await refund({ crossReference: alike.sale, amount: 8450, reference: "By phone" }, "finance-1");
  await page.goto(alike.url);
  await submit(page);
  await see("with-shop", /asked to look at your refund first.*need do nothing more/s);

  // A blocked sale promises nothing, whether or not the link was pressed first.
  const disputed = await link();
  await page.goto(disputed.url);
  await as("finance-1").blockSale(disputed.sale, { note: "Chargeback" });
  const unpressed = await open(disputed.url);
  await submit(page);
  await see("blocked", /are on hold/);
  for (const each of [page, unpressed]) {
    expect(await each.locator("h1").innerText()).toBe("Refunds for this order are on hold");
    expect(await each.locator("main").innerText()).not.toMatch(/will be sent|is ready|Get my|Chargeback/);
  }

  const declined = await link({ crossReference: newSale("exceedsSale") });
  await page.goto(declined.url);
  await submit(page);
  await see("refused", /could not make your refund/, declined.url);

  const withdrawn = await link({ shopName: MARKUP, description: MARKUP, reference: MARKUP });
  await as("web-shop").cancelIntent(withdrawn.intent, { note: "Exchanged instead" });
  await see("cancelled", /has been withdrawn/, withdrawn.url);
  expect(await page.getByText(MARKUP, { exact: true }).count()).toBe(3);

  const idempotencyKey = randomUUID();
  const replaced = await link({}, undefined, idempotencyKey);
  await as("web-shop").refund({ crossReference: replaced.sale, amount: 100 }, { idempotencyKey });
  await see("changed", /has been replaced/, replaced.url);

  const old = await link();
  skip(61);
  await see("expired", /has expired.*Link ended/s, old.url);
  await see("missing", /does not work/, old.url.replace(/token=.{4}/, "token="));

  const clients = await putSecret("clients", "unreadable");
  skip(1);
  await see("unfinished", /cannot confirm your refund yet/, first.url);
  await putSecret("clients", clients);

  await page.goto((await link({}, createClient({ url: stopped.url, key: STOREFRONT }))).url);
  await submit(page);
  await see("stopped", /cannot be made just now.*Try again/s);
});
