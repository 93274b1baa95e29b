import { probeAndEndPause } from "../gateway/probe.ts";
import { needsProbe } from "../gateway/retries.ts";
import type { Pause } from "../ledger/records.ts";
import { type Refund, wasDoubted } from "../ledger/refund.ts";
import { attemptsOf, permittedIntentUnder, type Sale, sharesKey } from "../ledger/sale.ts";
import type { Account, PayingPorts } from "../ports.ts";
import { readPauseInForce } from "../records/pause.ts";
import { type OpenSale, openSale } from "../records/sales.ts";
import { addRow } from "./add-row.ts";
import { checkGateway, probeIsDue } from "./check-gateway.ts";
import { decide } from "./decide.ts";
import { checkKey } from "./key-binding.ts";
import { checkLimits } from "./limits.ts";
import { inTime } from "./save-outcome.ts";
import { draftRefund, type Refusal, type Replay, refuse, type Submission } from "./submission.ts";

export interface Admitted {
  kind: "admitted";
  refund: Refund;
  account: Account;
  /** The earlier attempts under its key, which all failed. */
  failures: Refund[];
}

/** The first reads that an attempt needs. They run side by side, and a direct repeat waits only for the sale. */
export interface Opening {
  sale: Promise<OpenSale>;
  pause: Promise<Pause>;
  account: Promise<Account | undefined>;
}

export function open(deps: PayingPorts, crossReference: string): Opening {
  const pause = readPauseInForce(deps);
  // A replay never awaits the pause, and an unhandled rejection would end the process.
  pause.catch(() => undefined);
  return { pause, account: deps.openAccount(), sale: inTime(deps, openSale(deps, crossReference)) };
}

/** Connects to NetPG, sending nothing, while an intent is being stored. Gives a function that closes the connection. */
export function connectEarly({ account, pause }: Opening): () => Promise<void> {
  const connecting = Promise.all([account, pause]).then(
    ([opened, { until }]) => {
      if (until === null) opened?.connect();
      return opened;
    },
    () => undefined,
  );
  return async () => (await connecting)?.close();
}

/** Records a pending refund, or says why not. Only an admitted refund may be sent. It throws if the store fails. */
export async function admit(
  deps: PayingPorts,
  submission: Submission,
  opening: Opening,
): Promise<Admitted | Replay | Refusal> {
  const { clock, policy } = deps;
  const { request, intent } = submission;
  const reopen = (): Promise<OpenSale> => inTime(deps, openSale(deps, request.crossReference));
  const draft = draftRefund(deps, submission, "", 0);

  // 1. Open the sale, and bind the key to it.
  const [reused, sale] = await Promise.all([inTime(deps, checkKey(deps, submission)), opening.sale]);
  if (reused) return reused;

  // 2. Decide by the sale's own rules.
  const answer = decide(sale, draft, policy, intent);
  if (answer) return answer;

  // 3. Check the limits. A concurrent request with this same key may have used them up, so look for its result first.
  const overLimit = await inTime(deps, checkLimits(deps, submission));
  if (overLimit) return decide(await reopen(), draft, policy, intent) ?? overLimit;

  // 4. Probe if one is due. That takes time, so the sale is then read again.
  const [account, pause] = await inTime(deps, Promise.all([opening.account, opening.pause]));
  if (pause.retired) return refuse("refunds_stopped");
  if (!account) return refuse("not_configured");
  // An operator's approval starts the back-off again, so the failures that it dealt with do not count.
  const recentFailures = ({ refunds }: Sale): Refund[] =>
    attemptsOf(refunds, draft).filter(({ id }) => !intent?.known.includes(id));
  const probing = probeIsDue(pause, recentFailures(sale), clock.now());
  const gateway = probing ? await inTime(deps, probeAndEndPause(deps, account, pause)) : { pause };

  // 5. Add the row, deciding afresh on exactly the rows that it will follow.
  const added = await addRow(deps, submission, probing ? await reopen() : sale, (latest, row) => {
    const failures = recentFailures(latest);
    const obstacle = decide(latest, row, policy, intent) ?? checkGateway(deps, gateway, failures);
    if (obstacle) return obstacle;
    // The handshake sends nothing, so it can run while the row is being written.
    account.connect();
    return asAttempt(row, failures, latest);
  });
  if (added.kind !== "added") {
    account.close();
    return added;
  }
  return { kind: "admitted", refund: added.refund, account, failures: attemptsOf(added.earlier, draft) };
}

function asAttempt(row: Refund, failures: Refund[], sale: Sale): Refund {
  const intent = sale.intents.find((other) => sharesKey(other, row));
  const isRetryOfPermittedIntent = row.hand === "direct" && permittedIntentUnder(sale, row);
  const isDoubtedLink = row.hand === "link" && attemptsOf(sale.refunds, row).some(wasDoubted);
  return {
    ...row,
    ...(intent && { intent: intent.id }),
    ...(needsProbe(failures) && { probed: true }),
    // The shop may send either of these again under a new key. An intent's attempt stops a duplicate at any age.
    ...((isRetryOfPermittedIntent || isDoubtedLink) && { hand: "intent" }),
  };
}
