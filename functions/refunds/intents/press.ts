// A customer's press on a link gives the service permission to send its intent.
import { isDeepStrictEqual } from "node:util";
import { SECOND_MS } from "../../common/timing.ts";
import { open } from "../create/admit.ts";
import { spareTimeMs } from "../create/save-outcome.ts";
import { areRefundsStopped } from "../gateway/retirement.ts";
import type { Intent } from "../ledger/intent.ts";
import { FAILURES } from "../ledger/outcome.ts";
import type { FormLink } from "../ledger/records.ts";
import { isRetryable, isSameRefund, isServiceSent, type Refund } from "../ledger/refund.ts";
import { attemptsOf, decisiveAttempt, type Sale } from "../ledger/sale.ts";
import type { PayingPorts } from "../ports.ts";
import { readSale } from "../records/sales.ts";
import { update } from "../records/update.ts";
import { attempt, isDue, promiseOrDecline } from "./attempt.ts";
import { type OpenedLink, offerOf, type Visit } from "./links.ts";
import { type Change, permitSending, save, withStanding } from "./record.ts";

const POLL_MS = 250;

/** How a link stands, for whoever holds it. `refused` is final, and this link will pay nothing. */
export type LinkState =
  | { kind: "paid"; refundId: string }
  | { kind: "refused"; code: string; isPaidOtherwise: boolean }
  | { kind: "offer" | "expired" | "changed" | "stopped" | "waiting" | "checking" | "with_shop" | "blocked" };

/** Mail scanners open links, so opening one never sends its refund. */
export async function look(deps: PayingPorts, visit: Visit): Promise<LinkState> {
  const sale = await readSale(deps, visit.form.terms.request.crossReference);
  const state = stateOf(deps, visit, await save(deps, offerOf(deps, sale, visit), sale), sale);
  return state.kind === "offer" && sale.block?.blocked ? { kind: "blocked" } : state;
}

export async function press(deps: PayingPorts, visit: Visit): Promise<LinkState> {
  const { request } = visit.form.terms;
  const { crossReference } = request;
  const opening = open(deps, crossReference);
  const [opened, isStopped] = await Promise.all([opening.sale, areRefundsStopped(deps, opening.pause)]);

  const intent = await save(deps, offerOf(deps, opened, visit), opened, (stored, sale) => {
    const current = withStanding(deps, stored, sale);
    if (isStopped || stateOf(deps, visit, current, sale).kind !== "offer") return current;
    const pressed = permitSending(deps, current, visit.client.name, "pressed");
    // If it is sent now, what the customer is told is recorded after the attempt.
    const sendsNow = isDue(withStanding(deps, pressed, sale));
    const told = sendsNow ? pressed : promiseUnlessBeingSent(deps)(pressed, sale);
    return withStanding(deps, told, sale, { actor: "customer", event: "pressed" });
  });
  if (isDue(intent) && intent.handOver?.how === "pressed" && isDeepStrictEqual(intent.request, request)) {
    const { result } = await attempt(deps, intent, visit.client, opening, promiseUnlessBeingSent(deps));
    const isPaid = result.kind === "attempted" && result.refund.status === "succeeded";
    if (isPaid) return { kind: "paid", refundId: result.refund.id };
  }

  // A second click waits for the answer to the first.
  let sale = await readSale(deps, crossReference);
  while (isBeingSent(intent, sale) && spareTimeMs(deps) > 2 * SECOND_MS) {
    await deps.clock.sleep(POLL_MS);
    sale = await readSale(deps, crossReference);
  }
  const told = await save(deps, intent, sale, (current, latest) =>
    current.handOver ? promiseOrDecline(deps)(current, latest) : current,
  );
  const state = stateOf(deps, visit, told, sale);
  if (state.kind === "refused" && !(state.code in FAILURES)) await markRefused(deps, visit, state.code);
  return state.kind === "offer" ? { kind: "stopped" } : state;
}

function promiseUnlessBeingSent(deps: PayingPorts): Change {
  return (intent, sale) => (isBeingSent(intent, sale) ? intent : promiseOrDecline(deps)(intent, sale));
}

function isBeingSent(intent: Intent, { refunds }: Sale): boolean {
  return attemptsOf(refunds, intent).some(({ status }) => status === "pending");
}

function stateOf({ clock }: PayingPorts, { form, link }: Visit, intent: Intent, sale: Sale): LinkState {
  const { status, waitingFor, cause, paidBy, refunds } = intent.standing;
  const made = decisiveAttempt(attemptsOf(sale.refunds, intent));
  const refused = (code: string): LinkState => ({
    kind: "refused",
    code,
    isPaidOtherwise: status === "paid",
  });
  // A storefront that has asked for the intent itself may have added a sale total, or its own text.
  const isSame = intent.hand === "intent" ? isSameRefund : isDeepStrictEqual;
  const isOther = ({ request }: Intent | Refund): boolean => !isSame(request, form.terms.request);

  // The storefront has used the key for another refund, or corrected this one.
  if (isOther(intent) || (made && !isRetryable(made) && (made.outside || isOther(made))))
    return { kind: "changed" };
  if (paidBy)
    return refunds.includes(paidBy) ? { kind: "paid", refundId: paidBy } : refused("possible_duplicate");
  if (status === "cancelled" || status === "declined") return refused(cause ?? status);
  if (waitingFor === "answer") return { kind: "checking" };
  if (intent.handOver && sale.block?.blocked) return { kind: "blocked" };
  if (intent.handOver) return { kind: waitingFor === "person" ? "with_shop" : "waiting" };
  if (link.refused) return refused(link.refused);
  // The storefront has been told to ask for this one again, so a press must not make it as well.
  if (made?.failure && !isRetryable(made) && !isServiceSent(made)) return refused(made.failure);
  return { kind: clock.now() < link.expiresAt ? "offer" : "expired" };
}

/** The shop is told that this refusal is final, so the link must not pay later, when its cause may have gone. */
async function markRefused(deps: PayingPorts, { form, link }: OpenedLink, refused: string): Promise<void> {
  const isThisLink = (other: FormLink): boolean => other.tokenHash === link.tokenHash && !other.refused;
  await update(deps, form, (current) => {
    const links = current.links.map((other) => (isThisLink(other) ? { ...other, refused } : other));
    return current.links.some(isThisLink) ? { ...current, links } : current;
  });
}
