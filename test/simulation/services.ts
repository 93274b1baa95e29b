// The gateway, queue, topic and receiver, with their faults. Each writes what it saw to `trace`.

export function createServices(world, trace, outage) {
  const queue = new Set();

  /** A call that fails before it takes effect, or after. */
  async function flaky(actor, fault, effect) {
    await actor.step();
    if (world.isFaulty(fault, 0.15)) throw new Error(`${fault} failed`);
    const result = effect();
    await actor.step();
    if (world.isFaulty(fault, 0.05)) throw new Error(`${fault}'s reply was lost`);
    return result;
  }

  function chooseGatewayResult(reference) {
    const reply = "";
    if (world.now < outage.until) return { paid: false, outcome: outage.outcome };
    if (!world.isFaulty("gateway", 0.25)) return { paid: true, outcome: { kind: "paid", reference, reply } };
    return world.pick([
      { paid: true, outcome: { kind: "unrecorded", reference, reply } },
      { paid: true, outcome: { kind: "unknown", cause: "reset" } },
      { paid: false, outcome: { kind: "unknown", cause: "silence" } },
      { paid: false, outcome: { kind: "declined", code: "exceeds_sale_amount", reply } },
      { paid: false, outcome: { kind: "declined", code: "account_not_active", reply } },
      { paid: false, outcome: { kind: "not_sent", code: "gateway_unreachable", cause: "refused" } },
    ]);
  }

  return {
    account: (actor, request) => ({
      connect() {},
      close() {},
      async refund(sale, amount, timeoutMs) {
        const { paid, outcome } = chooseGatewayResult(String(trace.ledger.length));
        const rows = [...trace.rows.values()];
        const row = rows.find(({ owner, withdrawn }) => request.tokens.includes(owner) && !withdrawn);
        trace.ledger.push({ request, row, sale, amount, paid, answer: outcome.kind, at: world.now, rows });
        await actor.step(outcome.cause === "silence" ? timeoutMs : world.between(20, 2000));
        // The store goes silent just when there is an answer to save, so the answer comes late.
        actor.isCutOffFromStore = world.isFaulty("cut off", 0.08);
        return outcome;
      },
      async probe() {
        await actor.step();
        if (world.now < outage.until && outage.showsToProbes) return outage.outcome;
        if (world.isFaulty("gateway", 0.25)) return { kind: "unknown", cause: "silence" };
        return { kind: "declined", code: "missing_amount", reply: "" };
      },
    }),

    enqueue: (actor) => (unsaved) =>
      flaky(actor, "queue", () => {
        queue.add({
          unsaved,
          visibleAt: world.now + (world.isFaulty("slow queue", 0.3) || actor.isCutOffFromStore ? 200_000 : 0),
        });
        // A queued "not sent" can arrive before the row's late write. The row then becomes a case, which is safe.
        if (unsaved.outcome.code !== "store_unavailable") trace.queued.push(unsaved.refundId);
      }),

    receiveOutcomes: (actor) => () =>
      flaky(actor, "queue", () =>
        [...queue]
          .filter(({ visibleAt }) => visibleAt <= world.now)
          .map((message) => {
            message.visibleAt = world.now + 50_000;
            return { ...message.unsaved, remove: () => flaky(actor, "queue", () => queue.delete(message)) };
          }),
      ),

    publish: (actor, receive) => (alert) =>
      flaky(actor, "topic", () => {
        trace.alerts.push({ alert, at: world.now });
        receive(alert);
      }),

    // A webhook arrives or is lost at once, because the service cannot order what is already in the network.
    sendWebhook: (actor, receive) => async (_webhook, message) => {
      const arrives = !world.isFaulty("receiver", 0.15);
      if (arrives) {
        trace.webhooks.push(message);
        receive(message.body.data);
      }
      await actor.step();
      if (!arrives || world.isFaulty("receiver", 0.05)) throw new Error("The receiver failed");
    },
  };
}
