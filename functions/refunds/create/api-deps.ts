import type { Account, Base, UnsavedOutcome } from "../ports.ts";

export interface Policy {
  currency: string;
  gatewayTimeoutMs: number;
  duplicateWindowMs: number;
  pauseAfterUnknowns: number;
  /** Nothing may be sent, as during a restore. */
  stopped: boolean;
  /** The gateway is a simulator. */
  sandbox: boolean;
}

/** What one request to the api function is handed. */
export interface ApiDeps extends Base {
  policy: Policy;
  /** When the function will be stopped. */
  deadline: number;
  /** Undefined when there is no usable merchant ID. */
  openAccount(): Promise<Account | undefined>;
  enqueue(unsaved: UnsavedOutcome): Promise<void>;
}
