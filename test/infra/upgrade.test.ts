// Compares this release's templates with those that `cdk synth` made at 230dd16 (0.1), 9a18de3 (0.2)
// and dd2518c (0.3).
import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { synth } from "../support/synth.ts";

// The validator is slow to load, and stack.test.ts runs it.
process.env.CDK_VALIDATION = "false";
const prod = synth("prod", { alertEmail: "ops@example.com" }).template;
const sandbox = synth("dev", { sandbox: true }).template;

/** Properties that CloudFormation changes in place. A change to any other is taken to replace its resource. */
const IN_PLACE = {
  "AWS::ApiGatewayV2::Stage": ["AccessLogSettings", "DefaultRouteSettings"],
  "AWS::CloudWatch::Alarm": [
    "AlarmDescription",
    "MetricName",
    "Metrics",
    "Namespace",
    "Dimensions",
    "Period",
    "Statistic",
    "EvaluationPeriods",
  ],
  "AWS::CloudWatch::Dashboard": ["DashboardBody"],
  "AWS::IAM::Policy": ["PolicyDocument"],
  "AWS::Lambda::Function": ["Code", "Environment"],
  "AWS::SecretsManager::Secret": ["Description"],
};
const ACCESS_LOG = "AccessLogs8B620ECA";
const FUNCTION_URL = [
  "SimulatorFunctionFunctionUrl9FDB665A",
  "SimulatorFunctioninvokefunctionurlF2518574",
  "SimulatorFunctioninvokefunctionDF053D7B",
];

describe.each([
  ["0.1-prod", prod, [ACCESS_LOG]],
  ["0.2-prod", prod, [ACCESS_LOG]],
  ["0.2-sandbox", sandbox, [...FUNCTION_URL, ACCESS_LOG]],
  ["0.3-prod", prod, []],
  ["0.3-sandbox", sandbox, []],
])("an upgrade from %s", (name, { Resources: after, Outputs }, removed) => {
  const released = JSON.parse(readFileSync(`test/fixtures/templates/${name}.json`, "utf8"));
  const before = released.Resources;
  const added = Object.keys(after).filter((id) => !before[id]);

  test("replaces nothing", () => {
    const replacing = Object.keys(before)
      .filter((id) => after[id])
      .flatMap((id) =>
        Object.keys({ ...before[id].Properties, ...after[id].Properties })
          .filter((key) => !isDeepStrictEqual(before[id].Properties?.[key], after[id].Properties?.[key]))
          .filter((key) => !IN_PLACE[before[id].Type]?.includes(key))
          .map((key) => `${id}.${key}`),
      );
    expect(replacing).toEqual([]);
  });

  test("removes only what it means to, and no output", () => {
    expect(Object.keys(before).filter((id) => after[id]?.Type !== before[id].Type)).toEqual(removed);
    expect(Object.keys(released.Outputs).filter((id) => !Outputs[id])).toEqual([]);
  });

  test("leaves nothing behind when it is rolled back", () => {
    expect(added.filter((id) => after[id].DeletionPolicy === "Retain")).toEqual([]);
  });

  // Only an upgrade from before 0.3 adds the log group that has a chosen name.
  if (!removed.includes(ACCESS_LOG)) return;
  test("can be tried again even if a log group was left behind", () => {
    const names = added.flatMap(
      (id) => (after[id].Type === "AWS::Logs::LogGroup" && after[id].Properties.LogGroupName) || [],
    );
    const parts = names.map((chosen) => chosen["Fn::Join"][1]);
    expect(parts).toEqual([[expect.stringMatching(/^\/aws\/vendedlogs\//), { Ref: expect.any(String) }]]);
    // The name ends with one that CloudFormation generates during the upgrade, and so differs each time.
    const [[, { Ref }]] = parts;
    expect([added.includes(Ref), after[Ref].Properties.FunctionName]).toEqual([true, undefined]);
  });
});
