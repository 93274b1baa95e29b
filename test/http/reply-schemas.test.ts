import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { createDesk } from "../support/desk.ts";
import { owed } from "../support/owed.ts";

const d = await createDesk();
const document = await d.get("/openapi.json");
const ajv = new Ajv2020({ strict: false, validateFormats: false });
const close = (_, value) => (value?.properties ? { ...value, additionalProperties: false } : value);
ajv.addSchema(JSON.parse(JSON.stringify(document), close), "api");

test("every route's real replies fit their schemas, with no field left undescribed", async () => {
  const seen = new Set();
  async function check(route, expected, replying) {
    const [method, path] = route.split(" ");
    const { status, headers, body } = await replying;
    expect(status, route).toBe(expected);
    const described = document.paths[path][method].responses[status]?.content[headers["content-type"]];
    expect.soft(described, `${route} ${status}`).toBeDefined();
    expect
      .soft(described && (ajv.validate(`api${described.schema.$ref}`, body) || ajv.errors), route)
      .toBe(true);
    seen.add(route);
    return body;
  }
  const at = (path, name) => path.replace(/\{\w+\}/, name);
  const get = (path, status, name, key = "ann") =>
    check(`get ${path}`, status, d.call("GET", at(path, name), { key }));
  const post = (path, status, name, body, key = "ann") =>
    check(`post ${path}`, status, d.post(at(path, name), key, body));
  const direct = (status, body, key) => check("post /v1/refunds", status, d.direct(body, key));
  const ask = (status, body) => check("post /v1/refund-intents", status, d.ask(body));
  const playing = (name, work) => d.playing(SCENARIOS[name], work);
  const [NOTE, FAILED] = [{ note: "Seen" }, { outcome: "failed", note: "No" }];
  const WORDS = { reason: "Torn", metadata: { a: "b" }, saleAmount: 5000 };

  const { id, crossReference } = await playing("paysWithHtml", () => direct(202, owed()));
  await direct(201, owed(WORDS));
  await playing("invalidMerchantId", () => direct(502, owed()));
  await playing("invalidAmount", () => direct(422, owed()));
  await direct(400, owed({ amount: "1.0" }));
  await direct(422, owed({ saleAmount: 1 }));
  await direct(409, owed({ crossReference }));
  await post("/v1/refunds/{id}/acknowledge", 200, id, {});
  await post("/v1/refunds/{id}/note", 200, id, NOTE);
  await post("/v1/refunds/{id}/resolve", 200, id, FAILED);
  await post("/v1/refunds/{id}/correct", 200, id, { outcome: "succeeded", note: "Yes" });
  await post("/v1/refunds/{id}/resolve", 409, id, FAILED);
  for (const status of ["succeeded", "unknown"])
    await check("post /v1/outside-refunds", 201, d.outside(owed({ status })));

  const paid = await ask(201, owed(WORDS));
  await ask(409, owed({ crossReference: paid.crossReference, amount: 5 }));
  await playing("invalidAmount", () => ask(422, owed()));
  await post("/v1/refund-intents/{id}/pay", 201, paid.id, {});
  await post("/v1/refund-intents/{id}/cancel", 409, paid.id, NOTE);

  await post("/v1/sales/{crossReference}/block", 200, crossReference, { ...NOTE, dispute: "1" });
  await direct(409, owed({ crossReference, amount: 5 }));
  const waiting = await ask(202, owed({ crossReference, amount: 7, reference: "R-2" }));
  await post("/v1/refund-intents/{id}/pay", 409, waiting.id, { version: 99 });
  await post("/v1/refund-intents/{id}/pay", 202, waiting.id, NOTE);
  await post("/v1/refund-intents/{id}/settle", 409, waiting.id, { ...NOTE, refund: "rf_none" });
  await post("/v1/refund-intents/{id}/settle", 200, waiting.id, { ...NOTE, refund: id });
  await ask(409, owed({ crossReference, reference: "R-3", alreadyRefunded: 0 }));
  await post("/v1/sales/{crossReference}/unblock", 200, crossReference, NOTE);

  const offered = owed();
  const { intent } = await check("post /v1/refund-forms", 201, d.link(offered, "offered"));
  await get("/v1/refund-intents/{id}", 200, intent);
  await post("/v1/refund-intents/{id}/cancel", 200, intent, NOTE, "shop");
  await post("/v1/refund-intents/{id}/pay", 422, intent, {});
  await direct(422, offered, "offered");
  await check("post /v1/refund-forms", 422, d.link(offered, "offered"));
  await ask(422, offered);

  await post("/v1/batches", 200, "", { name: "march", rows: 2, left: 1 });
  await post("/v1/restored-intents", 409, "", owed());
  d.policy.stopped = true;
  await post("/v1/restored-intents", 200, "", owed());
  await ask(503, owed());
  await post("/v1/refund-intents/{id}/pay", 503, waiting.id, {});

  for (const key of ["ann", "shop"]) {
    await get("/v1/refunds/{id}", 200, id, key);
    await get("/v1/sales/{crossReference}", 200, crossReference, key);
    for (const path of ["/v1/refunds", "/v1/refund-intents", "/v1/me"]) await get(path, 200, "", key);
  }
  for (const path of ["/v1/refunds/{id}", "/v1/refund-intents/{id}"]) await get(path, 404, "none");
  for (const path of ["/v1/totals", "/v1/status", "/health"]) await get(path, 200);
  await get("/v1/refunds", 401, "", null);
  await get("/v1/status", 403, "", "shop");

  const routes = Object.entries(document.paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method} ${path}`),
  );
  expect([...seen].sort()).toEqual(routes.sort());
});
