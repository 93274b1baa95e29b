import { expect, test } from "vitest";
import { codeBlocks } from "../support/examples.ts";
import { OPERATOR, run, STOREFRONT, serve } from "../support/runtime.ts";

test("each recipe in docs/local.md gives the reply that its comment names", async () => {
  const [functions, recipes] = codeBlocks("local", "sh");
  const { url } = await serve({ STOREFRONT_KEY: STOREFRONT, OPERATOR_KEY: OPERATOR });
  const input = functions.replace("http://127.0.0.1:3000", url) + recipes;
  const { stdout, stderr } = await run("sh", ["-e"], { input, env: { KEY: STOREFRONT, OPERATOR } });

  const replies = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const promised = [...recipes.matchAll(/^ask .*# (\w+)$/gm)].map(([, result]) => result);
  expect(stderr).toBe("");
  expect(replies.map(({ intent, code, status }) => intent?.status ?? code ?? status)).toEqual(promised);
});
