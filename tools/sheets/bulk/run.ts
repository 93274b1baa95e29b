// Pays a plan: a few sales at a time, and one row at a time within a sale.
import pLimit from "p-limit";
import type { ApiError, Client, RefundResult } from "../../client/index.ts";
import { REAL_CLOCK } from "../../client/transport.ts";
import { reasonToStop, withAnswer } from "./answer.ts";
import { judgeSale } from "./judge.ts";
import { type BatchLine, bySale, identityOf } from "./lines.ts";
import { atOnce, MAX_SILENCE_MS, type Pacing, readSale } from "./pacing.ts";
import type { Plan } from "./plan.ts";
import { keepReporting } from "./report.ts";
import { isOpen } from "./tally.ts";

const MAX_PAUSE_MS = 15 * 60_000;
const MAX_TRIES_AT_GATEWAY = 3;
/** After this many rows in a row go unpaid at NetPG, the fault is with it or with the whole file. */
const MAX_UNCONFIRMED = 20;

export interface Results {
  lines: BatchLine[];
  /** Why the run ended early, if it did. */
  stopped: string | null;
  /** Whether the service knows how many rows are left. */
  reported: boolean;
}

interface Run extends Pacing {
  client: Client;
  plan: Plan;
  clock: NonNullable<Pacing["clock"]>;
  stopped?: string;
  silentSince?: number;
  unconfirmedInARow: number;
  done: number;
  total: number;
}

/** Never rejects: whatever goes wrong, each line says how it stands. */
export async function runBatch(client: Client, plan: Plan, pacing: Pacing = {}): Promise<Results> {
  const lines = plan.lines.map((line) => ({ ...line }));
  const total = lines.filter(isOpen).length;
  const { clock = REAL_CLOCK } = pacing;
  const run: Run = { ...pacing, clock, client, plan, unconfirmedInARow: 0, done: 0, total };
  const finish = await keepReporting(client, plan.batch, lines);
  await pLimit(atOnce(plan.identity)).map(bySale(lines).values(), (ofSale) =>
    paySale(run, ofSale).catch((error: Error & Partial<ApiError>) => {
      if (shouldContinue(run)) run.stopped = plan.words.reasonFor(error.problem?.code) ?? error.message;
    }),
  );
  return { lines: lines.map(asFinalResult), stopped: run.stopped ?? null, reported: await finish() };
}

async function paySale(run: Run, lines: BatchLine[]): Promise<void> {
  for (const line of lines.filter(isOpen)) {
    await payLine(run, line, lines);
    // An identical row is sent under another reference, so the service would not hold it as it held this one.
    for (const repeat of line.status === "held" ? lines.filter(isRepeatOf(line)) : []) {
      Object.assign(repeat, { status: "held", message: line.message, awaitsRun: line.awaitsRun });
    }
    if (!isOpen(line)) run.onProgress?.("Refunding", ++run.done, run.total);
  }
}

/**
 * Someone else may have refunded the sale since the preview. The service's duplicate window may be short
 * or off, so the sale is read again before each send. That can hold a row back, and never releases one.
 */
async function judgeAgain(run: Run, { crossReference }: BatchLine, ofSale: BatchLine[]): Promise<void> {
  const judged = judgeSale(ofSale, await readSale(run.client, crossReference, run), run.plan);
  for (const [i, line] of ofSale.entries()) if (line.status === "to_pay") Object.assign(line, judged[i]);
}

/** Sends a line, always under its one key, until it has an outcome or the run stops. */
async function payLine(run: Run, line: BatchLine, ofSale: BatchLine[]): Promise<void> {
  const startedAt = run.clock.now();
  const { words } = run.plan;
  let failures = 0;
  while (shouldContinue(run)) {
    if (line.status === "to_pay") await judgeAgain(run, line, ofSale);
    if (!isOpen(line) || !shouldContinue(run)) return;

    const result = await run.client.refund(line.request, line);
    const code = result.problem?.code;
    Object.assign(line, withAnswer(line, result, words));
    run.stopped ??= reasonToStop(result, line.currency, words);
    if (result.doubt !== "no_answer") run.silentSince = undefined;

    if (line.status === "to_pay" && code !== "gateway_paused") failures++;
    if (failures === MAX_TRIES_AT_GATEWAY && shouldContinue(run)) {
      Object.assign(line, {
        status: "left",
        message: words.reasonFor(code) ?? `NetPG cannot take it now (${code}).`,
      });
    }
    if (isOpen(line)) await wait(run, result, startedAt);
    else if (result.refund) countUnconfirmed(run, result);
  }
}

async function wait(
  run: Run,
  { doubt, problem, message, retryAfterMs = 0 }: RefundResult,
  since: number,
): Promise<void> {
  const { clock } = run;
  const paused = problem?.code === "gateway_paused";
  const until = clock.now() + Math.max(retryAfterMs, 1000);
  if (doubt === "no_answer" && !paused) run.silentSince ??= clock.now();
  if (clock.now() - (run.silentSince ?? Infinity) > MAX_SILENCE_MS || until - since > MAX_PAUSE_MS) {
    run.stopped ??= paused
      ? "Refunds are still paused, because NetPG is not answering clearly."
      : (run.plan.words.reasonFor(problem?.code) ?? message);
  }
  run.onProgress?.(paused ? "Waiting for a pause to end" : "Waiting to try again", run.done, run.total);
  while (shouldContinue(run) && clock.now() < until) await clock.sleep(Math.min(250, until - clock.now()));
}

function countUnconfirmed(run: Run, { outcome }: RefundResult): void {
  run.unconfirmedInARow = outcome === "paid" ? 0 : run.unconfirmedInARow + 1;
  if (run.unconfirmedInARow === MAX_UNCONFIRMED)
    run.stopped ??= `NetPG confirmed none of the last ${MAX_UNCONFIRMED} rows.`;
}

function shouldContinue(run: Run): boolean {
  if (run.signal?.aborted) run.stopped ??= "You stopped it.";
  return run.stopped === undefined;
}

function isRepeatOf(first: BatchLine): (line: BatchLine) => boolean {
  return (line) => line.status === "to_pay" && identityOf(line) === identityOf(first);
}

function asFinalResult(line: BatchLine): BatchLine {
  if (line.status === "to_pay") return { ...line, status: "left", message: "The run ended first." };
  if (line.status !== "under_way") return line;
  return { ...line, status: "in_doubt", message: "It may have been paid. Run the batch again to find out." };
}
