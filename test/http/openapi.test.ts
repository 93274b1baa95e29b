import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import openapiTypescript, { astToString } from "openapi-typescript";
import { expect, test } from "vitest";
import { ROUTES } from "../../functions/http/routes.ts";
import { newSale, OPERATOR, run, STOREFRONT, scratch, startService } from "../support/runtime.ts";

const { url, get, call, refund, operate, netpg } = await startService();
const document = (await get("/openapi.json", null)).body;

test("docs/openapi.json is current (npm run openapi), and covers every route of the API", () => {
  expect(JSON.parse(readFileSync("docs/openapi.json", "utf8"))).toEqual(document);
  const described = Object.entries(document.paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method} ${path}`),
  );
  const served = ROUTES.filter(({ path }) => !/^\/(console|openapi|refund$)/.test(path));
  expect(described.sort()).toEqual(
    served.map(({ method, path }) => `${method.toLowerCase()} ${path}`).sort(),
  );
});

test("it passes Redocly's recommended rules", async () => {
  const { code, stdout } = await run("redocly", [
    "lint",
    "docs/openapi.json",
    "--format=json",
    "--extends=recommended",
    "--skip-rule=info-license",
  ]);
  expect(JSON.parse(stdout).problems).toEqual([]);
  expect(code).toBe(0);
});

test("a client generated from it type-checks, and makes a refund", async () => {
  const [folder, sale] = [scratch(), newSale()];
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  writeFileSync(join(folder, "api.d.mts"), astToString(await openapiTypescript(structuredClone(document))));
  writeFileSync(
    join(folder, "client.mts"),
    `import createClient from "openapi-fetch";
    import type { paths } from "./api.mjs";
    const client = createClient<paths>({ baseUrl: "${url}", headers: { authorization: "Bearer ${STOREFRONT}" } });
    const params = { header: { "Idempotency-Key": "generated" } };
    const { data } = await client.POST("/v1/refunds", { params, body: { crossReference: "${sale}", amount: 820 } });
    // @ts-expect-error: the amount is required
    () => client.POST("/v1/refunds", { params, body: { crossReference: "1" } });
    console.log(data?.status);`,
  );
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--types", "node"];
  expect(await run("tsc", [...flags, "client.mts"], { cwd: folder })).toMatchObject({ code: 0, stdout: "" });
  expect((await run(process.execPath, ["client.mts"], { cwd: folder })).stdout).toBe("succeeded\n");
  expect(netpg.paidOn(sale)).toEqual([820]);
});

test("real replies fit their schemas, with no field left undescribed", async () => {
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const close = (_, value) => (value?.properties ? { ...value, additionalProperties: false } : value);
  ajv.addSchema(JSON.parse(JSON.stringify(document), close), "api");
  const seen = [];
  const check = async (method, path, replying) => {
    const { status, headers, body } = await replying;
    const { $ref } = document.paths[path][method].responses[status].content[headers["content-type"]].schema;
    expect(ajv.validate(`api${$ref}`, body) || ajv.errors).toBe(true);
    seen.push(status);
    return body;
  };
  const post = (trigger, fields) =>
    check("post", "/v1/refunds", refund({ crossReference: newSale(trigger), amount: 5, ...fields }));

  const { id, crossReference } = await post("999913");
  await post("1", { reference: "R", reason: "Torn", metadata: { a: "b" } });
  for (const trigger of ["999902", "999905"]) await post(trigger);
  for (const fields of [{ amount: "1.0" }, { saleAmount: 1 }, { crossReference }]) await post("1", fields);
  await check("post", "/v1/refunds/{id}/acknowledge", operate(id, "acknowledge", {}));
  await check("post", "/v1/refunds/{id}/resolve", operate(id, "resolve", { outcome: "failed", note: "No" }));
  await check("get", "/v1/refunds/{id}", get(`/v1/refunds/${id}`, OPERATOR));
  await check("get", "/v1/refunds/{id}", get("/v1/refunds/none"));
  await check("get", "/v1/refunds", get("/v1/refunds", OPERATOR));
  await check("get", "/v1/refunds", get("/v1/refunds", null));
  await check("get", "/v1/sales/{crossReference}", get(`/v1/sales/${crossReference}`));
  await check("get", "/v1/totals", get("/v1/totals", OPERATOR));
  await check(
    "post",
    "/v1/refunds/{id}/correct",
    operate(id, "correct", { outcome: "succeeded", note: "Yes" }),
  );
  await check("post", "/v1/refunds/{id}/resolve", operate(id, "resolve", { outcome: "failed", note: "No" }));
  for (const [path, fields] of [
    ["/v1/outside-refunds", { note: "Seen" }],
    ["/v1/refund-forms", { retok: "https://shop.example", retnotok: "https://shop.example" }],
  ]) {
    const body = { crossReference: newSale(), amount: 5, ...fields };
    await check(
      "post",
      path,
      call("POST", path, { key: OPERATOR, body, headers: { "idempotency-key": path } }),
    );
  }
  for (const path of ["/v1/status", "/v1/me"]) await check("get", path, get(path, OPERATOR));
  await check("get", "/health", get("/health"));
  expect(new Set(seen)).toEqual(new Set([200, 201, 202, 400, 401, 404, 409, 422, 502]));
});
