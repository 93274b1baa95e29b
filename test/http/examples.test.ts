// Runs the examples in docs/integration.md, as they are written there.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { run, STOREFRONT, startService } from "../support/runtime.ts";

const { url, netpg } = await startService();
const guide = readFileSync("docs/integration.md", "utf8");
const hasPhp = (await run("php", ["-m"])).stdout.includes("curl");

// Each sale's first attempt meets a retryable failure.
netpg.script = (form) =>
  netpg.sentFor(form.get("crossreference")) === 1 ? SCENARIOS.accountNotActive : undefined;

describe.concurrent.each([
  ["sh", "2001", "sh", []],
  ["js", "2002", process.execPath, ["--input-type=module"]],
  ["php", "2003", "php", []],
])("the %s example", (language, sale, command, args) => {
  test.skipIf(language === "php" && !hasPhp)("retries, and pays once when run twice", async () => {
    const [input] = guide.split(`\`\`\`${language}\n`)[1].split("```");
    for (const _ of [1, 2]) {
      const { stdout } = await run(command, args, {
        input,
        env: { NETPG_REFUNDS_URL: url, NETPG_REFUNDS_KEY: STOREFRONT },
      });
      expect(stdout).toContain("succeeded");
    }
    expect([netpg.sentFor(sale), netpg.paidOn(sale)]).toEqual([2, [1250]]);
  });
});
