// How the command line finds a deployment. This file must not load the CDK.

export const OUTPUT_NAMES = [
  "ApiUrl",
  "TableName",
  "MerchantSecret",
  "ClientsSecret",
  "AlertTopic",
  "DeadLetterQueue",
  "NetpgUrl",
  "Production",
] as const;

export type Outputs = Record<(typeof OUTPUT_NAMES)[number], string>;

/** An output's key depends on where the construct is placed, so its description is what is matched. */
export function outputDescription(name: string): string {
  return `netpg-refunds ${name}`;
}

export function stackNameOf(stage: string): string {
  return `netpg-refunds-${stage}`;
}
