import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../support/runtime.ts";

const PACKAGES = join(import.meta.dirname, "node_modules");

/** A shop's project: these files, with this suite's packages and the built client installed. */
export function newShopFolder(files) {
  const folder = scratch();
  const ours = join(folder, "node_modules/netpg-refunds");
  mkdirSync(ours, { recursive: true });
  for (const path of ["package.json", "dist/client.js"]) cpSync(path, join(ours, path));
  for (const name of readdirSync(PACKAGES)) symlinkSync(join(PACKAGES, name), join(ours, "..", name));
  for (const [name, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
