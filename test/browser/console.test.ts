// Needs Chromium: on the PATH, or named by CHROMIUM. SCREENSHOTS names a folder to save pictures in.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterEach, expect, test } from "vitest";
import { problem } from "../../functions/http/problems.ts";
import { kept, OPERATOR, run, STOREFRONT, startService } from "../support/runtime.ts";

const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>';

const { url, refund, get, netpg } = await startService();
const executablePath =
  process.env.CHROMIUM ??
  (await run("sh", ["-c", "command -v chromium || command -v chromium-browser"])).stdout.trim();
const browser = await chromium.launch({
  executablePath,
  args: ["--disable-background-networking", "--disable-quic"],
});
kept({ stop: () => browser.close() });

const page = await browser.newPage({
  viewport: { width: 1280, height: 800 },
  permissions: ["clipboard-read", "clipboard-write"],
});
page.setDefaultTimeout(10_000);
const complaints = [];
page.on("pageerror", (error) => complaints.push(error.message));
page.on(
  "console",
  (message) => /Security Policy|Trusted/.test(message.text()) && complaints.push(message.text()),
);
page.on(
  "request",
  (request) => request.url().replace("blob:", "").startsWith(url) || complaints.push(request.url()),
);
afterEach(() => expect(complaints).toEqual([]));

const button = (name, within = page) => within.getByRole("button", { name, exact: true });
const shows = (text, selector = "body") => page.locator(selector).getByText(text).first().waitFor();
const form = page.locator("#refund");

async function signIn(key = OPERATOR) {
  await page.goto(`${url}/console`);
  await page.getByLabel("Operator key").fill(key);
  await page.keyboard.press("Enter");
}

async function inspect(name) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run()");
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`)).toEqual([]);
  expect(await page.evaluate("document.documentElement.scrollWidth - innerWidth")).toBeLessThanOrEqual(0);
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
}

async function fill(sale, amount) {
  if (await button("Start another refund").isVisible()) await button("Start another refund").click();
  await form.getByLabel("cross reference").fill(sale);
  await form.getByLabel("Amount").fill(amount);
}

test("only an operator's key gets in, under a strict policy", async () => {
  expect((await get("/console", null)).headers["content-security-policy"]).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );
  await signIn("wrong");
  await shows("That key is not known");
  await inspect("sign-in");
  await signIn(STOREFRONT);
  await shows("needs an operator's key");
  await signIn();
  await shows("No open cases");
  await shows("No refunds match");
  await inspect("empty");
});

test("8.20, double-clicked, pays exactly 820 once", async () => {
  await fill("1001", "8,20");
  await button("Refund", form).click();
  await shows("Nothing was sent");
  await fill("1001", "8.20");
  await form.getByLabel("Sale total").fill("20");
  await button("Refund", form).dblclick();
  await shows("Refunded GBP 8.20");
  expect(netpg.paidOn("1001")).toEqual([820]);
});

test("a lost reply is checked under the same key, even after a reload", async () => {
  await page.route("**/v1/refunds", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await fill("1002", "45");
  await button("Refund", form).click();
  await shows("may have been paid");
  await signIn();
  // None of these says what became of the first attempt, so the doubt must stand.
  for (const code of [
    "unauthorized",
    "not_configured",
    "store_unavailable",
    "internal_error",
    "request_in_progress",
  ]) {
    const { statusCode: status, headers, body } = problem(code);
    await page.route("**/v1/refunds", (route) => route.fulfill({ status, headers, body }), { times: 1 });
    await button("Check again").click();
    await shows("may have been paid", "#refund-status");
  }
  await button("Check again").click();
  await shows("Refunded GBP 45.00");
  expect(netpg.paidOn("1002")).toEqual([4500]);
});

test("a decline and a doubt are told apart", async () => {
  await fill("999907", "1");
  await button("Refund", form).click();
  await shows("Not refunded. NetPG says the amount is more than the sale");
  await fill("9999130042", "64.99");
  await form.getByLabel("Reason").fill("Returned: wrong size");
  await button("Refund", form).click();
  await shows("Do not retry");
  await shows("GBP 64.99 on sale 9999130042");
  await shows("GBP 64.99 (1)", "#totals");
  await inspect("console");
});

test("cases are oldest first, markup shows as text, and the message copies", async () => {
  netpg.script = () => ({ pays: true, answer: (response) => response.end(MARKUP) });
  await refund({ crossReference: "1003", amount: 500, reason: MARKUP, reference: MARKUP });
  netpg.script = undefined;
  await button("Refresh").click();
  await shows("Open cases (2)");
  await shows(MARKUP, "#results");

  expect(await page.locator(".case h3").allTextContents()).toEqual([
    "GBP 64.99 on sale 9999130042",
    "GBP 5.00 on sale 1003",
  ]);
  expect(await page.locator(".case").getByText(MARKUP, { exact: true }).count()).toBe(3);
  expect(await page.locator("main img, main b").count()).toBe(0);
  await button("Copy message").last().click();
  await shows("Copied.");
  expect(await page.evaluate("navigator.clipboard.readText()")).toMatch(/^To: support@ukfast.net[\s\S]*1003/);
});

test("it fits a phone, in the dark too", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  await inspect("phone");
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize({ width: 1280, height: 800 });
});

test("a case is acknowledged and resolved by keyboard, each behind a confirmation", async () => {
  const standing = async () => (await get("/v1/sales/1003")).body.refunds[0];
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await button("Resolve…").last().press("Enter");
  await inspect("confirm");
  await press("Escape");
  expect((await standing()).case.state).toBe("open");

  await press("Tab", "Enter", "Tab", "Enter");
  await shows("acknowledged", ".case");

  await button("Resolve…").last().press("Enter");
  await press("Space", "Tab", "Tab");
  await page.keyboard.type("NetPG confirms");
  await press("Tab", "Enter");
  await shows("Open cases (1)");
  expect(await standing()).toMatchObject({ status: "succeeded", case: { state: "closed" } });
});

test("search shows a sale's balance, and exports it", async () => {
  await page.locator("#search").getByLabel("Sale", { exact: true }).fill("1001");
  await button("Search").click();
  await shows("GBP 11.80", "#balance");
  const [download] = await Promise.all([page.waitForEvent("download"), button("Export CSV").click()]);
  expect(readFileSync(await download.path(), "utf8")).toMatch(/^\ufeffid,.*\r\n.*,1001,820,8.20,.*\r\n$/);
});

test("a slow service shows loading, and a failed one an error", async () => {
  const { promise: released, resolve: release } = Promise.withResolvers();
  await page.route("**/v1/**", (route) => released.then(() => route.abort()));
  await button("Refresh").click();
  await shows("Loading…", "#cases");
  release();
  await shows("The service did not answer", "#cases");
  await inspect("error");
});
