// Shops that do as little as they can. None of them polls, or reads a webhook.
import { ignore, maybeLater } from "./timing.ts";

const MOST_CLICKS = 4;

/** Gives a function that starts one customer's refund, in the way that `customer.how` names. */
export function createLazyShops(world, api) {
  const booksBySale = new Map();

  /** A shop's own record of a sale. Some sales had a refund before the shop used the service. */
  function booksOf({ maker, sale }) {
    const name = `${maker}/${sale}`;
    if (!booksBySale.has(name))
      booksBySale.set(name, { earlier: world.pick([0, 0, 200]), refunds: new Map() });
    return booksBySale.get(name);
  }

  /** After `sale_changed`, staff copy into the shop's books what the console shows of the sale. */
  async function catchUp(books, crossReference) {
    const { refunds, intents } = await api.connect("ops", 3).sale(crossReference);
    books.refunds.clear();
    const counted = [
      ...refunds.filter(({ status }) => status !== "failed"),
      ...intents.filter(({ status }) => status === "waiting"),
    ];
    for (const { id, intent, amount, metadata } of counted) {
      books.refunds.set(intent ?? id, { amount, customer: metadata.customer });
    }
  }

  const ways = {
    async intent({ shop, fields, writeSale }) {
      maybeLater(world, 0.3, () => shop.createIntent({ ...fields, crossReference: writeSale() }));
      await shop.createIntent(fields);
    },

    async link({ shop, fields, customer }) {
      const terms = {
        ...fields,
        retok: "https://shop/ok",
        retnotok: "https://shop/no",
        expiresInSeconds: 7200,
      };
      const { url } = await shop.createForm(terms, { idempotencyKey: customer.name });
      const press = () => api.press(url, customer.name);
      maybeLater(world, 0.8, () => {
        if (world.chance(0.4)) world.after(world.between(0, 200), press);
        press();
      });
    },

    async direct({ shop, fields, customer }) {
      const send = () => shop.refund(fields, { idempotencyKey: customer.name });
      maybeLater(world, 0.4, send);
      await send();
    },

    /** When the first click is turned away, staff click again, and the shop makes a new ID and key. */
    async directWithNewIds({ shop, fields, customer }) {
      const click = (n) =>
        shop.refund(
          { ...fields, reference: `${fields.reference}-${n}` },
          { idempotencyKey: `${customer.name}-${n}` },
        );
      const { outcome } = await click(1);
      if (outcome !== "paid") maybeLater(world, 1, () => click(2));
    },

    /** Each click has a new ID, and sends `alreadyRefunded`. Staff click until the books show the refund. */
    async intentWithNewIds({ shop, fields, customer, writeSale }) {
      const books = booksOf(customer);
      let clicks = 0;
      async function click() {
        const refunds = [...books.refunds.values()];
        if (refunds.some((refund) => refund.customer === customer.name) || ++clicks > MOST_CLICKS) return;
        const request = {
          ...fields,
          crossReference: writeSale(),
          reference: `${fields.reference}-${clicks}`,
          amount: fields.amount + (clicks > 1 ? world.pick([0, 0, 35]) : 0),
          alreadyRefunded: refunds.reduce((total, { amount }) => total + amount, books.earlier),
        };
        try {
          const { id, status, amount } = await shop.createIntent(request);
          if (status === "paid" || status === "waiting")
            books.refunds.set(id, { amount, customer: customer.name });
        } catch (error) {
          if (error.problem?.code === "sale_changed") await catchUp(books, customer.sale).catch(ignore);
          world.after(world.pick([50, 3000, 70_000]), click);
        }
      }
      const isDoubleClick = world.chance(0.25);
      if (isDoubleClick) world.after(world.between(0, 100), click);
      await click();
    },
  };

  return (customer, fields, writeSale) => {
    const shop = api.connect(customer.maker, world.pick([1, 3]));
    ways[customer.how]({ shop, fields, customer, writeSale }).catch(ignore);
  };
}
