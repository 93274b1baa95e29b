// The built functions in this process, with two operators, and tabs of the console to drive.
import { randomUUID } from "node:crypto";
import { expect, onTestFinished } from "vitest";
import { startInProcess } from "../support/in-process.ts";
import { inspect, launch } from "./chromium.ts";

const CLIENTS = [
  { name: "web-shop", role: "storefront" },
  { name: "marketplace", role: "storefront" },
  { name: "finance-1", role: "operator" },
  { name: "finance-2", role: "operator", maxRefund: 100_000 },
  { name: "auditor", role: "viewer" },
];
const keyOf = (name) => `key-of-${name}`;

export async function startSite(settings = {}) {
  const service = await startInProcess(CLIENTS, keyOf, settings);
  const { url, as } = service;
  await service.reconcile();

  const browser = await launch();
  return {
    ...service,
    browser,
    refund: async (request, name = "web-shop") =>
      (await as(name).refund(request, { idempotencyKey: randomUUID() })).refund,
    open: (address, options, name = "finance-1") => openTab(browser, url, address, options, name),
  };
}

async function openTab(browser, url, address, options, name) {
  const context = await browser.newContext({
    locale: "en-GB",
    timezoneId: "Europe/London",
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  const page = await context.newPage();
  page.setDefaultTimeout(15_000);
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (line) => /Security Policy|Trusted/.test(line.text()) && complaints.push(line.text()));
  page.on("request", (request) => {
    if (!/^(data|mailto):/.test(request.url()) && !request.url().replace("blob:", "").startsWith(url))
      complaints.push(request.url());
  });
  onTestFinished(async () => {
    await context.close();
    expect(complaints).toEqual([]);
  });

  const scope = async () => ((await page.locator("dialog").count()) > 0 ? page.locator("dialog") : page);
  const tab = {
    page,
    button: (name) => page.getByRole("button", { name, exact: true }),
    link: (name) => page.getByRole("link", { name, exact: true }).first(),
    /** Presses a button of the open dialog, or else of the page. */
    press: async (name) => (await scope()).getByRole("button", { name, exact: true }).click(),
    shows: (text, within = "body") => page.locator(within).getByText(text).first().waitFor(),
    rows: () => page.locator("tbody tr:visible"),
    go: (address) => page.goto(`${url}/console#${address}`),

    async fill(fields) {
      for (const [label, value] of Object.entries(fields)) {
        await page.getByLabel(new RegExp(`^${label}( \\(.*\\))?\\??$`)).fill(value);
      }
    },
    async signIn(who, key = keyOf(who)) {
      await tab.fill({ "Your key": key });
      await page.keyboard.press("Enter");
    },
    /** Tabs until `target` has the focus, so it fails for anything that a keyboard cannot reach. */
    async tabTo(target, key = "Enter") {
      await target.waitFor();
      for (
        let presses = 0;
        !(await target.evaluate((element) => element === document.activeElement));
        presses++
      ) {
        expect(presses).toBeLessThan(80);
        await page.keyboard.press("Tab");
      }
      await page.keyboard.press(key);
    },
    async download(button) {
      const [file] = await Promise.all([page.waitForEvent("download"), tab.press(button)]);
      return {
        name: file.suggestedFilename(),
        text: Buffer.concat(await (await file.createReadStream()).toArray()).toString(),
      };
    },
    async inspect(name) {
      await page.getByText("Loading…").first().waitFor({ state: "detached" });
      await inspect(page, name);
      expect(await page.locator("body").innerText()).not.toMatch(
        /dempotency|crossReference|saleAmount|undefined|NaN/,
      );
    },
  };
  await tab.go(address);
  if (name) {
    await tab.signIn(name);
    await tab.button("Sign out").waitFor();
  }
  return tab;
}
