/** The settings by which all three functions judge a sale. */
export interface Rules {
  currency: string;
  duplicateWindowMs: number;
  pauseAfterUnknowns: number;
  /** How long an operator has to take back a "not paid", before the service sends again. */
  resendAfterMs: number;
  /** How long a direct request that was turned away is left to its caller. */
  callerWaitMs: number;
  table: string;
  /** The gateway is a simulator. The reconciler is not told, so it is stored on each intent. */
  sandbox?: boolean;
}
