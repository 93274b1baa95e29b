// A shop that owes one customer a refund, and does just what docs/direct-refunds.md says.

const MINUTE = 60_000;
const MOST_KEYS = 4;

/** `customer` is what the auditor sees: what the shop has been told, and where it stopped. */
export function createCarefulShop(
  world,
  client,
  customer,
  { writeSale, fields, polls, impatient, insistent },
) {
  const bodies = new Map();
  let key = "";
  let waitMs = 20_000;
  let busy = false;
  let timer = {};

  function later(ms) {
    timer.run = undefined;
    if (world.now + ms < world.endsAt) timer = world.after(ms, step);
  }

  function backOff(atLeastMs = 0) {
    const insists = insistent && world.faultsAreOn;
    if (!insists) waitMs *= 3;
    later(insists ? atLeastMs : Math.max(atLeastMs, waitMs));
  }

  function takeNewKey() {
    key = `${customer.name}-${bodies.size + 1}`;
    bodies.set(key, { ...fields, crossReference: writeSale() });
    waitMs = 20_000;
  }

  function learn(refund) {
    if (refund && refund.version > (customer.known.get(refund.id)?.version ?? 0)) {
      customer.known.set(refund.id, refund);
    }
  }

  /** The newest attempt under the current key decides. Undefined means that it is to be sent. */
  function latestAttempt() {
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
    if (latestAttempt()) return later(0);
    if (outcome !== "not_paid") return backOff(retryAfterMs);

    const duplicate = problem.existing?.reference === fields.reference && problem.existing;
    // An impatient shop ignores a duplicate that holds the sale, and sends its own key again later.
    if (
      duplicate &&
      duplicate.idempotencyKey !== key &&
      (problem.code === "possible_duplicate" || !impatient)
    ) {
      key = duplicate.idempotencyKey;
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
    const refund = latestAttempt();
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
