// The construct's public type. It imports nothing, since users do not install our libraries.

export interface Settings {
  /** Protects and retains the data, starts with no merchant ID, and requires somewhere to send alerts. */
  production?: boolean;
  /** Subscribed to the alert topic. AWS sends it a link to confirm. */
  alertEmail?: string;
  /** An SNS topic to alert on, in place of a new one. It must be in the stack's region, and let CloudWatch publish. */
  alertTopicArn?: string;
  /** Default GBP. */
  currency?: string;
  /** Default: NetPG's refund URL. */
  netpgUrl?: string;
  /** Deploys a simulator, and sends refunds to it in place of NetPG. Refused in production. */
  sandbox?: boolean;
  /** Answers new refunds with a 503, and sends nothing. Reads and record-keeping go on. */
  refundsStopped?: boolean;
  /** Default 20000. At most 21000, since API Gateway gives up at 30 s. */
  netpgTimeoutMs?: number;
  /** The time window in the duplicate rule. Default 120. With 0, the rest of the rule still applies. */
  duplicateWindowSeconds?: number;
  /** How many refunds in doubt within a minute pause new ones. Default 5. 0 turns pausing off. */
  pauseAfterUnknowns?: number;
  /** Requests a second, and at once. Default 50 and 100, or 10 and 20 in a sandbox. */
  throttle?: { rateLimit: number; burstLimit: number };
  /** Default 30. */
  logRetentionDays?: number;
  /** A custom domain. The certificate must be in the stack's region. */
  domain?: {
    name: string;
    certificateArn: string;
    /** Closes the API's own execute-api address. Set it once every caller uses the domain. */
    disableDefaultEndpoint?: boolean;
  };
  /** The complete ARN of a secret in the stack's region that already holds the merchant ID. */
  merchantSecretArn?: string;
  /** Keeps backups of the table outside production too, so that a restore can be rehearsed. */
  pointInTimeRecovery?: boolean;
  /** A table restored from a backup, which the functions then use in place of the stack's own. */
  restoredTableName?: string;
}
