// The manual's code, taken from its pages.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { scratch } from "./runtime.ts";

/** Every code block in this language on a page. */
export function codeBlocks(page, language) {
  const blocks = readFileSync(`docs/${page}.md`, "utf8").split(`\`\`\`${language}\n`).slice(1);
  return blocks.map((block) => block.split("```")[0]);
}

/** A page's first block in this language. */
export function example(page, language) {
  return codeBlocks(page, language)[0];
}

/** Loads a page's module with the built client. */
export function importExample(page, env) {
  const folder = scratch();
  const client = pathToFileURL("dist/client.js").href;
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(join(folder, "shop.js"), example(page, "js").replace("netpg-refunds/client", client));
  Object.assign(process.env, env);
  // Not `import`, which would put them through Vite.
  return createRequire(join(folder, "shop.js"))("./shop.js");
}
