// A Vendure server, set up as docs/platforms.md says. vendure.ts runs it beside that page's code.
import {
  bootstrap,
  DefaultLogger,
  DefaultSchedulerPlugin,
  LogLevel,
  PaymentMethodHandler,
} from "@vendure/core";
import { NetpgRefundsPlugin, netpgRefunds } from "./netpg-refunds.js";

const netpg = new PaymentMethodHandler({
  code: "netpg",
  description: [{ languageCode: "en", value: "NetPG" }],
  args: {},
  // The tests add each payment through the admin API, with no checkout.
  createPayment: (_ctx, _order, amount) => ({ amount, state: "Declined" }),
  settlePayment: () => ({ success: true }),
  ...netpgRefunds,
});

await bootstrap({
  apiOptions: { hostname: "127.0.0.1", port: Number(process.env.PORT) },
  authOptions: { tokenMethod: "bearer" },
  dbConnectionOptions: { ...JSON.parse(process.env.DATABASE), synchronize: true },
  paymentOptions: { paymentMethodHandlers: [netpg] },
  schedulerOptions: { runTasksInWorkerOnly: false },
  plugins: [NetpgRefundsPlugin, DefaultSchedulerPlugin.init({ manualTriggerCheckInterval: "200ms" })],
  logger: new DefaultLogger({ level: LogLevel.Warn }),
});
console.log("Vendure is ready");
