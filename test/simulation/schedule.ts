// One seeded schedule: five minutes of shops, staff and scheduled runs under faults, then a day with none.
import { send as runSender } from "../../functions/refunds/intents/sender.ts";
import { reconcile } from "../../functions/refunds/reconcile/run.ts";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";
import { createApi } from "./api.ts";
import { createCarefulShop } from "./careful-shop.ts";
import { sendCarelessly } from "./careless-callers.ts";
import { createDynamo } from "./dynamo.ts";
import { createLazyShops } from "./lazy-shops.ts";
import { createOperators } from "./operators.ts";
import { createServices } from "./services.ts";
import { createStaff } from "./staff.ts";
import { MINUTE } from "./timing.ts";
import { createTrace, recordWrite } from "./trace.ts";
import { createWorld } from "./world.ts";

const FAULTS_LAST_MS = 5 * MINUTE;
const LATER_RUNS_IN_MINUTES = [10, 16, 22, 45, 90, 100, 400, 700, 1500, 1501];
const SALE_TOTALS = { 1: 1500, 2: 700, 3: null };
const AMOUNTS = [100, 300, 500];
const OUTAGES = [
  { kind: "not_sent", code: "gateway_unreachable", cause: "refused" },
  { kind: "declined", code: "account_not_active", reply: "" },
];
const LAZY_WAYS = [
  "intent",
  "intent",
  "link",
  "direct",
  "directWithNewIds",
  "intentWithNewIds",
  "intentWithNewIds",
];

/** How many of each kind of caller a schedule has. */
const MOSTLY_DIRECT = { careful: 4, careless: 5, lazy: 0 };
const MOSTLY_INTENTS = { careful: 1, careless: 1, lazy: 4 };
const ONE_SALE = { careful: 0, careless: 0, lazy: 3, sale: "3" };
const ONE_SHOP_ALONE = { ...ONE_SALE, isAlone: true };
const MIXES = [
  MOSTLY_DIRECT,
  MOSTLY_DIRECT,
  MOSTLY_DIRECT,
  MOSTLY_INTENTS,
  MOSTLY_INTENTS,
  ONE_SALE,
  ONE_SALE,
  ONE_SHOP_ALONE,
];

export async function playSchedule(seed) {
  const world = createWorld(seed);
  world.endsAt = world.now + 1400 * MINUTE;
  const limits = world.pick([{}, {}, { dailyLimit: 700 }, { maxRefund: 300 }]);
  const shop = { name: "shop", role: "storefront", webhook: { url: "", secret: "" } };
  const till = { name: "till", role: "storefront", ...limits };
  const clients = [shop, till, { name: "ops", role: "operator" }, { name: "desk", role: "operator" }];
  const policy = {
    currency: "GBP",
    gatewayTimeoutMs: 20_000,
    duplicateWindowMs: world.pick([0, 120_000, 120_000]),
    pauseAfterUnknowns: world.pick([0, 2, 5]),
    resendAfterMs: world.pick([MINUTE, 15 * MINUTE]),
    callerWaitMs: world.pick([MINUTE, 60 * MINUTE]),
    table: "table",
  };
  const mix = world.pick(MIXES);
  const outageMs = mix.lazy ? world.between(MINUTE, FAULTS_LAST_MS) : FAULTS_LAST_MS;
  const outage = {
    until: world.chance(mix.lazy ? 0.4 : 0.06) ? world.now + outageMs : 0,
    outcome: world.pick(OUTAGES),
    showsToProbes: world.chance(0.7),
  };
  const trace = createTrace({
    saleTotals: SALE_TOTALS,
    limits: { till: limits },
    hasDuplicateWindow: policy.duplicateWindowMs > 0,
  });
  const dynamo = createDynamo(world, (key, record, actor) =>
    recordWrite(trace, key, record, actor, world.now),
  );
  const services = createServices(world, trace, outage);
  const log = { info() {}, error() {}, metric() {} };
  const portsFor = (actor) => ({
    store: dynamoStore(dynamo(actor), "table", log),
    clock: actor.clock,
    chance: actor.chance,
    log,
    policy,
  });

  /** Keeps the owner tokens that a request draws, so that the auditor can tell which rows it wrote. */
  function depsFor(request) {
    const { actor } = request;
    request.tokens = [];
    const token = () => {
      const made = actor.chance.token();
      request.tokens.push(made);
      return made;
    };
    return {
      ...portsFor(actor),
      deadline: world.now + 27_000,
      openAccount: async () =>
        world.isFaulty("secret", 0.02) ? undefined : services.account(actor, request),
      enqueue: services.enqueue(actor),
      chance: { ...actor.chance, token },
    };
  }

  // Callers start in three bursts, so that they race.
  const bursts = Array.from({ length: 3 }, () => world.between(0, 2 * MINUTE));
  const inABurst = (act) => world.after(world.pick(bursts) + world.between(0, 40), act);
  const pickSale = () => mix.sale ?? world.pick(["1", "1", "2", "3"]);
  const withZeros = (sale) => world.pick(["", "", "", "0", "00"]) + sale;
  const api = createApi(world, trace, clients, depsFor);

  const carefulShops = new Map();
  for (let n = 0; n < mix.careful; n++) {
    const sale = pickSale();
    const maker = world.pick(["shop", "shop", "till", "till", "ops"]);
    const customer = { name: `careful${n}`, sale, hasWebhook: maker !== "till", known: new Map() };
    const fields = {
      amount: world.pick(AMOUNTS),
      saleAmount: SALE_TOTALS[sale] ?? undefined,
      reference: customer.name,
      metadata: { customer: customer.name },
      onBehalfOf: maker === "ops" ? "shop" : undefined,
    };
    const carefulShop = createCarefulShop(world, api.connect(maker, world.pick([1, 3])), customer, {
      fields,
      writeSale: () => withZeros(sale),
      polls: !customer.hasWebhook,
      impatient: trace.hasDuplicateWindow && world.chance(0.5),
      insistent: n === 0 && outage.until > 0,
    });
    trace.carefulCustomers.push(customer);
    carefulShops.set(customer.name, carefulShop);
    inABurst(carefulShop.start);
  }

  const startLazyShop = createLazyShops(world, api);
  const staff = createStaff(world, trace, api);
  for (let n = 0; n < mix.lazy; n++) {
    const sale = pickSale();
    const customer = {
      name: `lazy${n}`,
      sale,
      amount: world.pick(AMOUNTS),
      maker: mix.isAlone ? "shop" : world.pick(["shop", "shop", "till"]),
      how: world.pick(LAZY_WAYS),
      isHelped: !mix.isAlone,
    };
    const writeSale = () => withZeros(sale);
    const fields = {
      crossReference: writeSale(),
      amount: customer.amount,
      saleAmount: SALE_TOTALS[sale] ?? undefined,
      reference: `CAFÉ-${n}`,
      metadata: { customer: customer.name },
    };
    trace.lazyCustomers.push(customer);
    inABurst(() => startLazyShop(customer, fields, writeSale));
    if (customer.isHelped) inABurst(() => staff.takeAnInterest(customer, fields, writeSale));
  }

  for (let n = 0; n < mix.careless; n++) {
    const sale = pickSale();
    const request = {
      crossReference: withZeros(sale),
      amount: world.pick(AMOUNTS),
      saleAmount: SALE_TOTALS[sale],
      reference: world.pick([null, `line-${n}`]),
      reason: null,
      metadata: {},
    };
    const submission = {
      client: world.pick([shop, till]),
      idempotencyKey: `k${world.chance(0.3) ? 0 : n}`,
      request,
    };
    inABurst(() => sendCarelessly(world, trace, depsFor, submission, world.between(0, 3)));
  }

  const operators = createOperators(world, trace, depsFor);
  const atRandom = (times, withinMs, act) => {
    for (let n = 0; n < times; n++) world.after(world.between(0, withinMs), act);
  };
  const effort = world.pick([0, 1, 2, 2]);
  atRandom(6 * effort, FAULTS_LAST_MS, operators.workOnCase);
  atRandom(2 * effort, 20 * MINUTE, operators.workOnCase);
  atRandom(1, 20 * MINUTE, operators.correctWrongFinding);
  if (world.chance(0.15)) atRandom(1, FAULTS_LAST_MS, operators.recordBounce);
  if (!mix.isAlone && world.chance(0.2)) {
    inABurst(() => operators.recordOutside(withZeros(pickSale()), world.pick([shop, undefined])));
  }

  const listClients = async () => clients;
  const recordCrashOf = (actor) => (error) => actor.metFault || trace.crashes.push(error);
  function runReconcile() {
    const actor = world.actor();
    const receiveWebhook = (refund) => {
      if (refund.id.startsWith("ri_")) return;
      trace.shownRefundIds.add(refund.id);
      carefulShops.get(refund.reference)?.onWebhook(refund);
    };
    reconcile({
      ...portsFor(actor),
      job: "Reconcile",
      stopAt: world.now + 40_000,
      listClients,
      receiveOutcomes: services.receiveOutcomes(actor),
      publish: services.publish(actor, staff.readAlert),
      sendWebhook: services.sendWebhook(actor, receiveWebhook),
    }).catch(recordCrashOf(actor));
  }
  function runSend() {
    const actor = world.actor();
    const forRefund = () => {
      const request = { key: "sender", route: "sender", fields: {}, actor, startedAt: world.now };
      trace.requests.push(request);
      return depsFor(request);
    };
    const ports = { job: "Sender", atOnce: 10, stopAt: world.now + 55_000, listClients, forRefund };
    runSender({ ...portsFor(actor), ...ports }).catch(recordCrashOf(actor));
  }
  for (const run of [runReconcile, runSend]) {
    for (let at = 0; at < FAULTS_LAST_MS; at += MINUTE) {
      world.after(at, run);
      const overlaps = world.chance(0.3);
      if (overlaps) world.after(at + world.between(0, 100), run);
    }
    for (const minutes of LATER_RUNS_IN_MINUTES) world.after(minutes * MINUTE, run);
  }
  world.after(FAULTS_LAST_MS, () => Object.assign(world, { faultsAreOn: false }));

  const stuck = await world.run();
  if (stuck) trace.crashes.push(new Error(stuck));
  return trace;
}
