// Installs the last commit as a user would. Needs the npm registry and git.
import { readdirSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { run, scratch, serve } from "../support/runtime.ts";

const APP = `import { App, Stack } from "aws-cdk-lib";
import { NetpgRefunds } from "netpg-refunds";
new NetpgRefunds(new Stack(new App(), "Shop"), "Refunds", { alertEmail: "ops@example.com" });
`;

// Without this checkout's tools, `node` is the machine's own.
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);
const NODES = { "the machine's Node": PATH, "Node 24": `${dirname(process.execPath)}${delimiter}${PATH}` };

async function must(cwd, command, ...args) {
  const { code, stdout, stderr } = await run(command, args, { cwd, env: { PATH } });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

async function tarball() {
  const folder = scratch();
  await must(".", "npm", "pack", "--pack-destination", folder);
  return join(folder, readdirSync(folder)[0]);
}

describe.each([
  ["npm pack's tarball", tarball],
  ["a git URL", () => `git+file://${process.cwd()}`],
])("installed from %s", (_, source) => {
  const cwd = scratch();
  beforeAll(async () => {
    writeFileSync(join(cwd, "package.json"), "{}");
    await must(cwd, "npm", "install", "--prefer-offline", await source());
  });

  test.each(Object.entries(NODES))("serve makes a refund on %s", async (name, path) => {
    const { output, get, stop } = await serve(
      { PATH: path },
      { command: ["npx", "--no", "netpg-refunds"], cwd },
    );
    expect(await must(cwd, "sh", "-c", /^curl .*/m.exec(output())[0])).toMatch(/^HTTP\/1.1 201/);
    expect((await get("/console/console.js", null)).status).toBe(200);
    console.info(name, (await run("node", ["--version"], { env: { PATH: path } })).stdout.trim());
    await stop();
  });

  test("a three-line app type-checks and synthesises", async () => {
    for (const file of ["app.mjs", "app.mts"]) writeFileSync(join(cwd, file), APP);
    const tool = (name) => join(process.cwd(), "node_modules/.bin", name);
    await must(cwd, tool("tsc"), "--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "app.mts");
    const template = await must(cwd, tool("cdk"), "synth", "--no-notices", "--app", "node app.mjs");
    expect(template.match(/Runtime: nodejs24.x/g)).toHaveLength(2);
  });
});
