// Signing in, the overview, searching, and the pages of a refund and a sale, over five weeks of refunds.
import { gzipSync } from "node:zlib";
import pLimit from "p-limit";
import { describe, expect, test } from "vitest";
import { triggerOf } from "../support/runtime.ts";
import { MARKUP, SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const DAY_MS = 86_400_000;
const REASONS = ["Returned: wrong size", "Arrived damaged", "Cancelled before dispatch", "Price match"];

const { url, as, refund, open } = await startSite();
const finance = as("finance-1");
const paidOn = (paidAt, request) =>
  finance.recordOutside(
    { ...request, paidAt, note: "From the old system" },
    { idempotencyKey: request.crossReference },
  );

const history = Array.from({ length: 140 }, (_, n) => ({
  crossReference: String(48_210_000 + n * 137),
  amount: 499 + ((n * n * 7919) % 18_000),
  reference: `RMA-${7100 + n}`,
  onBehalfOf: n % 4 ? "web-shop" : "marketplace",
}));
await pLimit(4).map(history, (request, n) =>
  paidOn(new Date(Date.now() - (1 + ((n * n) % 331) / 10) * DAY_MS).toISOString(), request),
);
await paidOn("2025-06-30T23:30:00Z", { crossReference: "4100", amount: 123_450 });

const marked = await refund({
  crossReference: "4200",
  amount: 500,
  reference: MARKUP,
  reason: MARKUP,
  metadata: { "<b>k</b>": MARKUP },
});
const TROUBLED = ["paysWithHtml", "unrecorded", "paysAndResets", "exceedsSale"].map(triggerOf);
for (const [n, trigger] of [...TROUBLED, "4831", "4832", "4833"].entries()) {
  await refund({
    crossReference: `${trigger}${n + 1040}`,
    amount: 6499 - n * 750,
    reference: `RMA-${7300 + n}`,
    reason: REASONS[n % 4],
  });
}
const owed = await as("finance-2").createIntent({
  crossReference: "48390114",
  amount: 129_900,
  reference: "RMA-7309",
});
const boots = await refund({
  crossReference: "48377201",
  amount: 20_511,
  saleAmount: 32_000,
  reference: "RMA-7310",
  reason: "Siân returned the boots",
  metadata: { order: "WEB-558201", warehouse: "Leeds" },
});

test("the first page loads under 60 KB of compressed script, under a strict policy", async () => {
  const { page, signIn, shows } = await open("/", {}, null);
  await signIn("finance-1");
  await shows("Show as a table");
  const loaded = await page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
  const scripts = await Promise.all(
    loaded.filter((name) => name.endsWith(".js")).map(async (name) => (await fetch(name)).text()),
  );
  const bytes = scripts.reduce((sum, script) => sum + gzipSync(script).length, 0);
  expect(bytes).toBeGreaterThan(10_000);
  expect(bytes).toBeLessThan(60_000);
  expect((await fetch(`${url}/console`)).headers.get("content-security-policy")).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );
});

test("days are the browser's, for a period of any length", async () => {
  const july = "/?from=2025-07-01&to=2025-07-31";
  const london = await open(july);
  await london.shows("£1,234.50 1 refund", ".figures");
  await london.go("/?from=2022-01-01&to=2025-07-01");
  await london.shows("1 Jan 2022", ".days");
  await london.shows("£1,234.50 1 refund", ".figures");
  await london.go("/?from=2025-02-30");
  await london.shows("That is not a date");

  const newYork = await open(july, { timezoneId: "America/New_York" });
  await newYork.shows("Days are in America/New_York time");
  await newYork.shows("Show as a table");
  expect(await newYork.page.locator(".figures").innerText()).not.toContain("£1,234.50");
});

test("a viewer reads everything, and sees no actions", async () => {
  const { page, go, shows, rows } = await open("/cases", {}, "auditor");
  const controls = () => page.locator("button, .button, [type=checkbox]").allInnerTexts();
  await rows().first().waitFor();
  expect(await controls()).toEqual(["Sign out", "Refresh", "Export CSV", "Search"]);
  await rows().first().getByRole("link").first().click();
  await shows("History");
  expect(await controls()).toEqual(["Sign out", "Refresh", "Copy"]);
  await go(`/intents/${owed.id}`);
  await shows("Over a limit");
  expect(await controls()).toEqual(["Sign out", "Refresh", "Copy"]);
  await go("/sales/48377201");
  await shows("Left to refund");
  expect(await controls()).toEqual(["Sign out"]);
  for (const address of ["/new", "/bulk"]) {
    await go(address);
    await shows("For operators only");
  }
});

test("each address that an alert of any release gave opens its page, in a tab that is already open", async () => {
  const { page, go, shows } = await open("/");
  for (const [address, title] of [
    ["/todo", "To do"],
    [`/intents/${owed.id}`, "Refund of £1,299.00"],
    ["/refunds", "Refunds"],
    ["", "Overview"],
    [`/refunds/${boots.id}`, "Refund of £205.11"],
    ["/sales/48377201", "Sale 48377201"],
    ["/bulk", "Bulk refunds"],
  ]) {
    await go(address);
    await shows(title, "h1");
  }
  for (const [address, groups] of [
    ["/owed", ["Check before paying", "Ask NetPG"]],
    ["/cases", ["Ask NetPG"]],
  ]) {
    await go(address);
    await expect.poll(() => page.locator("h2").allInnerTexts()).toEqual(groups);
  }
});

test("a slow service shows loading, and a failed one an error that can be retried", async () => {
  const { page, menu, shows, press, rows } = await open("/");
  const { promise: released, resolve: release } = Promise.withResolvers();
  await page.route("**/v1/**", (route) => released.then(() => route.abort()));
  await menu("To do").click();
  await shows("Loading…");
  release();
  await shows("The service did not answer", ".page");
  await shows("The service's state is not known");
  await page.unroute("**/v1/**");
  await press("Try again");
  await expect.poll(() => rows().count()).toBe(4);
});

describe.each(SCREENS)("on a $screen", ({ options }) => {
  test("a shared link opens after signing in, and the key lasts until signing out", async () => {
    const { page, signIn, shows, press, inspect } = await open(`/refunds/${boots.id}`, options, null);
    await signIn("nobody");
    await shows("That key is not known");
    await signIn("web-shop");
    await shows("That is a shop's key");
    await inspect("sign-in");
    await signIn("finance-1");
    await shows("Refund of £205.11");
    await page.reload();
    await shows("WEB-558201");
    await page.getByText("NetPG's reply").click();
    await shows(`SUCCESS:${boots.gatewayReference}`);
    await inspect("refund");
    await press("Sign out");
    await shows("Your key");
    expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toContain("key-of");
  });

  test("the overview sums a period, and leads to its refunds and to the cases", async () => {
    const { page, shows, link, tabTo, inspect, rows } = await open("/", options);
    await shows("1 to pay or cancel, 3 cases");
    await shows("£1,299.00", ".cards");
    await shows("Working");
    await shows("£114.98 2 refunds", ".figures");
    expect(await page.locator(".chart g").count()).toBe(30);
    await inspect("overview");

    await tabTo(link("7 days"));
    await expect.poll(() => page.locator(".chart g").count()).toBe(7);
    await tabTo(page.getByText("Show as a table"));
    await shows("£114.98", "details");
    await inspect("overview-table");
    await tabTo(link("2 refunds"));
    await expect.poll(() => rows().count()).toBe(2);
  });

  test("one box finds an order, an ID and NetPG's reference, and Back undoes a search", async () => {
    const { page, fill, rows, press, inspect, shows } = await open("/refunds", options);
    await shows("50 refunds so far");
    await inspect("refunds");
    await press("Show older");
    await shows("100 refunds so far");

    for (const q of ["web-558201", "#RMA-7310", "205.11", "sian", boots.id, boots.gatewayReference]) {
      await fill({ Search: q });
      // Each search finds the same row, so the row alone cannot show that this one has run.
      const answered = page.waitForResponse((reply) => new URL(reply.url()).searchParams.get("q") === q);
      await page.keyboard.press("Enter");
      await answered;
      await page.waitForURL(`**/refunds?q=${encodeURIComponent(q)}`);
      await shows("£205.11", "tbody");
      await expect.poll(() => rows().count()).toBe(1);
    }
    await shows("RMA-7310", "tbody");
    await page.goBack();
    await expect.poll(() => page.getByLabel("Search").inputValue()).toBe(boots.id);
    await page.getByLabel("Status").selectOption("Not paid");
    await shows("No refunds match");
    await page.reload();
    expect(await page.getByLabel("Status").inputValue()).toBe("failed");
  });

  test("an export holds what was typed, searched or not, in the browser's time", async () => {
    const { fill, shows, download } = await open("/refunds", options);
    await fill({ From: "2025-07-01", To: "2025-07-31" });
    const { name, text } = await download("Export CSV");
    await shows("1 refund.");
    expect(name).toBe("refunds-2025-07-01-to-2025-07-31.csv");
    expect(text).toMatch(/^\ufeffid,.*\r\n.*,4100,123450,1234.50,.*2025-07-01.00:30.*\r\n$/);
  });

  test("a refund takes a note, and gives a sentence for its customer", async ({ task }) => {
    const { page, press, fill, shows } = await open(`/refunds/${boots.id}`, options);
    await press("Add a note");
    await fill({ Note: `Trace ${task.id}` });
    await press("Save");
    await shows(`Trace ${task.id}`, ".timeline");
    await press("Copy");
    await shows("Copied.");
    expect(await page.evaluate("navigator.clipboard.readText()")).toMatch(
      /^Your £205.11 refund was sent on \d+ \w+ \d{4} to the card that you paid with/,
    );
  });

  test("a sale shows its balance, and users' text stays text", async () => {
    const { page, go, shows, link, tabTo, inspect } = await open(`/refunds/${boots.id}`, options);
    await tabTo(link("48377201"));
    await shows("£114.89", ".figures");
    await inspect("sale");
    await go(`/refunds/${marked.id}`);
    await shows("<b>k</b>");
    expect(await page.getByText(MARKUP, { exact: true }).count()).toBe(3);
    await inspect("markup");
    await go("/refunds/rf_1_1_missing");
    await shows("Nothing was found at this address");
  });
});
