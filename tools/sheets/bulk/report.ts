// Tells the service how many rows are left, so that a run which is cut off is not forgotten.
import type { Client } from "../../client/index.ts";
import type { BatchLine } from "./lines.ts";
import { isLeft } from "./tally.ts";

const EVERY_MS = 1000;
const TIMEOUT_MS = 5000;
export const UNREPORTED = "The service could not be told how far this batch got, so go by these results.";

/** Reports now, and as `lines` change. Call the result at the end: it says whether the service has the count. */
export async function keepReporting(
  client: Client,
  name: string,
  lines: BatchLine[],
): Promise<() => Promise<boolean>> {
  let known: number | undefined;
  let sending: Promise<boolean> | undefined;
  async function report(): Promise<boolean> {
    const left = lines.filter(isLeft).length;
    if (left === known) return true;
    // No refund depends on a report, so a failure only means trying again.
    known = await client
      .reportBatch({ name, rows: lines.length, left }, { signal: AbortSignal.timeout(TIMEOUT_MS) })
      .then(
        () => left,
        () => undefined,
      );
    return known === left;
  }

  await report();
  // One at a time, so that an old count cannot overtake a newer one.
  const timer = setInterval(() => {
    sending ??= report().finally(() => (sending = undefined));
  }, EVERY_MS);
  return async () => {
    clearInterval(timer);
    await sending;
    return report();
  };
}
