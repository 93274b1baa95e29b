import { join } from "node:path";
import { Duration, Validations } from "aws-cdk-lib";
import { PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { Architecture, Code, Function as Lambda, Runtime } from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import type { Resolved } from "./settings.ts";
import { removalPolicy } from "./storage.ts";

/** One of the bundles in dist/functions, with permission to write its own log and nothing else. */
export function addLambda(
  scope: Construct,
  name: "Api" | "Send" | "Reconcile" | "Simulator",
  settings: Resolved,
  options: { environment?: Record<string, string>; timeoutMs: number; memorySize: number },
): Lambda {
  const logGroup = addLogGroup(scope, `${name}Logs`, settings);
  // This file and its compiled form are both one folder below the package's root.
  const bundle = join(import.meta.dirname, "../dist/functions", name.toLowerCase());
  const lambda = new Lambda(scope, `${name}Function`, {
    code: Code.fromAsset(bundle),
    handler: "index.handler",
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    memorySize: options.memorySize,
    timeout: Duration.seconds(Math.ceil(options.timeoutMs / 1000)),
    environment: options.environment,
    logGroup,
    // The default role may write to every log group in the account.
    role: new Role(scope, `${name}Role`, { assumedBy: new ServicePrincipal("lambda.amazonaws.com") }),
  });
  Validations.of(lambda).acknowledge({
    id: "AwsSolutions-L1",
    reason: "The runtime is pinned to the Node version that the tests run on.",
  });
  allow(lambda, ["logs:CreateLogStream", "logs:PutLogEvents"], [logGroup.logGroupArn]);
  return lambda;
}

export function addLogGroup(
  scope: Construct,
  id: string,
  { logRetentionDays: retention, production }: Resolved,
  logGroupName?: string,
): LogGroup {
  return new LogGroup(scope, id, { logGroupName, retention, removalPolicy: removalPolicy(production) });
}

export function allow(lambda: Lambda, actions: string[], resources: string[]): void {
  lambda.addToRolePolicy(new PolicyStatement({ actions, resources }));
}
