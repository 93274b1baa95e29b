import { copyFileSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { App, Stack } from "aws-cdk-lib";
import { Runtime } from "aws-cdk-lib/aws-lambda";
import { NodejsFunction, OutputFormat } from "aws-cdk-lib/aws-lambda-nodejs";
import { bundleOf, intentEvent, refundEvent } from "./services.ts";

// Inside the checkout, so that the default bundle finds the SDK, as it would on Lambda.
const OUT = resolve("cdk.out/bench");

let built = null;

/** Each contender's bundle, as the CDK deploys it. */
export function contenders() {
  built ??= buildContenders();
  return built;
}

/** The same refund, as a contender is asked for it. */
export function eventFor(name, crossReference, reference) {
  return (name === "intent" ? intentEvent : refundEvent)(crossReference, reference);
}

function buildContenders() {
  const app = new App({ outdir: `${OUT}/recipe`, context: { "aws:cdk:enable-asset-metadata": true } });
  const stack = new Stack(app, "recipe");
  const shared = { entry: "test/bench/recipe.ts", runtime: Runtime.NODEJS_24_X };
  new NodejsFunction(stack, "Plain", shared);
  const banner =
    'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);';
  const bundling = {
    format: OutputFormat.ESM,
    minify: true,
    bundleAwsSDK: true,
    mainFields: ["module", "main"],
    banner,
  };
  new NodejsFunction(stack, "Tuned", { ...shared, bundling });
  app.synth();
  const recipe = assetsOf(`${OUT}/recipe`, "recipe");

  // This package's "type" would make Node read the CommonJS bundle as a module.
  copyFileSync(`${recipe("Plain")}/index.js`, `${OUT}/recipe.cjs`);
  copyFileSync("test/bench/floor.ts", `${OUT}/floor.mjs`);
  return {
    intent: bundleOf("api"),
    direct: bundleOf("api"),
    recipe: `${OUT}/recipe.cjs`,
    tuned: `${recipe("Tuned")}/index.mjs`,
    floor: `${OUT}/floor.mjs`,
  };
}

function assetsOf(folder, stackName) {
  const { Resources } = JSON.parse(readFileSync(`${folder}/${stackName}.template.json`, "utf8"));
  return (prefix) => {
    const [, { Metadata }] = Object.entries(Resources).find(
      ([id, { Type }]) => id.startsWith(prefix) && Type === "AWS::Lambda::Function",
    );
    return `${folder}/${Metadata["aws:asset:path"]}`;
  };
}
