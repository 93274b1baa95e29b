import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { App } from "aws-cdk-lib";
import recommended from "aws-cdk-lib/recommended-feature-flags.json" with { type: "json" };
import { addStage } from "../../infra/stages.ts";
import { scratch } from "./runtime.ts";

const { context: CONTEXT } = JSON.parse(readFileSync("cdk.json", "utf8"));

/** Without this checkout's tools, so that `node` is the machine's own. */
export const MACHINE_PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);

/**
 * Synthesises a stage with `settings` added to its own. It runs in this process, since a new one
 * spends seconds loading the validator.
 */
export function synth(stage, settings = {}, change = () => {}) {
  const outdir = scratch();
  const stages = { ...CONTEXT.stages, [stage]: { ...CONTEXT.stages[stage], ...settings } };
  const app = new App({
    outdir,
    context: { ...recommended, ...CONTEXT, stage, stages, "aws:cdk:enable-asset-metadata": true },
  });
  change(addStage(app));
  app.synth();
  return readAssembly(outdir, stage);
}

export function readAssembly(folder, stage) {
  const read = (name) =>
    existsSync(join(folder, name)) ? JSON.parse(readFileSync(join(folder, name), "utf8")) : undefined;
  const template = read(`netpg-refunds-${stage}.template.json`);
  const all = (type) =>
    Object.entries(template.Resources)
      .filter(([, { Type }]) => Type === `AWS::${type}`)
      .map(([id, { Properties, ...rest }]) => ({ id, ...rest, ...Properties }));
  const named = (type, prefix) => all(type).find(({ id }) => id.startsWith(prefix));
  return { folder, template, read, all, named };
}

/** Resolves references as CloudFormation would. A resource with no value given stands as its logical ID. */
export function resolve(node, values = {}) {
  if (Array.isArray(node)) return node.map((item) => resolve(item, values));
  if (typeof node !== "object") return node;
  if (node.Ref) return values[node.Ref] ?? node.Ref;
  if (node["Fn::GetAtt"]) return resolve({ Ref: node["Fn::GetAtt"].join(".") }, values);
  if (node["Fn::Join"]) return resolve(node["Fn::Join"][1], values).join(node["Fn::Join"][0]);
  return Object.fromEntries(Object.entries(node).map(([name, value]) => [name, resolve(value, values)]));
}

/** Every "action resource" that a function's role allows. */
export function grantsOf({ all, named }, name, values) {
  const [role] = named("Lambda::Function", name).Role["Fn::GetAtt"];
  return all("IAM::Policy")
    .filter(({ Roles }) => Roles.some(({ Ref }) => Ref === role))
    .flatMap(({ PolicyDocument }) => resolve(PolicyDocument.Statement, values))
    .flatMap(({ Action, Resource }) =>
      [Action].flat().flatMap((action) => [Resource].flat().map((on) => `${action} ${on}`)),
    );
}
