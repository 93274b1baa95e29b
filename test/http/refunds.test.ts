import { describe, expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { MERCHANT_ID, newSale, OPERATOR, STOREFRONT, startService } from "../support/runtime.ts";
import { closedPort } from "../support/servers.ts";

const service = await startService({ NETPG_TIMEOUT_MS: "2000" });
const { refund, get, call, operate, netpg } = service;
const saleOf = async (sale) => (await get(`/v1/sales/${sale}`)).body;

describe("a refund", () => {
  test("is paid, recorded and logged", async () => {
    const request = {
      crossReference: `00${newSale()}`,
      amount: 1250,
      reference: "R-1",
      reason: "Torn",
      metadata: { a: "b" },
    };
    const { status, body, headers } = await refund(request);

    expect(status).toBe(201);
    expect(body).toMatchObject({
      ...request,
      status: "succeeded",
      currency: "GBP",
      failure: null,
      case: null,
    });
    expect(netpg.ledger.at(-1)).toMatchObject({
      crossReference: request.crossReference,
      amount: 1250,
      reference: body.gatewayReference,
    });
    expect((await get(headers.location)).body).toEqual(body);
    await expect
      .poll(service.logs)
      .toContainEqual(expect.objectContaining({ requestId: headers["x-request-id"], refundId: body.id }));
  });

  test("is replayed under its key, however the request is spelt", async () => {
    const crossReference = newSale();
    const first = await refund({ crossReference, amount: 5, metadata: { a: "1", b: "2" } }, crossReference);
    const again = await call("POST", "/v1/refunds", {
      body: `amount=5&cross_reference=${crossReference}&currency=gbp&metadata[b]=2&metadata[a]=1`,
      headers: {
        "content-type": "application/x-www-form-urlencoded",
        "idempotency-key": `"${crossReference}"`,
      },
    });
    expect(first.headers).not.toHaveProperty("idempotent-replayed");
    expect(again).toMatchObject({
      status: 201,
      body: first.body,
      headers: { "idempotent-replayed": "true" },
    });
    expect(netpg.paidOn(crossReference)).toEqual([5]);
  });

  test("cannot lend its key to another amount or sale, and leaves no trace there", async () => {
    const [sale, other] = [newSale(), newSale()];
    await refund({ crossReference: sale, amount: 5 }, sale);
    const reused = { status: 422, body: { code: "idempotency_key_reused" } };
    expect(await refund({ crossReference: sale, amount: 6 }, sale)).toMatchObject(reused);
    expect(await refund({ crossReference: other, amount: 5, saleAmount: 5 }, sale)).toMatchObject(reused);

    expect(netpg.sentFor(other)).toBe(0);
    expect(await saleOf(other)).toMatchObject({ saleAmount: null, reserved: 0, refunds: [] });
    expect((await get(`/v1/refunds?crossReference=${other}`, OPERATOR)).body.data).toEqual([]);
    expect((await refund({ crossReference: other, amount: 5 })).status).toBe(201);
  });

  test.each([
    ["missingMerchantId", 502, "missing_merchant_id", true],
    ["invalidMerchantId", 502, "invalid_merchant_id", true],
    ["accountNotActive", 502, "account_not_active", true],
    ["missingAmount", 422, "missing_amount", false],
    ["invalidAmount", 422, "invalid_amount", false],
    ["invalidCrossReference", 422, "invalid_cross_reference", false],
    ["exceedsSale", 422, "exceeds_sale_amount", false],
  ])("on %s is declined with %i %s, and frees the balance", async (scenario, status, code, retryable) => {
    const request = { crossReference: newSale(scenario), amount: 500, saleAmount: 500 };
    const declined = { status, body: { code, refund: { status: "failed", failure: { code, retryable } } } };
    const first = await refund(request, request.crossReference);
    expect(first).toMatchObject({ ...declined, headers: { "content-type": "application/problem+json" } });
    expect(await saleOf(request.crossReference)).toMatchObject({ remaining: 500, onHold: false });

    expect(await refund(request, request.crossReference)).toMatchObject(declined);
    expect(netpg.sentFor(request.crossReference)).toBe(retryable ? 2 : 1);
  });

  test("that failed for the account is paid once under the same key, when the account works", async () => {
    const request = { crossReference: newSale(), amount: 5 };
    netpg.script = () => SCENARIOS.accountNotActive;
    expect((await refund(request, request.crossReference)).status).toBe(502);
    netpg.script = undefined;
    for (const _ of [1, 2]) expect((await refund(request, request.crossReference)).status).toBe(201);
    expect(netpg.paidOn(request.crossReference)).toEqual([5]);
  });

  test.each(["unrecorded", "warnsOnUnrecorded"])(
    "on %s is paid but unrecorded: a success, with an alert",
    async (scenario) => {
      const crossReference = newSale(scenario);
      const { status, body } = await refund({ crossReference, amount: 1250 });
      expect(status).toBe(201);
      expect(body).toMatchObject({ status: "succeeded", case: { kind: "unrecorded", state: "open" } });
      expect((await saleOf(crossReference)).onHold).toBe(false);

      await expect.poll(() => service.alertsAbout(body.id)).toHaveLength(1);
      const [{ message }] = service.alertsAbout(body.id);
      for (const part of [
        crossReference,
        "GBP 12.50",
        "Do not refund again",
        "support@ukfast.net",
        body.gatewayReference,
        "resolve",
      ]) {
        expect(message).toContain(part);
      }
    },
  );

  test.each(["79,00", "1,034.45", 819.9999999999999])("of %s is never sent", async (amount) => {
    const crossReference = newSale();
    expect(await refund({ crossReference, amount })).toMatchObject({
      status: 400,
      body: { errors: { amount: expect.any(String) } },
    });
    expect(netpg.sentFor(crossReference)).toBe(0);
  });
});

describe("a sale", () => {
  test.concurrent.each([
    ["never answers", "paysAndHangs"],
    ["resets the connection", "paysAndResets"],
    ["answers with a page", "paysWithHtml"],
  ])("is held when NetPG pays and %s", async (_, scenario) => {
    const crossReference = newSale(scenario);
    const request = { crossReference, amount: 400, saleAmount: 1000 };
    const unknown = {
      status: 202,
      body: { status: "unknown", failure: null, case: { kind: "unknown", state: "open" } },
    };
    expect(await refund(request, crossReference)).toMatchObject(unknown);
    expect(await refund(request, crossReference)).toMatchObject(unknown);
    expect(await refund({ ...request, reference: "new" })).toMatchObject({
      status: 409,
      body: { code: "sale_on_hold" },
    });

    expect(await saleOf(crossReference)).toMatchObject({
      refunded: 0,
      reserved: 400,
      remaining: 600,
      onHold: true,
    });
    expect(netpg.sentFor(crossReference)).toBe(1);
    expect(netpg.paidOn(crossReference)).toEqual([400]);
  });

  test("takes a double click once, and a second refund that says it is meant", async () => {
    const request = { crossReference: newSale(), amount: 392 };
    const replies = await Promise.all([refund(request), refund(request)]);
    expect(replies.map(({ status, body }) => body.code ?? status).sort()).toEqual([
      201,
      "possible_duplicate",
    ]);
    expect((await refund({ ...request, reference: "second" })).status).toBe(201);
    expect(netpg.paidOn(request.crossReference)).toEqual([392, 392]);
  });

  test("takes one of two refunds that together pass it", async () => {
    const request = { crossReference: newSale(), amount: 6000, saleAmount: 10_000 };
    const replies = await Promise.all(["a", "b"].map((reference) => refund({ ...request, reference })));
    expect(replies.sort((a, b) => a.status - b.status)).toMatchObject([
      { status: 201 },
      { status: 422, body: { code: "exceeds_remaining", remaining: 4000 } },
    ]);
  });

  test("remembers its amount across clients, to the penny", async () => {
    const crossReference = newSale();
    await refund({ crossReference, amount: 667, saleAmount: 1000 }, undefined, OPERATOR);
    expect((await refund({ crossReference, amount: 334 })).body).toMatchObject({
      code: "exceeds_remaining",
      remaining: 333,
    });
    expect((await refund({ crossReference, amount: 333 })).status).toBe(201);
    expect(await saleOf(crossReference)).toMatchObject({
      saleAmount: 1000,
      refunded: 1000,
      remaining: 0,
      refunds: [{ amount: 333 }],
    });
  });
});

describe("an operator", () => {
  test("acknowledges and resolves, on the record, and the hold lifts", async () => {
    const request = { crossReference: newSale("paysWithHtml"), amount: 5 };
    const { id } = (await refund(request, request.crossReference)).body;

    expect((await operate(id, "acknowledge", { note: "Asked" })).body.case.state).toBe("acknowledged");
    expect((await operate(id, "resolve", { outcome: "failed" })).body.errors).toHaveProperty("note");
    const resolved = await operate(id, "resolve", { outcome: "failed", note: "Not paid" });
    expect(resolved.body).toMatchObject({
      status: "failed",
      failure: { retryable: false },
      case: { state: "closed" },
    });
    expect(resolved.body.history.slice(-2)).toMatchObject([
      { actor: "operator", note: "Asked" },
      { actor: "operator", note: "Not paid" },
    ]);

    expect(await operate(id, "resolve", { outcome: "failed", note: "Not paid" })).toMatchObject({
      status: 200,
      body: resolved.body,
    });
    expect((await operate(id, "resolve", { outcome: "succeeded", note: "Oops" })).status).toBe(409);
    expect(await refund(request, request.crossReference)).toMatchObject({
      status: 422,
      body: { code: "resolved_as_failed" },
    });
    expect((await saleOf(request.crossReference)).onHold).toBe(false);
    expect(netpg.sentFor(request.crossReference)).toBe(1);
  });

  test("cannot fail a paid refund, or resolve one that is under way", async () => {
    const paid = (await refund({ crossReference: newSale("unrecorded"), amount: 5 })).body;
    expect((await operate(paid.id, "resolve", { outcome: "failed", note: "No" })).body.code).toBe(
      "status_is_final",
    );

    const request = { crossReference: newSale("paysAndHangs"), amount: 5 };
    const hanging = refund(request, request.crossReference);
    await expect.poll(() => netpg.sentFor(request.crossReference)).toBe(1);
    const busy = await refund(request, request.crossReference);
    expect(busy).toMatchObject({
      status: 409,
      headers: { "retry-after": "1" },
      body: { code: "request_in_progress" },
    });
    expect((await operate(busy.body.refund.id, "resolve", { outcome: "failed", note: "No" })).body.code).toBe(
      "request_in_progress",
    );
    await hanging;
  });

  test("alone sees NetPG's raw reply, and nobody sees a secret", async () => {
    netpg.script = (form) => ({ pays: false, answer: (response) => response.end(`<pre>${form}</pre>`) });
    const { body } = await refund({ crossReference: newSale(), amount: 5 });
    netpg.script = undefined;
    const asOperator = JSON.stringify((await get(`/v1/refunds/${body.id}`, OPERATOR)).body);
    await expect.poll(() => service.alertsAbout(body.id)).toHaveLength(1);

    expect(JSON.stringify(body)).not.toContain("<pre>");
    expect(asOperator).toContain("<pre>merchantid=[merchant ID]&amount=5");
    for (const secret of [MERCHANT_ID, STOREFRONT, OPERATOR])
      expect(asOperator + service.output()).not.toContain(secret);
  });
});

describe("access", () => {
  test("a key's scope is its client", async () => {
    const [mine, theirs] = [newSale(), newSale()];
    const { id } = (await refund({ crossReference: theirs, amount: 5 }, mine, OPERATOR)).body;
    expect((await refund({ crossReference: mine, amount: 5 }, mine)).status).toBe(201);
    expect((await get(`/v1/refunds/${id}`)).status).toBe(404);
    expect((await get(`/v1/refunds/${id.slice(0, -1)}`, OPERATOR)).status).toBe(404);
  });

  test.each([
    [200, "GET", "/health", { key: null }],
    [200, "HEAD", "/health/", { key: null }],
    [401, "POST", "/v1/refunds", { key: null }],
    [401, "GET", "/v1/sales/1", { key: "wrong" }],
    [403, "POST", "/v1/refunds/rf_1_1_a/resolve", {}],
    [403, "POST", "/v1/refunds/rf_1_1_a/acknowledge", {}],
    [403, "GET", "/v1/totals", {}],
    [404, "GET", "/v1/refunds/nonsense", {}],
    [404, "GET", "/v2/refunds", {}],
    [405, "DELETE", "/v1/refunds/rf_1_1_a", {}],
    [400, "GET", "/v1/sales/a%20b", {}],
    [400, "POST", "/v1/refunds", { body: { crossReference: "1", amount: 1 } }],
    [413, "POST", "/v1/refunds", { body: " ".repeat(5_000_000), headers: { "idempotency-key": "big" } }],
  ])("%i for %s %s", async (status, method, path, options) => {
    expect((await call(method, path, options)).status).toBe(status);
  });
});

test.concurrent.each(["", "12AB"])("the merchant ID %j sends nothing", async (NETPG_MERCHANT_ID) => {
  const unset = await startService({ NETPG_MERCHANT_ID });
  expect(await unset.refund({ crossReference: "1", amount: 5 })).toMatchObject({
    status: 503,
    body: { code: "not_configured" },
  });
  expect(unset.netpg.requests).toEqual([]);
  expect((await unset.get("/v1/refunds")).body.data).toEqual([]);
});

test.concurrent("an unreachable gateway is a retryable failure", async () => {
  const offline = await startService({ NETPG_URL: `http://127.0.0.1:${await closedPort()}/` });
  expect(await offline.refund({ crossReference: "1", amount: 5 })).toMatchObject({
    status: 503,
    body: { code: "gateway_unreachable", refund: { status: "failed", failure: { retryable: true } } },
  });
});
