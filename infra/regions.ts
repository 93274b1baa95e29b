// An alarm's topic, a domain's certificate and a function's secret work only in the stack's own region.
import { Aws, CfnRule, Fn, Stack, Token } from "aws-cdk-lib";
import type { Construct } from "constructs";
import type { Resolved } from "./settings.ts";

/** Throws if the region is known. If it is not, CloudFormation checks it before it changes anything. */
export function refuseOtherRegions(
  scope: Construct,
  settings: Resolved,
  region = Stack.of(scope).region,
): void {
  const arns = {
    alertTopicArn: settings.alertTopicArn,
    "domain.certificateArn": settings.domain?.certificateArn,
    merchantSecretArn: settings.merchantSecretArn,
  };
  for (const [setting, arn] of Object.entries(arns)) {
    if (!arn || Token.isUnresolved(arn)) continue;
    const itsRegion = arn.split(":")[3];
    const problem = `${setting} is in ${itsRegion}, but must be in the stack's region`;
    if (Token.isUnresolved(region)) {
      const assertions = [{ assert: Fn.conditionEquals(Aws.REGION, itsRegion), assertDescription: problem }];
      new CfnRule(scope, `RegionOf-${setting}`, { assertions });
    } else if (itsRegion !== region) {
      throw new Error(`${problem}, ${region}.`);
    }
  }
}
