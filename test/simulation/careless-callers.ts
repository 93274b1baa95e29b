// Callers that follow no guide: they retry before they could have heard, and reuse keys.
import { refundForCaller } from "../../functions/refunds/intents/callers.ts";

export function sendCarelessly(world, trace, depsFor, submission, retriesLeft) {
  const maker = submission.client.name;
  const request = {
    key: `${maker}/${submission.idempotencyKey}`,
    maker,
    route: "refunds",
    fields: submission.request,
    actor: world.actor(),
    startedAt: world.now,
  };
  trace.requests.push(request);
  refundForCaller(depsFor(request), submission).then(
    ({ kind, code, refund }) => {
      Object.assign(request, { code, ending: code ?? kind, refund });
      if (refund) trace.shownRefundIds.add(refund.id);
    },
    (error) => trace.crashes.push(error),
  );
  if (retriesLeft === 0) return;
  const waitMs = world.between(0, world.pick([0, 30, 3000, 45_000, 90_000]));
  world.after(waitMs, () => sendCarelessly(world, trace, depsFor, submission, retriesLeft - 1));
}
