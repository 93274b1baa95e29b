import type { IndexKey } from "./ledger/indexes.ts";
import type { Intent } from "./ledger/intent.ts";
import type { GatewayOutcome, Outcome } from "./ledger/outcome.ts";
import type { AnyRecord, Block, Records } from "./ledger/records.ts";
import type { Refund, Status } from "./ledger/refund.ts";
import type { Rules } from "./ledger/rules.ts";

/** An index's copy of a record. It may be out of date, so read the record before acting on it. */
export interface Entry {
  id: string;
  position: string;
  client?: string;
  /** Absent for a superseded attempt. */
  status?: Status;
  amount?: number;
}

/** Both bounds are exclusive. */
export interface Range {
  after?: string;
  before?: string;
  newestFirst?: boolean;
  limit: number;
}

/** The store did not answer, as opposed to holding something unreadable. */
export class StoreError extends Error {}

/** Any call may throw, and a write that throws may still have been applied. */
export interface Store {
  /** Binds a key to a sale for ever. Gives the sale that it is bound to, which may be another. */
  bindKey(holder: string, idempotencyKey: string, crossReference: string): Promise<string>;
  /** Stores a new record. True too if exactly that record is there already. */
  ensure(record: AnyRecord): Promise<boolean>;
  /** Revision 1 needs an empty place; any other needs this record's previous revision. */
  write(record: AnyRecord): Promise<boolean>;
  read<K extends keyof Records>(kind: K, id: string): Promise<Records[K] | undefined>;
  /** The rows under exactly this spelling. */
  readSale(crossReference: string): Promise<Refund[]>;
  /** A sale's intents and its block, which all of its spellings share. */
  readBeside(crossReference: string): Promise<(Intent | Block)[]>;
  /** In the order asked for. A damaged one is reported and left out, as is an ID of another kind. */
  readRefunds(ids: string[]): Promise<Refund[]>;
  readIntents(ids: string[]): Promise<Intent[]>;
  queryIndex(indexKey: IndexKey, range: Range): Promise<Entry[]>;
}

/** One request's connection to NetPG. No call throws. */
export interface Account {
  /** Starts the handshake for the refund to come. It sends nothing. */
  connect(): void;
  /** Drops a connection that was not used. */
  close(): void;
  refund(crossReference: string, amount: number, timeoutMs: number): Promise<GatewayOutcome>;
  /** Sends no amount, so it cannot move money. */
  probe(timeoutMs: number): Promise<GatewayOutcome>;
}

export interface UnsavedOutcome {
  refundId: string;
  outcome: Outcome;
}

export interface Clock {
  now(): number;
  sleep(ms: number): Promise<void>;
  /** Rejects once `ms` have passed. The work is not stopped. */
  within<T>(ms: number, work: Promise<T>): Promise<T>;
}

export interface Chance {
  fraction(): number;
  token(): string;
}

export type Metric =
  | "RefundsSucceeded"
  | "RefundsFailed"
  | "RefundsUnknown"
  | "GatewayMilliseconds"
  | "AccountErrors"
  | "UnsavedOutcomes"
  | "OldestCaseSeconds"
  | "UndeliveredAlerts"
  | "WebhookFailures"
  | "DamagedRecords"
  | "ReconcileErrors"
  | "ReconcileRuns"
  | "SenderErrors"
  | "SenderRuns";

export interface Log {
  info(message: string, fields?: object): void;
  error(message: string, fields?: object): void;
  metric(name: Metric, value: number): void;
}

/** What every use case is given. */
export interface Ports {
  policy: Rules;
  store: Store;
  clock: Clock;
  chance: Chance;
  log: Log;
}

export interface Policy extends Rules {
  gatewayTimeoutMs: number;
  /** Nothing may be sent, as during a restore. */
  stopped: boolean;
  /** The gateway is a simulator. */
  sandbox: boolean;
}

/** What code that may move money is given: a request to the api function, or one refund of the sender. */
export interface PayingPorts extends Ports {
  policy: Policy;
  /** When the function will be stopped. */
  deadline: number;
  /** Undefined when there is no usable merchant ID. */
  openAccount(): Promise<Account | undefined>;
  enqueue(unsaved: UnsavedOutcome): Promise<void>;
}
