// The built functions in this process, with two operators, and tabs of the console to drive.
import { randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import { connect, createServer } from "node:net";
import {
  GetSecretValueCommand,
  PutSecretValueCommand,
  SecretsManagerClient,
} from "@aws-sdk/client-secrets-manager";
import { expect, onTestFinished, vi } from "vitest";
import { newWebhookSecret } from "../../tools/keys.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { invocation } from "../../tools/local/http-api.ts";
import { listen } from "../../tools/local/listen.ts";
import { startInProcess } from "../support/in-process.ts";
import { kept } from "../support/runtime.ts";
import { startRecorder } from "../support/servers.ts";
import { inspect, launch } from "./chromium.ts";

const CLIENTS = [
  { name: "web-shop", role: "storefront" },
  { name: "marketplace", role: "storefront" },
  { name: "finance-1", role: "operator" },
  { name: "finance-2", role: "operator", maxRefund: 100_000 },
  { name: "auditor", role: "viewer" },
];
/** Words of the API that staff must never have to read. */
const JARGON = /\b(intent|attempt|caller|client|sender|HTTP\b)/i;
const keyOf = (name) => `key-of-${name}`;

/** `marketplace` has a webhook, and `web-shop` has none. */
export async function startSite(settings = {}) {
  const receiver = kept(await startRecorder((response) => response.writeHead(receiver.status ?? 200).end()));
  const webhook = { url: receiver.url, secret: newWebhookSecret() };
  const clients = CLIENTS.map((client) => (client.name === "marketplace" ? { ...client, webhook } : client));
  const service = await startInProcess(clients, keyOf, settings);
  const { url, as, netpg } = service;
  const line = await lineTo(netpg.url);
  // The api function reads its settings at its first call.
  process.env.NETPG_URL = line.url;
  await service.reconcile();

  const browser = await launch();
  return {
    ...service,
    browser,
    receiver,
    inOutage: line.whileCut,
    send: () => createRequire(import.meta.url)("#bundle/send").handler({}, invocation(60_000)),
    refund: async (request, name = "web-shop") =>
      (await as(name).refund(request, { idempotencyKey: randomUUID() })).refund,
    link: (request) =>
      as("web-shop").createForm(
        { retok: "https://shop.example/ok", retnotok: "https://shop.example/no", ...request },
        { idempotencyKey: randomUUID() },
      ),
    /** Moves the service's clock on for the rest of the file. */
    skip(minutes) {
      const now = Date.now() + minutes * 60_000;
      vi.useRealTimers().useFakeTimers({ toFake: ["Date"], now, shouldAdvanceTime: true });
    },
    /** Gives the value that it replaced. */
    async putSecret(SecretId, SecretString) {
      const secrets = new SecretsManagerClient(localConfig(process.env.AWS_ENDPOINT_URL_SECRETS_MANAGER));
      const before = await secrets.send(new GetSecretValueCommand({ SecretId }));
      await secrets.send(new PutSecretValueCommand({ SecretId, SecretString }));
      return before.SecretString;
    },
    open: (address, options, name = "finance-1", at = url) => openTab(browser, at, address, options, name),
  };
}

/** A way to the simulator that refuses connections while it is cut. */
async function lineTo(target) {
  const { port, pathname } = new URL(target);
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1").on("error", () => near.resetAndDestroy());
    near
      .on("error", () => far.destroy())
      .pipe(far)
      .pipe(near);
  });
  const line = kept(await listen(server));
  return {
    url: line.url + pathname,
    async whileCut(work) {
      await line.stop();
      try {
        return await work();
      } finally {
        await listen(server, Number(new URL(line.url).port));
      }
    },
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
    /** Waits for a refund's page to give this status. */
    stands: (status) =>
      page.locator(".page > .notice > strong").getByText(`${status}.`, { exact: true }).waitFor(),
    /** One group of To do. */
    group(title) {
      const section = page.locator("section", { has: page.getByRole("heading", { name: title }) });
      return {
        rows: () => section.locator("tbody tr"),
        selectAll: () => section.getByLabel("Select all").click(),
        press: (name) => section.getByRole("button", { name, exact: true }).click(),
      };
    },
    rows: () => page.locator("tbody tr:visible"),
    /** Counts clicks from now on. */
    async countClicks() {
      await page.evaluate("clicks = 0; addEventListener('pointerdown', () => clicks++)");
      return () => page.evaluate("clicks");
    },
    menu: (name) => page.getByLabel("Pages").getByRole("link", { name }),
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
      const text = await page.locator("body").innerText();
      expect(text).not.toMatch(/dempotency|crossReference|saleAmount|undefined|NaN|ECONN/);
      expect(text).not.toMatch(JARGON);
    },
  };
  await tab.go(address);
  if (name) {
    await tab.signIn(name);
    await tab.button("Sign out").waitFor();
  }
  return tab;
}
