// What every page says when something is wrong. Each state is brought about in the service itself.
import { expect, test } from "vitest";
import { sha256 } from "../../functions/common/hash.ts";
import { serialiseClients } from "../../functions/platform/clients.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { newSale, OPERATOR, startService } from "../support/runtime.ts";
import { SCREENS } from "./chromium.ts";
import { startSite } from "./site.ts";

const { refund, open, netpg, inOutage, send, skip, putSecret } = await startSite({
  PAUSE_AFTER_UNKNOWNS: "4",
});
const stopped = await startService({ REFUNDS_STOPPED: "true" });
const attempt = (scenario) => refund({ crossReference: newSale(scenario), amount: 900 });

test.each(SCREENS)("each kind of trouble has its own banner on a $screen", async ({ options }) => {
  const { page, shows, inspect } = await open("/cases", options);
  async function announces(words) {
    await page.reload();
    await shows(words, ".banners");
  }
  await inOutage(attempt);
  await announces("NetPG cannot be reached. This usually passes by itself.");

  netpg.script = () => SCENARIOS.accountNotActive;
  await attempt();
  netpg.script = undefined;
  await announces("NetPG is refusing your account. This will not pass by itself");
  await inspect("account-refused");

  for (let n = 0; n < 3; n++) await attempt("paysWithHtml");
  await announces("NetPG is not answering clearly.");
  await attempt("paysWithHtml");
  await announces("Refunds are paused.");

  const merchantId = await putSecret("merchant", "not an ID");
  skip(6);
  await announces("The service has no NetPG merchant ID.");
  await putSecret("merchant", merchantId);
  await send();

  await page.clock.setFixedTime(Date.now() + 25 * 60_000);
  await announces("Reconciling is late");
});

test("a stop is announced, and a new refund is then refused", async () => {
  const address = `/new/review?sale=${newSale()}&amount=5&reference=RMA-1`;
  const { signIn, shows, press } = await open(address, {}, null, stopped.url);
  await signIn("", OPERATOR);
  await shows("Refunds are stopped.");
  await press("Refund £5.00");
  await shows("Refunds have been switched off", ".page");
  expect(stopped.netpg.requests).toEqual([]);
});

test.each(SCREENS)("a revoked key leads to the sign-in page on a $screen", async ({ options }) => {
  const { page, menu, shows, inspect } = await open("/cases", options, "finance-2");
  const remaining = [
    { name: "finance-1", role: "operator", keys: [{ sha256: sha256("key-of-finance-1") }] },
    { name: "web-shop", role: "storefront", keys: [{ sha256: sha256("key-of-web-shop") }] },
  ];
  const before = await putSecret("clients", serialiseClients(remaining));
  skip(1);
  await menu("Overview").click();
  await shows("Sign in", "h1");
  await shows("It may have been revoked");
  expect(await page.getByRole("alert").count()).toBe(1);
  await inspect("revoked");
  await putSecret("clients", before);
  skip(1);
});
