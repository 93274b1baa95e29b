// One seeded story: five stormy minutes of clients, operators and reconcile runs, then a calm day.

import { createRefund } from "../../functions/refunds/create/create-refund.ts";
import { acknowledgeCase, resolveCase } from "../../functions/refunds/operate/cases.ts";
import { reconcile } from "../../functions/refunds/reconcile/run.ts";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";
import { createDynamo } from "./dynamo.ts";
import { createServices } from "./services.ts";
import { createWorld } from "./world.ts";

const MINUTE = 60_000;
const STORM = 5 * MINUTE;
const CALM_RUNS_IN_MINUTES = [10, 16, 22, 90, 400, 1500, 1501];
const CLIENTS = [
  { name: "shop", role: "storefront", webhook: { url: "", secret: "" } },
  { name: "till", role: "storefront" },
];
const log = { info() {}, error() {}, metric() {} };

export async function playSchedule(seed) {
  const world = createWorld(seed);
  const caps = { 1: 1000, 2: 500, 3: null };
  const trace = {
    caps,
    rows: new Map(),
    writes: [],
    ledger: [],
    requests: [],
    alerts: [],
    webhooks: [],
    queued: [],
    blunders: new Set(),
    crashes: [],
  };
  const dynamo = createDynamo(world, (key, row) => {
    trace.writes.push({ before: trace.rows.get(key), row, at: world.now });
    trace.rows.set(key, row);
  });
  const services = createServices(world, trace);
  const policy = {
    currency: "GBP",
    gatewayTimeoutMs: 20_000,
    duplicateWindowMs: world.pick([0, 120_000]),
    pauseAfterUnknowns: world.pick([0, 2, 5]),
  };
  const base = (actor) => ({
    store: dynamoStore(dynamo(actor), "table", log),
    clock: actor.clock,
    chance: actor.chance,
    log,
  });

  function send(order, retriesLeft) {
    const actor = world.actor();
    const key = `${order.client.name}/${order.idempotencyKey}`;
    const request = { key, actor, startedAt: world.now };
    trace.requests.push(request);
    const deps = {
      ...base(actor),
      policy,
      deadline: world.now + 27_000,
      openAccount: async () => (world.strikes("secret", 0.02) ? undefined : services.account(actor, request)),
      enqueue: services.enqueue(actor),
      chance: { ...actor.chance, token: () => (request.token = actor.chance.token()) },
    };
    createRefund(deps, order).then(
      (result) => Object.assign(request, { result }),
      (error) => trace.crashes.push(error),
    );
    // Storefronts retry whether or not they heard back, and often before they could have.
    const waitMs = world.pick([0, 30, 3000, 45_000, 90_000]);
    if (retriesLeft > 0) world.after(world.between(0, waitMs), () => send(order, retriesLeft - 1));
  }

  function operate() {
    const row = world.pick(
      [...trace.rows.values()].filter(
        (row) =>
          (row.case && row.case.state !== "closed") ||
          (row.status === "pending" && row.leaseUntil <= world.now),
      ),
    );
    if (!row) return;
    const deps = base(world.actor());
    if (world.random() < 0.25) return acknowledgeCase(deps, row.id, "ops", null).catch(() => {});
    // The operator asks NetPG's support, and now and then mishears.
    const paid = trace.ledger.some((entry) => entry.paid && entry.request.token === row.owner);
    const blunder = world.strikes("blunder", 0.1);
    if (blunder) trace.blunders.add(row.id);
    const resolution = { outcome: paid === blunder ? "failed" : "succeeded", note: `at ${world.now}` };
    resolveCase(deps, row.id, "ops", resolution).catch(() => {});
  }

  function runReconcile() {
    const actor = world.actor();
    reconcile({
      ...base(actor),
      ...policy,
      stopAt: world.now + 40_000,
      listClients: async () => CLIENTS,
      receiveOutcomes: services.receiveOutcomes(actor),
      publish: services.publish(actor),
      sendWebhook: services.sendWebhook(actor),
    }).catch((error) => actor.troubled || trace.crashes.push(error));
  }

  const bursts = Array.from({ length: 4 }, () => world.between(0, 3 * MINUTE));
  for (let n = 0; n < 10; n++) {
    const crossReference = world.pick(["1", "1", "2", "3"]);
    const request = {
      crossReference,
      amount: world.pick([100, 300, 500]),
      saleAmount: caps[crossReference],
      reference: world.pick([null, `line-${n}`, `line-${n}`]),
      reason: null,
      metadata: {},
    };
    // Now and then a key is used again, for a different refund.
    const order = {
      client: world.pick(CLIENTS),
      idempotencyKey: `k${world.random() < 0.15 ? 0 : n}`,
      request,
    };
    world.after(world.pick(bursts) + world.between(0, 40), () => send(order, world.between(0, 3)));
  }
  for (let n = 0; n < 8; n++) world.after(world.between(0, STORM), operate);
  for (let at = 0; at < STORM; at += MINUTE) {
    world.after(at, runReconcile);
    if (world.random() < 0.3) world.after(at + world.between(0, 100), runReconcile);
  }
  world.after(STORM, () => Object.assign(world, { stormy: false }));
  for (const minutes of CALM_RUNS_IN_MINUTES) world.after(minutes * MINUTE, runReconcile);

  await world.run();
  return trace;
}
