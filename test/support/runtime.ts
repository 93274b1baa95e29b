// The built command, in a process of its own, as a user runs it.
import { execFile, spawn } from "node:child_process";
import { randomInt, randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { startSimulator } from "../../tools/simulator/simulator.ts";

const CLI = join(import.meta.dirname, "../../dist/cli.js");
export const STOREFRONT = "storefront-key-for-tests";
export const OPERATOR = "operator-key-for-tests";
export const MERCHANT_ID = "0471923";

const cleanups = [];
afterAll(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup();
});

/** Stops it when the file's tests are over. */
export function kept(running) {
  cleanups.push(() => running.stop());
  return running;
}

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "netpg-refunds-"));
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The digits that a sale must begin with for the simulator to play this scenario. */
export function triggerOf(scenario) {
  const trigger = SCENARIOS[scenario]?.trigger;
  if (!trigger) throw new Error(`The simulator has no trigger for a scenario named ${scenario}`);
  return trigger;
}

/** A sale that no other test uses. `scenario` names what the simulator does with it. */
export function newSale(scenario = "success") {
  return `${scenario === "success" ? "1" : triggerOf(scenario)}${randomInt(1e11, 1e12)}`;
}

/** Less whatever in the developer's shell would point `serve` at another gateway or table. */
function cleanEnvironment() {
  const ours =
    /^(PORT|DATA_DIR|CURRENCY|(NETPG|DYNAMODB|STOREFRONT|OPERATOR|RECONCILE|DUPLICATE|PAUSE|WEBHOOK|VIEWER|MAX|DAILY|REFUNDS)_.*)$/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !ours.test(name)));
}

export function run(command, args, { env, input = "", cwd } = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: { ...cleanEnvironment(), ...env }, maxBuffer: 1e8 };
    const child = execFile(command, args, options, (error, stdout, stderr) => {
      resolve({ code: error?.code ?? 0, stdout, stderr });
    });
    child.stdin.on("error", () => {}).end(input);
  });
}

export function cli(args, options) {
  return run(process.execPath, [CLI, ...args], options);
}

export async function serve(env = {}, { command = [process.execPath, CLI], cwd } = {}) {
  const dataDir = env.DATA_DIR ?? scratch();
  const child = spawn(command[0], [...command.slice(1), "serve"], {
    cwd,
    detached: true,
    env: { ...cleanEnvironment(), PORT: "0", DATA_DIR: dataDir, ...env },
  });
  const closed = once(child, "close");
  const stop = (signal = "SIGKILL") => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
    return closed;
  };
  kept({ stop });

  let output = "";
  const url = await new Promise((resolve, reject) => {
    const collect = (chunk) => {
      output += chunk;
      const [, found] = /listening on (\S+)[\s\S]*\ncurl .*\n/.exec(output.slice(0, 5000)) ?? [];
      if (found) resolve(found);
    };
    child.stdout.on("data", collect);
    child.stderr.on("data", collect);
    closed.then(() => reject(new Error(output)));
  });

  const file = join(dataDir, "alerts.jsonl");
  const jsonLines = (text) => (text.match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line));
  return {
    ...apiClient(url),
    url,
    dataDir,
    stop,
    output: () => output,
    logs: () => jsonLines(output),
    alertsAbout: (text) =>
      jsonLines(existsSync(file) ? readFileSync(file, "utf8") : "").filter(({ message }) =>
        message.includes(text),
      ),
  };
}

/** A runtime with known keys, and a simulator whose ledger the test can read. */
export async function startService(env = {}, simulator = undefined) {
  const netpg = simulator ?? (await startNetpg());
  const runtime = await serve({
    NETPG_URL: netpg.url,
    NETPG_MERCHANT_ID: MERCHANT_ID,
    STOREFRONT_KEY: STOREFRONT,
    OPERATOR_KEY: OPERATOR,
    RECONCILE_INTERVAL_MS: "500",
    PAUSE_AFTER_UNKNOWNS: "0",
    ...env,
  });
  return { ...runtime, netpg };
}

/** Set `netpg.script` to choose a request's scenario. */
export async function startNetpg() {
  const requests = [];
  const intercept = (form) => {
    requests.push(Object.fromEntries(form));
    return netpg.script?.(form);
  };
  const simulator = kept(await startSimulator({ merchantId: MERCHANT_ID, intercept }));
  const netpg = {
    ...simulator,
    requests,
    paidOn: (sale) =>
      simulator.ledger.filter(({ crossReference }) => crossReference === sale).map(({ amount }) => amount),
    sentFor: (sale) => requests.filter(({ crossreference }) => crossreference === sale).length,
  };
  return netpg;
}

export function apiClient(url) {
  async function call(method, path, { key = STOREFRONT, body, headers } = {}) {
    const response = await fetch(url + path, {
      method,
      headers: {
        ...(key && { authorization: `Bearer ${key}` }),
        "content-type": "application/json",
        ...headers,
      },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
    });
    const text = Buffer.from(await response.arrayBuffer()).toString();
    const isJson = text && /json/.test(response.headers.get("content-type"));
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: isJson ? JSON.parse(text) : text,
    };
  }
  return {
    call,
    get: (path, key) => call("GET", path, { key }),
    refund: (body, idempotencyKey = randomUUID(), key = STOREFRONT) =>
      call("POST", "/v1/refunds", { key, body, headers: { "idempotency-key": idempotencyKey } }),
    operate: (id, action, body) => call("POST", `/v1/refunds/${id}/${action}`, { key: OPERATOR, body }),
  };
}
