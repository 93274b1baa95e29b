// How the command line finds a deployment. This file must not load the CDK.

/** The stack's outputs. Those with a default are missing from a stack that an earlier release deployed. */
export const OUTPUT_DEFAULTS = {
  ApiUrl: undefined,
  TableName: undefined,
  MerchantSecret: undefined,
  ClientsSecret: undefined,
  AlertTopic: undefined,
  DeadLetterQueue: undefined,
  NetpgUrl: undefined,
  Production: undefined,
  Sandbox: "false",
  RefundsStopped: "false",
  ClientsFormat: "1",
  TableIsRestored: "false",
  SenderHeartbeat: "false",
  /** The address that the commands call. It works before a custom domain's DNS does. */
  DirectUrl: "",
};

export type Outputs = Record<keyof typeof OUTPUT_DEFAULTS, string>;

/** An output's key depends on where the construct is placed, so its description is what is matched. */
export function outputDescription(name: string): string {
  return `netpg-refunds ${name}`;
}

export function stackNameOf(stage: string): string {
  return `netpg-refunds-${stage}`;
}
