// Staff who try to help the lazy shops' customers. They are honest but hurried: they check a refund that
// the service points out to them, and never look for one that it does not.
import { ignore, MINUTE, maybeLater } from "./timing.ts";

const POSTAGE = 35;
/** Leaves time for the last scheduled runs to finish whatever an operator starts. */
const READS_ALERTS_FOR_MS = 200 * MINUTE;

const WAYS_TO_TYPE = [
  (reference) => reference,
  (reference) => reference,
  (reference) => reference.toLowerCase(),
  (reference) => `#${reference}`,
  (reference) => reference.replace("-", " - "),
  (reference) => reference.normalize("NFD"),
  (reference) => `phone-${reference}`,
];

export function createStaff(world, trace, api) {
  const operators = { ops: api.connect("ops", 3), desk: api.connect("desk", 3) };
  const anyOperator = () => operators[world.pick(["ops", "desk"])];
  const stopsReadingAlertsAt = world.now + READS_ALERTS_FOR_MS;
  let keys = 0;
  const newKey = () => `staff-${++keys}`;

  const anyIntentOf = ({ name }) =>
    world.pick([...trace.intents.values()].filter(({ request }) => request.metadata.customer === name));
  const wasFor = (row, name) =>
    row.request.metadata.customer === name || trace.transfers.get(row.idempotencyKey)?.includes(name);

  /** Decides on an intent as a page or an alert showed it, which may be long out of date. */
  function decide({ id, version, alike }) {
    const name = trace.intents.get(id).request.metadata.customer;
    const payment = [...trace.rows.values()].find((row) => alike.includes(row.id) && wasFor(row, name));
    const operator = anyOperator();
    if (!payment) {
      trace.approvals.push({ intentId: id, version, alike, at: world.now });
      return operator.payIntent(id, { version });
    }
    return world.chance(0.75)
      ? operator.settleIntent(id, { refund: payment.id, note: "That refund paid it", version })
      : operator.cancelIntent(id, { note: "Paid another way", version });
  }

  /** Pays these customers of one sale by one bank transfer, and records it. */
  function transfer(customers, { crossReference, reference, postage }) {
    const idempotencyKey = newKey();
    trace.transfers.set(
      idempotencyKey,
      customers.map(({ name }) => name),
    );
    const amount = customers.reduce((total, customer) => total + customer.amount, postage);
    const record = {
      crossReference,
      amount,
      reference: world.pick([reference, undefined]),
      note: "Transfer",
    };
    return anyOperator().recordOutside(record, { idempotencyKey });
  }

  function help(customer, fields, writeSale) {
    const postage = world.pick([0, 0, POSTAGE]);
    const typed = {
      ...fields,
      crossReference: writeSale(),
      reference: world.pick(WAYS_TO_TYPE)(fields.reference),
      amount: fields.amount + postage,
      onBehalfOf: world.pick([customer.maker, undefined]),
    };
    const ways = {
      askForIntent: () => anyOperator().createIntent(typed),
      // As the console does: it shows the sale first, and sends the total that it showed.
      async askInConsole() {
        const operator = anyOperator();
        const { committed, refunds, intents } = await operator.sale(customer.sale);
        const isHelped = [...refunds, ...intents].some(({ metadata }) => metadata.customer === customer.name);
        await new Promise((resolve) => world.after(world.pick([0, 20_000]), resolve));
        if (!isHelped) await operator.createIntent({ ...typed, alreadyRefunded: committed });
      },
      // With no duplicate window, a direct request is not checked for duplicates at all.
      refundDirectly: () =>
        trace.hasDuplicateWindow && anyOperator().refund(typed, { idempotencyKey: newKey() }),
      transfer: () => transfer([customer], { ...typed, postage }),
      transferForWholeSale: () =>
        transfer(
          trace.lazyCustomers.filter(({ sale }) => sale === customer.sale),
          { ...typed, postage },
        ),
    };
    const { askForIntent, refundDirectly } = ways;
    return world.pick([...Object.values(ways), askForIntent, refundDirectly])();
  }

  return {
    /** Plans what staff will do about one customer, starting now. */
    takeAnInterest(customer, fields, writeSale) {
      const withIntent = (act) => () => {
        const intent = anyIntentOf(customer);
        return intent && act(intent.id);
      };
      for (const _ of [1, 2]) {
        maybeLater(world, 0.22, () => help(customer, fields, writeSale));
        maybeLater(
          world,
          0.3,
          withIntent(async (id) => decide(await anyOperator().getIntent(id))),
        );
      }
      const shop = api.connect(customer.maker, 3);
      const canceller = world.pick([shop, operators.ops]);
      async function cancel(id) {
        const { origin, idempotencyKey } = await canceller.cancelIntent(id, { note: "Not owed" });
        // Someone at the shop has not heard of the cancel, and sends the refund again under a new key.
        if (origin === "direct" && idempotencyKey === customer.name)
          await shop.refund(fields, { idempotencyKey: `${customer.name}-again` });
      }
      maybeLater(world, 0.2, withIntent(cancel));
    },

    /** Runs the command that an alert gave, up to an hour and a half later, without looking again. */
    readAlert({ type, owed }) {
      if (type !== "owed" || world.now > stopsReadingAlertsAt) return;
      for (const line of owed) {
        const name = trace.intents.get(line.id).request.metadata.customer;
        const isHelped = trace.lazyCustomers.some((customer) => customer.name === name && customer.isHelped);
        if (!isHelped || !world.chance(0.4)) continue;
        world.after(world.between(0, world.pick([1, 5, 90]) * MINUTE), () => decide(line).catch(ignore));
      }
    },
  };
}
