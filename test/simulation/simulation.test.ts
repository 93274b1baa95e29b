import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { run, scratch } from "../support/runtime.ts";

const RUN = "test/simulation/run.ts";

test("1,000 schedules keep the five promises, and reach every kind of ending", async () => {
  const { code, stdout, stderr } = await run(process.execPath, [RUN, "1000"]);
  expect(stderr).toBe("");
  expect(code).toBe(0);
  expect(Object.keys(JSON.parse(stdout).seen)).toEqual(
    expect.arrayContaining([
      ...[
        "crashed",
        "replayed",
        "queued",
        "withdrawn",
        "sale_on_hold",
        "exceeds_remaining",
        "gateway_paused",
      ],
      ...["case unknown", "case unrecorded", "case conflict", "idempotency_key_reused", "possible_duplicate"],
    ]),
  );
});

test("a seed replays exactly", async () => {
  const [first, second] = await Promise.all([1, 2].map(() => run(process.execPath, [RUN, "20", "77"])));
  expect(first.stdout).toContain('"schedules": 20');
  expect(second.stdout).toBe(first.stdout);
});

test.each([
  [
    "the conditional put",
    "return { ConditionExpression: IS_NEW }",
    "return {}",
    /atMostOnce|recordedFirst|neverPast/,
  ],
  ["the owner token", "row.owner === owner", "false", /lost its outcome/],
  [
    "the owner token, for the key",
    "row.owner === owner",
    "row.idempotencyKey === order.idempotencyKey",
    /atMostOnce|no pending row/,
  ],
  ["the deadline check", "if (timeoutMs === undefined)", "if (false)", /no pending row|neverPast|noGuessing/],
  ["the hold", 'if (onHold) return refuse("sale_on_hold");', "", /theHold/],
  ["the cap", "request.amount > remaining", "false", /neverPastTheSale/],
  ["the key's binding", 'bound ? undefined : refuse("idempotency_key_reused")', "undefined", /atMostOnce/],
  ["the sweep", 'await run("sweep", sweep, 1 / 3);', "", /neither an outcome nor a case/],
])("the auditor notices the removal of %s", async (_guard, original, replacement, fault) => {
  let patched = 0;
  const patch = ({ path }) => {
    const source = readFileSync(path, "utf8");
    patched += source.split(original).length - 1;
    return { contents: source.replace(original, replacement), loader: "ts" };
  };
  const outfile = join(scratch(), "mutant.mjs");
  await build({
    entryPoints: [RUN],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    logLevel: "silent",
    banner: {
      js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);',
    },
    plugins: [
      { name: "mutate", setup: (bundler) => bundler.onLoad({ filter: /functions\/.*\.ts$/ }, patch) },
    ],
  });
  expect(patched).toBe(1);

  const { stderr } = await run(process.execPath, [outfile, "1000"]);
  expect(stderr).toMatch(fault);
  expect(stderr).toMatch(/Replay it with: npm run simulate -- 1 \d+/);
});
