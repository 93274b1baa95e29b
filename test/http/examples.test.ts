// Runs the examples in the storefront's guides, as they are written there.
import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { failed, lost, refundWith, refusal, reply, scripted } from "../client/scripted.ts";
import { OTHER_SECRET, SECRET, signed } from "../client/signed.ts";
import { kept, run, STOREFRONT, scratch, startService } from "../support/runtime.ts";
import { freePort, startRecorder } from "../support/servers.ts";

const receiver = kept(await startRecorder((response) => response.end()));
const { url, netpg } = await startService({ WEBHOOK_URL: receiver.url, WEBHOOK_SECRET: SECRET });
const hasPhp = (await run("php", ["-m"])).stdout.includes("curl");
const RUNNERS = { sh: ["sh", []], js: [process.execPath, ["--input-type=module"]], php: ["php", []] };

function examples(language, page = "integration") {
  const [, ...blocks] = readFileSync(`docs/${page}.md`, "utf8").split(`\`\`\`${language}\n`);
  return blocks.map((block) => block.split("```")[0]);
}

async function runExample(language, api, page = undefined) {
  const env = { NETPG_REFUNDS_URL: api, NETPG_REFUNDS_KEY: STOREFRONT };
  return (await run(...RUNNERS[language], { input: examples(language, page)[0], env })).stdout;
}

/** Gives a function that delivers an event, and resolves with the state that the handler then logs. */
async function startHandler(language) {
  const [source, port, folder] = [examples(language)[1], await freePort(), scratch()];
  const env = { ...process.env, PORT: port, WEBHOOK_SECRET: SECRET, REFUNDS_DIR: folder };
  writeFileSync(join(folder, "index.php"), source);
  const child =
    language === "js"
      ? spawn(process.execPath, ["--input-type=module", "-e", source], { env })
      : spawn(language, ["-S", `127.0.0.1:${port}`, "-t", folder], { env });
  kept({ stop: () => child.kill() });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (log += chunk));
  const post = async ({ body, headers }) =>
    (await fetch(`http://127.0.0.1:${port}`, { method: "POST", body, headers })).status;
  await expect.poll(() => post({})).toBe(400);

  return async (event) => {
    log = "";
    const status = await post(event);
    if (status !== 204) return status;
    const state = () => /\d (paid|waiting|send_again|not_paid)$/m.exec(log)?.[1];
    await expect.poll(state, { interval: 5 }).toBeDefined();
    return state();
  };
}

// Each sale's first attempt meets a retryable failure.
const SALES = { sh: "2001", js: "2002", php: "2003" };
netpg.script = (form) => {
  const sale = form.get("crossreference");
  return Object.values(SALES).includes(sale) && netpg.sentFor(sale) === 1
    ? SCENARIOS.accountNotActive
    : undefined;
};

describe.concurrent.each(Object.entries(SALES))("the %s example", (language, sale) => {
  test.skipIf(language === "php" && !hasPhp)("retries, and pays once when run twice", async () => {
    for (const _ of [1, 2]) expect(await runExample(language, url)).toContain("succeeded");
    expect([netpg.sentFor(sale), netpg.paidOn(sale)]).toEqual([2, [1250]]);
  });
});

test.skipIf(!hasPhp).concurrent.each([
  ["a lost reply, then a 401", [lost, refusal(401, "unauthorized")]],
  ["a lost reply, then a hold", [lost, refusal(409, "sale_on_hold")]],
  ["a lost reply, then a decline", [lost, refusal(422, "invalid_amount", { refund: failed(false) })]],
  ["a hold", [refusal(409, "sale_on_hold")]],
  ["a 401", [refusal(401, "unauthorized")]],
  ["a reused key", [refusal(422, "idempotency_key_reused")]],
  ["an unknown", [reply(202, refundWith("unknown"))]],
  ["a proxy's page", [reply(403, "<html>")]],
  [
    "a long outage",
    [refusal(503, "gateway_unreachable", { refund: failed(true) }, { "retry-after": "900" })],
  ],
])("the PHP example agrees with the client on %s", async (_, replies) => {
  const { outcome } = await (await scripted(replies)).refund();
  expect(await runExample("php", (await scripted(replies)).url)).toMatch(new RegExp(`^${outcome} `));
});

test("the form's example gives a link that pays when it is posted", async () => {
  const [link] = (await runExample("js", url, "forms")).split(" ");
  expect(netpg.paidOn("2004")).toEqual([]);
  const { headers } = await fetch(link, { method: "POST", redirect: "manual" });
  expect(headers.get("location")).toContain("/8844/done?");
  expect(netpg.paidOn("2004")).toEqual([1250]);
});

describe.each(hasPhp ? ["js", "php"] : ["js"])("the %s webhook handler", (language) => {
  test("takes real events, and ends on the truth however they repeat or cross", async () => {
    const deliver = await startHandler(language);
    const real = () => receiver.requests.find(({ body }) => /"refund.succeeded".*"8842"/.test(body));
    await expect.poll(real).toBeDefined();
    const signature = Object.entries(real().headers).filter(([name]) => name.startsWith("webhook-"));
    expect(await deliver({ body: real().body, headers: signature })).toBe("paid");

    const attempt = (n, version, refund, idempotencyKey = "refund-7") =>
      signed(
        { ...refund, id: `rf_${n}`, createdAt: `2026-01-0${n}`, version, reference: "7", idempotencyKey },
        { secrets: [OTHER_SECRET, SECRET] },
      );
    const steps = [
      [attempt(1, 2, failed(false), "an-old-key"), "waiting"],
      [attempt(2, 2, refundWith("unknown")), "waiting"],
      [attempt(2, 3, failed(true)), "send_again"],
      [attempt(3, 3, refundWith("succeeded")), "paid"],
      [attempt(3, 2, refundWith("unknown")), "paid"],
      [attempt(2, 3, failed(true)), "paid"],
      [attempt(3, 4, failed(false)), "not_paid"],
      [attempt(3, 3, refundWith("succeeded")), "not_paid"],
      [attempt(1, 3, refundWith("succeeded"), "an-old-key"), "paid"],
      [signed(failed(false), { secrets: [OTHER_SECRET] }), 400],
      [signed(failed(false), { at: new Date(0) }), 400],
    ];
    const states = [];
    for (const [event] of steps) states.push(await deliver(event));
    expect(states).toEqual(steps.map(([, state]) => state));
  });
});
