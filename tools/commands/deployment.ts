// Finds a deployed stage's resources, from its stack's outputs.
import { CloudFormationClient, DescribeStacksCommand } from "@aws-sdk/client-cloudformation";
import { PutSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import type { Command } from "commander";
import { readSecret } from "../../functions/platform/secrets.ts";
import { OUTPUT_NAMES, type Outputs, outputDescription, stackNameOf } from "../../infra/outputs.ts";

export interface Target {
  stage?: string;
  stack?: string;
  region?: string;
}

export interface Deployment {
  stackName: string;
  outputs: Outputs;
  aws: { region?: string; requestHandler: { requestTimeout: number; throwOnRequestTimeout: true } };
  readSecret(id: string): Promise<string | undefined>;
  writeSecret(id: string, value: string): Promise<void>;
}

export function withTarget(command: Command): Command {
  return command
    .option("--stage <stage>", "the stage to act on (default dev)")
    .option("--stack <name>", "or a stack of your own that holds the construct")
    .option("--region <region>", "its region (default: your AWS profile's)");
}

export async function findDeployment({ stage, stack, region }: Target): Promise<Deployment> {
  if (stage && stack) throw new Error("Give --stage or --stack, not both.");
  const stackName = stack ?? stackNameOf(stage ?? "dev");
  const aws: Deployment["aws"] = {
    region,
    requestHandler: { requestTimeout: 15_000, throwOnRequestTimeout: true },
  };
  const { Stacks } = await new CloudFormationClient(aws)
    .send(new DescribeStacksCommand({ StackName: stackName }))
    .catch((error: Error) => {
      throw new Error(
        `Stack ${stackName} cannot be read: ${error.message}. Check the stage, region and AWS profile.`,
      );
    });

  const entries = OUTPUT_NAMES.map((name) => {
    const found =
      Stacks?.[0]?.Outputs?.filter(({ Description }) => Description === outputDescription(name)) ?? [];
    if (found.length !== 1)
      throw new Error(`Stack ${stackName} must hold exactly one deployed NetpgRefunds.`);
    return [name, found[0]?.OutputValue];
  });

  const secrets = new SecretsManagerClient(aws);
  return {
    stackName,
    outputs: Object.fromEntries(entries),
    aws,
    readSecret: (id) => readSecret(secrets, id),
    async writeSecret(SecretId, SecretString) {
      await secrets.send(new PutSecretValueCommand({ SecretId, SecretString }));
    },
  };
}
