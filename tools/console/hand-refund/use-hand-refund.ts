// Every send follows a review of the sale as it is now, and checking on a doubt only reads.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { outcomeOf, type RefundResult } from "../../client/outcome.ts";
import { REQUEST_LIFE_MS } from "../../client/transport.ts";
import type { RefundRequest, Sale } from "../../client/types.ts";
import { api, me } from "../app/session.ts";
import { explainProblem } from "../words/problems.ts";
import { failureOf } from "../words/refund.ts";
import { type Attempt, forgetAttempt, KEY_PREFIX, keepAttempt, ownAttempt } from "./attempts.ts";

type Step =
  | { name: "entry"; refusal?: string }
  | {
      name: "review";
      request: RefundRequest;
      sale: Sale;
      changed?: boolean;
      attempt?: Attempt;
      mayYetArrive?: boolean;
    }
  | { name: "doubt"; attempt: Attempt; unpaid?: boolean; reason?: string };

export interface HandRefund {
  step: Step;
  review(request: RefundRequest): Promise<void>;
  send(reviewed: Step & { name: "review" }): Promise<void>;
  check(attempt: Attempt): Promise<void>;
  /** Back to the form, giving up any attempt. */
  edit(): void;
}

export function useHandRefund(): HandRefund {
  const [step, setStep] = useState<Step>(() => {
    const attempt = ownAttempt();
    return attempt ? { name: "doubt", attempt } : { name: "entry" };
  });

  const left = useRef(false);
  useLayoutEffect(
    () => () => {
      left.current = true;
    },
    [],
  );

  function show(attempt: Attempt, { outcome, doubt, refund, problem }: RefundResult): void {
    // With nobody to show it to, the attempt stays unfinished, and every page says so.
    if (left.current) return;
    const sending = refund?.status === "pending" ? "It is still being sent." : undefined;
    const reason = sending ?? (refund && failureOf(refund)) ?? (problem && explainProblem(problem));
    if (outcome === "in_doubt" && doubt !== "unknown") {
      const kept = doubt === "no_answer" ? { ...attempt, unansweredAt: Date.now() } : attempt;
      keepAttempt(kept);
      setStep({ name: "doubt", attempt: kept, unpaid: doubt === "try_later", reason });
      return;
    }
    // From here the service holds the refund, or its case.
    forgetAttempt();
    if (outcome === "not_paid") setStep({ name: "entry", refusal: reason });
    else location.replace(`#/refunds/${refund?.id}`);
  }

  return {
    step,

    async review(request) {
      setStep({ name: "review", request, sale: await api.sale(request.crossReference) });
    },

    async send(reviewed) {
      const { request } = reviewed;
      const sale = await api.sale(request.crossReference);
      if (JSON.stringify(sale) !== JSON.stringify(reviewed.sale))
        return setStep({ ...reviewed, sale, changed: true });

      const fresh = {
        owner: me.name,
        idempotencyKey: KEY_PREFIX + crypto.randomUUID(),
        request,
        unansweredAt: 0,
      };
      const attempt = reviewed.attempt ?? fresh;
      // Saved first, since the tab may be reloaded before the answer comes.
      keepAttempt({ ...attempt, unansweredAt: Date.now() });
      const result = await api.refund(request, { idempotencyKey: attempt.idempotencyKey });
      // The client cannot know of this tab's earlier request, which a refusal of this one does not rule out.
      const unproved = reviewed.mayYetArrive && result.outcome === "not_paid" && !result.refund;
      show(attempt, unproved ? { ...result, outcome: "in_doubt", doubt: "rejected" } : result);
    },

    async check(attempt) {
      const mayYetArrive = Date.now() < attempt.unansweredAt + REQUEST_LIFE_MS;
      const sale = await api.sale(attempt.request.crossReference);
      const own = sale.refunds.findLast(({ idempotencyKey }) => idempotencyKey === attempt.idempotencyKey);
      const result = own && outcomeOf(own);
      if (result && result.doubt !== "try_later") show(attempt, result);
      else setStep({ name: "review", request: attempt.request, sale, attempt, mayYetArrive });
    },

    edit() {
      forgetAttempt();
      setStep({ name: "entry" });
    },
  };
}
