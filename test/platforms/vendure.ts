// Real Vendure with the handler from docs/platforms.md, and the admin API calls that its staff would make.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { codeBlocks } from "../support/examples.ts";
import { kept } from "../support/runtime.ts";
import { freePort } from "../support/servers.ts";
import { newShopFolder } from "./shop-folder.ts";

export const [HANDLER] = codeBlocks("platforms", "ts");
const ERROR = "... on ErrorResult { errorCode message }";

async function startServer({ typeorm: type, host, port, user: username, database }, env) {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  const cwd = newShopFolder({
    "netpg-refunds.js": transformSync(HANDLER, { loader: "ts", tsconfigRaw }).code,
    "server.js": readFileSync(`${import.meta.dirname}/vendure-server.js`),
  });
  const PORT = await freePort();
  const DATABASE = JSON.stringify({ type, host, port, username, database });
  const server = spawn(process.execPath, ["server.js"], {
    cwd,
    env: { ...env, PORT, DATABASE, VENDURE_DISABLE_TELEMETRY: "true" },
  });
  const closed = once(server, "close");
  kept({ stop: () => server.kill("SIGKILL") && closed });
  await new Promise((resolve, reject) => {
    let output = "";
    const collect = (chunk) => {
      output += chunk;
      if (output.includes("Vendure is ready")) resolve();
    };
    server.stdout.on("data", collect);
    server.stderr.on("data", collect);
    closed.then(() => reject(new Error(output)));
  });
  return `http://127.0.0.1:${PORT}`;
}

/** Gives a function that runs a query as the superadmin, and rejects with any error's message. */
async function logIn(url) {
  let token = "";
  async function admin(query) {
    const response = await fetch(`${url}/admin-api`, {
      method: "POST",
      headers: { "content-type": "application/json", authorization: `Bearer ${token}` },
      body: JSON.stringify({ query }),
    });
    token ||= response.headers.get("vendure-auth-token");
    const { data, errors } = await response.json();
    const results = Object.values(data ?? {});
    const error = errors?.[0] ?? results.find((result) => result?.errorCode);
    if (error) throw new Error(error.message);
    return results.at(-1);
  }
  await admin(`mutation { login(username: "superadmin", password: "superadmin") { ${ERROR} } }`);
  return admin;
}

/** The least that can take an order: one £50 product, free delivery and NetPG. Each gets the ID 1. */
function stockShop(admin) {
  const named = (name, more = "") => `translations: [{ languageCode: en, name: "${name}", ${more} }]`;
  return admin(`mutation {
    createZone(input: { name: "UK" }) { id }
    updateChannel(input: {
      id: 1, defaultTaxZoneId: 1, defaultShippingZoneId: 1, defaultCurrencyCode: GBP, availableCurrencyCodes: [GBP]
    }) { ${ERROR} }
    createTaxCategory(input: { name: "Zero rate", isDefault: true }) { id }
    createShippingMethod(input: {
      code: "post", fulfillmentHandler: "manual-fulfillment", ${named("Post")}
      checker: { code: "default-shipping-eligibility-checker", arguments: [{ name: "orderMinimum", value: "0" }] }
      calculator: { code: "default-shipping-calculator", arguments: [
        { name: "rate", value: "0" }, { name: "includesTax", value: "auto" }, { name: "taxRate", value: "0" }
      ] }
    }) { id }
    createPaymentMethod(input: {
      code: "netpg", enabled: true, handler: { code: "netpg", arguments: [] }, ${named("NetPG")}
    }) { id }
    createProduct(input: { ${named("Kettle", 'slug: "kettle", description: ""')} }) { id }
    createCustomer(input: { firstName: "Ada", lastName: "Byron", emailAddress: "ada@shop.example" }) { ${ERROR} }
  }`).then(() =>
    // In a request of its own, which sees the channel's new zone and currency.
    admin(`mutation {
      createProductVariants(input: [
        { productId: 1, sku: "kettle", price: 5000, trackInventory: FALSE, ${named("Kettle")} }
      ]) { id }
    }`),
  );
}

export async function startVendure(database, env) {
  const url = await startServer(database, env);
  const admin = await logIn(url);
  await stockShop(admin);

  /** An order of £50 that this NetPG sale paid for. */
  async function placeOrder(sale) {
    const { id } = await admin("mutation { createDraftOrder { id } }");
    const { code, payments } = await admin(`mutation {
      addItemToDraftOrder(orderId: ${id}, input: { productVariantId: 1, quantity: 1 }) { ${ERROR} }
      setCustomerForDraftOrder(orderId: ${id}, customerId: 1) { ${ERROR} }
      setDraftOrderShippingMethod(orderId: ${id}, shippingMethodId: 1) { ${ERROR} }
      transitionOrderToState(id: ${id}, state: "ArrangingPayment") { ${ERROR} }
      addManualPaymentToOrder(input: { orderId: ${id}, method: "netpg", transactionId: "${sale}", metadata: {} }) {
        ... on Order { code payments { id } } ${ERROR}
      }
    }`);
    const read = (fields) => admin(`{ order(id: ${id}) { ${fields} } }`);
    return {
      sale,
      code,
      /** Gives the new refund's state, or else the error that staff are shown. */
      refund: (amount, reason = "Returned") =>
        admin(`mutation {
          refundOrder(input: {
            paymentId: ${payments[0].id}, amount: ${amount}, reason: "${reason}", shipping: 0, adjustment: 0
          }) { ... on Refund { state } ${ERROR} }
        }`).then(
          ({ state }) => state,
          ({ message }) => message,
        ),
      /** Such as "1250 Settled", oldest first. */
      async refunds() {
        const [{ refunds }] = (await read("payments { refunds { id total state } }")).payments;
        return refunds.sort((a, b) => a.id - b.id).map(({ total, state }) => `${total} ${state}`);
      },
      /** Moves the time that the handler saved a minute into the past. */
      async letAMinutePass() {
        const payment = () => database.db("payment").where({ id: payments[0].id });
        const { lastRefundAt } = JSON.parse((await payment().first()).metadata);
        await payment().update({ metadata: JSON.stringify({ lastRefundAt: lastRefundAt - 60_000 }) });
      },
      async notes() {
        const { history } = await read("history { items { type data } }");
        return history.items.filter(({ type }) => type === "ORDER_NOTE").map(({ data }) => data.note);
      },
    };
  }

  return {
    webhookUrl: `${url}/refund-events`,
    placeOrder,
    runTask: (id) => admin(`mutation { runScheduledTask(id: "${id}") { success } }`),
  };
}
