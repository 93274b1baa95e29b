// A storefront that owes one customer a refund, and does just what docs/integration.md says.

const MINUTE = 60_000;
const MOST_KEYS = 4;

/** `customer` is what the auditor sees: what the storefront has been told, and where it stopped. */
export function createStorefront(world, client, customer, { spell, fields, polls, impatient, insistent }) {
  const bodies = new Map();
  let key = "";
  let waitMs = 20_000;
  let busy = false;
  let alarm = {};

  function later(ms) {
    alarm.run = undefined;
    if (world.now + ms < world.endsAt) alarm = world.after(ms, step);
  }

  function backOff(atLeastMs = 0) {
    const insists = insistent && world.stormy;
    if (!insists) waitMs *= 3;
    later(insists ? atLeastMs : Math.max(atLeastMs, waitMs));
  }

  function takeNewKey() {
    key = `${customer.name}-${bodies.size + 1}`;
    bodies.set(key, { ...fields, crossReference: spell() });
    waitMs = 20_000;
  }

  function learn(refund) {
    if (refund && refund.version > (customer.known.get(refund.id)?.version ?? 0)) {
      customer.known.set(refund.id, refund);
    }
  }

  /** The newest attempt under the current key decides. Undefined means that it is to be sent. */
  function standing() {
    const [newest] = [...customer.known.values()]
      .filter(({ idempotencyKey }) => idempotencyKey === key)
      .sort((a, b) => b.createdAt.localeCompare(a.createdAt));
    return newest?.status === "pending" || newest?.failure?.retryable ? undefined : newest;
  }

  async function send() {
    const { outcome, refund, problem, retryAfterMs } = await client.refund(bodies.get(key), {
      idempotencyKey: key,
    });
    learn(refund);
    learn(problem?.existing?.reference === fields.reference && problem.existing);
    if (standing()) return later(0);
    if (outcome !== "not_paid") return backOff(retryAfterMs);

    const twin = problem.existing?.reference === fields.reference && problem.existing;
    // The impatient do as the first guide said, and just send it again once the hold may be over.
    if (twin && twin.idempotencyKey !== key && (problem.code === "possible_duplicate" || !impatient)) {
      key = twin.idempotencyKey;
      return later(0);
    }
    if (problem.code === "sale_on_hold") return backOff();
    customer.refusal = problem.code;
  }

  async function follow(refund) {
    if (refund.status === "succeeded") return;
    // Someone presses the button again, and the shop's software makes a new key.
    if (refund.status === "unknown" && impatient && bodies.size === 1) {
      takeNewKey();
      return later(world.between(0, MINUTE));
    }
    if (refund.status !== "failed" && !polls) return;

    const fresh = await client.get(refund.id).catch(() => undefined);
    learn(fresh);
    if (fresh?.status !== "failed") return backOff();
    if (!fresh.failure.retryable && bodies.size === MOST_KEYS) {
      customer.refusal = fresh.failure.code;
      return;
    }
    if (!fresh.failure.retryable) takeNewKey();
    later(world.between(0, MINUTE));
  }

  async function step() {
    if (busy) return later(1000);
    const paid = [...customer.known.values()].some(({ status }) => status === "succeeded");
    if (customer.refusal || paid) return;
    busy = true;
    const refund = standing();
    await (refund ? follow(refund) : send());
    busy = false;
  }

  takeNewKey();
  return {
    start: step,
    onWebhook(refund) {
      learn(refund);
      later(0);
    },
  };
}
