// Tests of the auditor: a check that cannot fail would prove nothing.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { run, scratch } from "../support/runtime.ts";
import { CHECKS } from "./auditor/audit.ts";
import { MUTANTS } from "./mutants.ts";

const MOST_SCHEDULES = 4000;
const SEARCH_TIMEOUT_MS = 600_000;

/** Bundles the simulation with one change to the service's source. */
async function buildMutant(original, replacement) {
  let matches = 0;
  const patch = ({ path }) => {
    const source = readFileSync(path, "utf8");
    matches += source.split(original).length - 1;
    return { contents: source.replace(original, replacement), loader: "ts" };
  };
  const outfile = join(scratch(), "mutant.mjs");
  await build({
    entryPoints: ["test/simulation/run.ts"],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    mainFields: ["module", "main"],
    logLevel: "silent",
    banner: {
      js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);',
    },
    plugins: [
      { name: "mutate", setup: (bundler) => bundler.onLoad({ filter: /functions\/.*\.ts$/ }, patch) },
    ],
  });
  expect(matches, `places in the source that have ${original}`).toBe(1);
  return outfile;
}

test.each(MUTANTS)(
  "the auditor notices when %s",
  async (name, original, replacement, check, seed) => {
    const mutant = await buildMutant(original, replacement);
    const { stderr } = await run(process.execPath, [mutant, String(MOST_SCHEDULES), String(seed), check]);
    expect(stderr).toContain(`${check}: `);
    const [, caughtBy] = /Replay it with: npm run simulate -- 1 (\d+)/.exec(stderr);
    if (Number(caughtBy) !== seed) console.info(`To save time, give "${name}" the seed ${caughtBy}.`);
  },
  SEARCH_TIMEOUT_MS,
);

test("each of the auditor's checks has a mutant", () => {
  expect(new Set(MUTANTS.map(([, , , check]) => check))).toEqual(new Set(Object.keys(CHECKS)));
});
