import { defineConfig } from "vitest/config";

const RACES = "test/store/races.test.ts";
const BUNDLED = "test/sheets/bulk{,-command}.test.ts";
const MUTANTS = "test/simulation/mutants.test.ts";
const OPERATIONS = ["test/infra/*.test.ts", "test/tools/{*-command,stage-commands,restore}.test.ts"];
const project = (name, options) => ({ extends: true, test: { name, ...options } });

export default defineConfig({
  test: {
    globalSetup: ["test/support/build-first.ts"],
    setupFiles: ["test/support/offline.ts"],
    // The tests import little of the source, so watch mode could not tell which of them a change affects.
    forceRerunTriggers: ["functions", "infra", "tools"].map(
      (folder) => `${import.meta.dirname}/${folder}/**`,
    ),
    // Tests start the command dozens of times.
    env: { NODE_COMPILE_CACHE: `${import.meta.dirname}/node_modules/.cache/node` },
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 50 } },
    // Much of the time is spent waiting on leases and retries, not on the CPU.
    maxWorkers: 3,
    projects: [
      project("main", {
        include: ["test/**/*.test.ts"],
        isolate: false,
        setupFiles: ["test/support/afresh.ts"],
        exclude: [
          "test/browser/**",
          "test/package/**",
          "test/platforms/**",
          "test/runtime/**",
          RACES,
          MUTANTS,
          BUNDLED,
          ...OPERATIONS,
        ],
      }),
      // These load the bundles, which read their settings once in a process.
      project("bundled", { include: [BUNDLED] }),
      // Alone: an emulator that is short of CPU lets a burst of store calls time out.
      project("races", { include: [RACES], sequence: { groupOrder: 1 } }),
      project("operations", { include: OPERATIONS }),
      project("mutants", { include: [MUTANTS] }),
      project("dynamodb-local", {
        include: ["test/store/*.test.ts"],
        globalSetup: "test/support/dynamodb-local.ts",
      }),
      project("browser", { include: ["test/browser/*.test.ts"] }),
      project("platforms", { include: ["test/platforms/*.test.ts"], hookTimeout: 240_000 }),
      project("runtime", { include: ["test/runtime/*.test.ts"] }),
      project("package", { include: ["test/package/*.test.ts"], testTimeout: 600_000, hookTimeout: 600_000 }),
    ],
  },
});
