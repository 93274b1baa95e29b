// The built functions in this process, with two operators, and tabs of the console to drive.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { expect, onTestFinished } from "vitest";
import { serialiseClients } from "../../functions/platform/clients.ts";
import { sha256 } from "../../functions/refunds/hash.ts";
import { createClient } from "../../tools/client/client.ts";
import { forward, invocation } from "../../tools/local/http-api.ts";
import { listen } from "../../tools/local/listen.ts";
import { parseLocalOptions } from "../../tools/local/options.ts";
import { startServices } from "../../tools/local/services.ts";
import { kept, MERCHANT_ID, scratch, startNetpg } from "../support/runtime.ts";
import { inspect, launch } from "./chromium.ts";

const CLIENTS = [
  { name: "web-shop", role: "storefront" },
  { name: "marketplace", role: "storefront" },
  { name: "finance-1", role: "operator" },
  { name: "finance-2", role: "operator", maxRefund: 100_000 },
  { name: "auditor", role: "viewer" },
];
const keyOf = (name) => `key-of-${name}`;
// Not `import`, which would put the bundles through Vite.
const bundle = (name) => createRequire(import.meta.url)(`#bundle/${name}`);

export async function startSite(settings = {}) {
  const netpg = await startNetpg();
  const options = parseLocalOptions({
    dataDir: scratch(),
    netpgUrl: netpg.url,
    netpgMerchantId: MERCHANT_ID,
    pauseAfterUnknowns: "0",
  });
  const clients = CLIENTS.map((client) => ({ ...client, keys: [{ sha256: sha256(keyOf(client.name)) }] }));
  const services = kept(await startServices(options, serialiseClients(clients)));
  const server = createServer((request, response) =>
    forward(bundle("api").handler, 29_000, request, response),
  );
  const { url } = kept(await listen(server));
  Object.assign(
    process.env,
    services.environment,
    { API_URL: url, POWERTOOLS_LOG_LEVEL: "SILENT", POWERTOOLS_METRICS_DISABLED: "true" },
    settings,
  );
  await bundle("reconcile").handler({}, invocation(50_000));

  const browser = await launch();
  const as = (name) => createClient({ url, key: keyOf(name), maxAttempts: 1 });
  return {
    url,
    netpg,
    browser,
    as,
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
