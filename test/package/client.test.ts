// Packs the client, and installs it by itself outside the checkout.
import { readdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { newSale, run, STOREFRONT, scratch, startService } from "../support/runtime.ts";

const SHOP = `import { createClient } from "netpg-refunds-client";
const [url = "", key = "", crossReference = ""] = process.argv.slice(2);
const result = await createClient({ url, key }).refund({ crossReference, amount: 1250 }, { idempotencyKey: crossReference });
console.log(result.outcome, process.version);
`;
const TYPED = `import { createClient, type Refund } from "netpg-refunds-client";
const client = createClient({ url: "", key: "" });
export const refund: Refund = await client.get("");
// @ts-expect-error: the idempotency key is required.
client.refund({ crossReference: "1", amount: 1 });
`;

// Without this checkout's tools, `node` is the machine's own.
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);

const { url, netpg } = await startService();
const cwd = scratch();
let packed: { filename: string; unpackedSize: number };

async function must(folder, command, ...args) {
  const { code, stdout, stderr } = await run(command, args, { cwd: folder, env: { PATH } });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

beforeAll(async () => {
  [packed] = JSON.parse(
    await must(".", "npm", "pack", "./tools/client", "--json", "--pack-destination", cwd),
  );
  for (const [name, text] of Object.entries({ "package.json": "{}", "shop.mjs": SHOP, "typed.mts": TYPED })) {
    writeFileSync(join(cwd, name), text);
  }
  await must(cwd, "npm", "install", "--offline", "--no-audit", `./${packed.filename}`);
});

test("it is under 50 KB, and brings nothing with it", () => {
  expect(packed.unpackedSize).toBeLessThan(50_000);
  expect(readdirSync(join(cwd, "node_modules"))).toEqual([".package-lock.json", "netpg-refunds-client"]);
});

test.each([
  ["the machine's Node", "node"],
  ["Node 24", process.execPath],
])("it makes a refund on %s", async (name, node) => {
  const sale = newSale();
  const output = await must(cwd, node, "shop.mjs", url, STOREFRONT, sale);
  console.info(name, output.trim());
  expect([output.split(" ")[0], netpg.paidOn(sale)]).toEqual(["paid", [1250]]);
});

test("its types stand alone", async () => {
  const tsc = join(process.cwd(), "node_modules/.bin/tsc");
  await must(cwd, tsc, "--strict", "--noEmit", "--module", "nodenext", "typed.mts");
});
