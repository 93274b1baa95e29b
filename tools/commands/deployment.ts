import type { Command } from "commander";
import type { Deployment, Target } from "../aws/stack.ts";

export type { Deployment, Target };

export function withTarget(command: Command): Command {
  return command
    .option("--stage <stage>", "the stage to act on (default dev)")
    .option("--stack <name>", "or a stack of your own that holds the construct")
    .option(
      "--region <region>",
      "its region (default: the stage's in ./cdk.json, or else your AWS profile's)",
    );
}

export async function findDeployment(target: Target): Promise<Deployment> {
  // The SDK takes a while to load, and most commands never call AWS.
  const { openStack } = await import("../aws/stack.ts");
  return openStack(target);
}
