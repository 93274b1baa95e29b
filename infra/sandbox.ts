import { FunctionUrlAuthType } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { addLambda } from "./lambda.ts";
import type { Resolved } from "./settings.ts";

/** So that a hang outlasts the api function's patience. */
const HANG_MARGIN_MS = 2000;

/** Deploys the simulator, and gives its URL. It is public, as NetPG's is, and can only write its own log. */
export function addSimulator(scope: Construct, settings: Resolved): string {
  const options = { timeoutMs: settings.netpgTimeoutMs + HANG_MARGIN_MS, memorySize: 256 };
  const simulator = addLambda(scope, "Simulator", settings, options);
  return simulator.addFunctionUrl({ authType: FunctionUrlAuthType.NONE }).url;
}
