// Who may call what. The table is written out, so that a change to the router's cannot pass unseen.
import { expect, test } from "vitest";
import { ROUTES } from "../../functions/http/routes.ts";
import { createDesk } from "../support/desk.ts";
import { owed } from "../support/owed.ts";
import { newSale } from "../support/runtime.ts";

const d = await createDesk();
const KEYS = { nobody: null, stranger: "no-such-key", storefront: "shop", viewer: "eve", operator: "ann" };
const ANYONE = Object.keys(KEYS).join(" ");

// biome-ignore format: it reads as a table
const ALLOWED = {
  "POST /v1/refund-intents":                 "storefront operator",
  "GET /v1/refund-intents":                  "storefront viewer operator",
  "GET /v1/refund-intents/{id}":             "storefront viewer operator",
  "POST /v1/refund-intents/{id}/pay":        "operator",
  "POST /v1/refund-intents/{id}/cancel":     "storefront operator",
  "POST /v1/refund-intents/{id}/settle":     "operator",
  "POST /v1/restored-intents":               "operator",
  "POST /v1/refunds":                        "storefront operator",
  "GET /v1/refunds":                         "storefront viewer operator",
  "GET /v1/refunds/{id}":                    "storefront viewer operator",
  "POST /v1/refunds/{id}/acknowledge":       "operator",
  "POST /v1/refunds/{id}/resolve":           "operator",
  "POST /v1/refunds/{id}/correct":           "operator",
  "POST /v1/refunds/{id}/note":              "operator",
  "POST /v1/outside-refunds":                "operator",
  "POST /v1/refund-forms":                   "storefront operator",
  "GET /v1/sales/{crossReference}":          "storefront viewer operator",
  "POST /v1/sales/{crossReference}/block":   "operator",
  "POST /v1/sales/{crossReference}/unblock": "operator",
  "POST /v1/batches":                        "operator",
  "GET /v1/totals":                          "viewer operator",
  "GET /v1/status":                          "viewer operator",
  "GET /v1/me":                              "storefront viewer operator",
  "GET /refund":                             ANYONE,
  "POST /refund":                            ANYONE,
  "GET /health":                             ANYONE,
  "GET /openapi.json":                       ANYONE,
  "GET /console":                            ANYONE,
  "GET /console/{file}":                     ANYONE,
};

test("the table has every route, and no other", () => {
  expect(Object.keys(ALLOWED).sort()).toEqual(ROUTES.map(({ method, path }) => `${method} ${path}`).sort());
});

test.each(Object.entries(ALLOWED))("%s lets in: %s", async (route, allowed) => {
  const [method, path] = route.replace(/\{\w+\}/, "1").split(" ");
  for (const [caller, key] of Object.entries(KEYS)) {
    const { status } = await d.call(method, path, { key, body: method === "POST" ? {} : undefined });
    const refusal = ["nobody", "stranger"].includes(caller) ? 401 : 403;
    if (allowed.includes(caller)) expect([200, 400, 404], caller).toContain(status);
    else expect(status, caller).toBe(refusal);
  }
});

test("a storefront can neither read nor cancel another's", async () => {
  const { id } = (await d.direct(owed())).body;
  const { intent } = (await d.link(owed())).body;
  for (const path of [`/v1/refunds/${id}`, `/v1/refund-intents/${intent}`]) {
    expect((await d.get(path, "till")).code).toBe("not_found");
  }
  expect((await d.cancel(intent, {}, "till")).status).toBe(404);
  expect((await d.intent(intent)).status).toBe("offered");
});

test("a viewer reads what an operator does", async () => {
  const { id } = (await d.direct(owed({ crossReference: newSale("unrecorded") }))).body;
  expect(await d.get(`/v1/refunds/${id}`, "eve")).toEqual(await d.get(`/v1/refunds/${id}`, "ann"));
  expect(await d.get("/v1/me", "eve")).toMatchObject({ role: "viewer", storefronts: [] });
  expect(await d.get("/v1/me", "ann")).toMatchObject({ currency: "GBP", storefronts: ["shop", "till"] });
});

test("a refund on a storefront's behalf is that storefront's, and names the operator", async () => {
  const request = owed({ onBehalfOf: "shop" });
  const { id } = (await d.direct(request, undefined, "ann")).body;
  expect(await d.get(`/v1/refunds/${id}`, "shop")).toMatchObject({
    client: "shop",
    history: [{ actor: "ann" }, {}],
  });
  expect((await d.direct(request)).status).toBe(403);
  for (const onBehalfOf of ["sho", "eve"]) {
    const { body } = await d.direct({ ...request, onBehalfOf }, undefined, "ann");
    expect(body.errors).toHaveProperty("onBehalfOf");
  }
});

test("a refusal carries the refund in its way, for a caller who may see it", async () => {
  const request = owed({ metadata: { at: "09:00" } });
  const { body: paid } = await d.direct(request, request.crossReference);
  for (const change of [{ metadata: { at: "09:01" } }, { crossReference: newSale() }]) {
    expect((await d.direct({ ...request, ...change }, request.crossReference)).body).toMatchObject({
      code: "idempotency_key_reused",
      detail: expect.stringContaining("do not use a new key"),
      existing: paid,
    });
  }
  expect((await d.direct(request)).body).toMatchObject({ code: "possible_duplicate", existing: paid });

  const held = owed({ crossReference: newSale("paysWithHtml") });
  const { id } = (await d.direct(held, undefined, "ann")).body;
  expect((await d.direct(held, undefined, "ann")).body).toMatchObject({
    code: "sale_on_hold",
    existing: { id },
  });
  expect(Object.keys((await d.direct(held)).body)).not.toContain("existing");
});
