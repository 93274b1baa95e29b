// Needs Chromium: on the PATH, or named by CHROMIUM. SCREENSHOTS names a folder to save pictures in.
import { join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { expect } from "vitest";
import { kept, run } from "../support/runtime.ts";

export const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>';

/** The phone is in the dark, so that both palettes are checked. */
export const SCREENS = [
  { screen: "desktop", options: { viewport: { width: 1280, height: 860 } } },
  { screen: "phone", options: { viewport: { width: 360, height: 740 }, colorScheme: "dark" } },
];

export async function launch() {
  const executablePath =
    process.env.CHROMIUM ??
    (await run("sh", ["-c", "command -v chromium || command -v chromium-browser"])).stdout.trim();
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-background-networking", "--disable-quic"],
  });
  kept({ stop: () => browser.close() });
  return browser;
}

/** axe finds nothing, nothing runs off the side, and nobody's text has become markup. */
export async function inspect(page, name) {
  if (process.env.SCREENSHOTS) {
    const path = join(process.env.SCREENSHOTS, `${name}-${page.viewportSize().width}.png`);
    await page.screenshot({ path, fullPage: (await page.locator("dialog").count()) === 0 });
  }
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`)).toEqual([]);
  expect(await page.evaluate("document.documentElement.scrollWidth - innerWidth")).toBeLessThanOrEqual(0);
  expect(await page.locator("img, b").count()).toBe(0);
}
