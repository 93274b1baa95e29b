import { type App, Stack, Validations } from "aws-cdk-lib";
import { AwsSolutionsChecks } from "cdk-nag";
import * as z from "zod";
import { NetpgRefunds } from "./netpg-refunds.ts";
import { stackNameOf } from "./outputs.ts";
import { refuseOtherRegions } from "./regions.ts";
import { resolveSettings } from "./settings.ts";

const STAGES = ["dev", "staging", "prod"] as const;

const CONTEXT_HINT = "-c takes stage, alertEmail and sandbox; the rest go under stages in cdk.json.";

/** It is strict, because `-c stgae=prod` must not deploy dev. */
const contextSchema = z.strictObject({
  stage: z.enum(STAGES).default("dev"),
  alertEmail: z.string().optional(),
  sandbox: z.union([z.boolean(), z.stringbool()]).optional(),
  stages: z.partialRecord(
    z.enum(STAGES),
    z.looseObject({
      account: z
        .string()
        .regex(/^\d{12}$/)
        .optional(),
      region: z.string().optional(),
      production: z.never("The stage's name decides this").optional(),
    }),
  ),
});

/** Adds the one stack that `-c stage=…` names, with that stage's settings from cdk.json. */
export function addStage(app: App): Stack {
  // The CDK's own keys all hold a colon or a hyphen.
  const given = Object.entries(app.node.getAllContext()).filter(([name]) => /^\w+$/.test(name));
  const { data, error } = contextSchema.safeParse(Object.fromEntries(given));
  if (error) throw new Error(`Bad settings in cdk.json or -c:\n${z.prettifyError(error)}\n${CONTEXT_HINT}`);

  const { stage, stages, alertEmail, sandbox } = data;
  const { account, region, ...own } = stages[stage] ?? {};
  const production = stage === "prod";
  const settings = resolveSettings(
    { ...own, production, ...(alertEmail && { alertEmail }), ...(sandbox !== undefined && { sandbox }) },
    `cdk.json, stages.${stage}`,
  );

  const stack = new Stack(app, stackNameOf(stage), {
    description: `netpg-refunds (${stage})`,
    env: { account, region },
    terminationProtection: production,
  });
  // A stage that names no region goes to the shell's, which the CDK's command line passes on.
  const shellRegion = process.env.CDK_DEFAULT_REGION;
  if (!region && shellRegion) refuseOtherRegions(stack, settings, shellRegion);
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  // The CDK leaves the ID "Default" out of logical IDs and output names.
  new NetpgRefunds(stack, "Default", settings);
  return stack;
}
