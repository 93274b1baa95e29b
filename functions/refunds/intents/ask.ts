// Asking for an intent by its sale and reference. It is stored first, and then tried at once.
import { connectEarly, open } from "../create/admit.ts";
import { areRefundsStopped } from "../gateway/retirement.ts";
import type { Intent } from "../ledger/intent.ts";
import type { PayingPorts } from "../ports.ts";
import { attempt, promiseOrDecline } from "./attempt.ts";
import { type Ask, type AskRefusal, decideAsk, intentAskedFor } from "./decide-ask.ts";
import { decideAndSave } from "./record.ts";

export interface Answered {
  kind: "answered";
  intent: Intent;
  /** The same intent had been asked for before. */
  isRepeat: boolean;
  /** This request made nothing new: it was a repeat, or an earlier refund had already paid it. */
  replayed: boolean;
}

export async function askFor(deps: PayingPorts, ask: Ask): Promise<Answered | AskRefusal> {
  const opening = open(deps, ask.request.crossReference);
  const [sale, isStopped] = await Promise.all([opening.sale, areRefundsStopped(deps, opening.pause)]);
  const asked = intentAskedFor(deps, sale, ask);

  // Decide once before saving, because a new intent that is refused must not be stored.
  const forecast = decideAsk(deps, asked, sale, ask, isStopped);
  if (forecast.refusal && asked.revision === 0) return forecast.refusal;

  const closeIfUnused = forecast.sendsNow ? connectEarly(opening) : undefined;
  try {
    const { intent, refusal, isRepeat, sendsNow } = await decideAndSave(deps, asked, sale, (stored, latest) =>
      decideAsk(deps, stored, latest, ask, isStopped),
    );
    if (refusal) return refusal;
    const replayed = isRepeat || intent.standing.status === "paid";
    const tried = sendsNow && (await attempt(deps, intent, ask.client, opening, promiseOrDecline(deps)));
    return { kind: "answered", intent: tried ? tried.intent : intent, isRepeat, replayed };
  } finally {
    await closeIfUnused?.();
  }
}
