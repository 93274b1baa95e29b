// The built command, paying a file through the local service to a slow gateway.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { startSimulator } from "../../tools/simulator/simulator.ts";
import { KEY, round } from "./services.ts";

const ROWS = 1000;
const GATEWAY_MS = 1000;

export async function bulk() {
  const answer = (response, reference) => setTimeout(() => response.end(`SUCCESS:${reference}`), GATEWAY_MS);
  const netpg = await startSimulator({ intercept: () => ({ pays: true, answer }) });
  const folder = mkdtempSync(join(tmpdir(), "netpg-refunds-"));
  const env = { PORT: "0", DATA_DIR: folder, NETPG_URL: netpg.url, OPERATOR_KEY: KEY };
  const service = spawn(process.execPath, ["dist/cli.js", "serve"], { env });
  const url = await new Promise((resolve) => {
    service.stdout.on("data", (text) => /listening on/.test(text) && resolve(/http\S+/.exec(text)[0]));
  });

  const file = join(folder, "refunds.csv");
  writeFileSync(
    file,
    `Sale,Amount\n${Array.from({ length: ROWS }, (_, n) => `${1001 + n},1.00\n`).join("")}`,
  );
  const command = [
    "dist/cli.js",
    "refunds",
    "bulk",
    file,
    "--batch",
    "b",
    "--confirm-total",
    `${ROWS}`,
    "--url",
    url,
  ];
  const rows = {};
  for (const name of [`${ROWS} rows`, "the same file again"]) {
    const startedAt = performance.now();
    await promisify(execFile)(process.execPath, command, { env: { NETPG_REFUNDS_KEY: KEY } });
    rows[name] = {
      seconds: round((performance.now() - startedAt) / 1000),
      "payouts so far": netpg.ledger.length,
    };
  }

  service.kill();
  await Promise.all([once(service, "close"), netpg.stop()]);
  rmSync(folder, { recursive: true });
  return rows;
}
