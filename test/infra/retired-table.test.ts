// A restore, and then a deploy that goes back to the old table: the synthesised bundles and the built command.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { DynamoDBClient, PutItemCommand, paginateScan } from "@aws-sdk/client-dynamodb";
import { expect, onTestFinished, test } from "vitest";
import { sha256 } from "../../functions/common/hash.ts";
import { serialiseClients } from "../../functions/platform/clients.ts";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { ensureTable, tableDefinition } from "../../tools/local/dynamo.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { startSimulator } from "../../tools/simulator/simulator.ts";
import { httpEvent, startLambda } from "../support/lambda.ts";
import { cli, kept, newSale } from "../support/runtime.ts";
import { grantsOf, resolve, synth } from "../support/synth.ts";
import { startAccount, startCloudFormation } from "./account.ts";

let isGatewayRefusing = false;
const netpg = kept(
  await startSimulator({ intercept: () => (isGatewayRefusing ? SCENARIOS.accountNotActive : undefined) }),
);
const paidOn = (sale) => netpg.ledger.filter(({ crossReference }) => crossReference === sale).length;

// The validator is slow to load, and stack.test.ts runs it.
process.env.CDK_VALIDATION = "false";
// With pausing off, since the mark on a retired table is kept with the pause.
const stackWith = (settings) => synth("dev", { netpgUrl: netpg.url, pauseAfterUnknowns: 0, ...settings });
const original = stackWith({});
const { id: OWN_TABLE } = original.named("DynamoDB::Table", "Table");

const { alerts, secrets, services, endpoints, values } = await startAccount(original);
secrets.set(
  "Clients",
  serialiseClients([{ name: "ops", role: "operator", keys: [{ sha256: sha256("key") }] }]),
);
const dynamo = new DynamoDBClient(localConfig(services.DYNAMODB.url));
let outputs = [];
const cloudFormation = await startCloudFormation(() => outputs);
const restore = (...args) =>
  cli(["restore", ...args], { env: { ...endpoints, AWS_ENDPOINT_URL_CLOUDFORMATION: cloudFormation.url } });
const refused = (text) => ({ code: 1, stderr: expect.stringContaining(text) });

/** Copies a table, or with no `source` makes an empty one. */
async function newTable(source) {
  const TableName = `table-${randomUUID()}`;
  await ensureTable(services.DYNAMODB.url, tableDefinition(TableName));
  for await (const { Items } of source ? paginateScan({ client: dynamo }, { TableName: source }) : []) {
    await Promise.all(Items.map((Item) => dynamo.send(new PutItemCommand({ TableName, Item }))));
  }
  return TableName;
}

/** `ownTable` is the table that the stack made. Each function starts when it is first called. */
function deploy(ownTable, settings) {
  const stack = settings ? stackWith(settings) : original;
  const given = { ...values, [OWN_TABLE]: ownTable };
  outputs = Object.values(resolve(stack.template.Outputs, given));
  const started = {};
  const invoke = async (name, event) => {
    const { Environment, Metadata, Timeout } = stack.named("Lambda::Function", name);
    const env = { ...resolve(Environment.Variables, given), ...endpoints };
    if (!started[name]) {
      started[name] = await startLambda(
        join(stack.folder, Metadata["aws:asset:path"], "index.mjs"),
        env,
        Timeout * 1000,
      );
      onTestFinished(started[name].stop);
    }
    return (await started[name].invoke(event)).result;
  };
  return {
    stack,
    invoke,
    call: async (path, body) => JSON.parse((await invoke("Api", httpEvent(path, "key", body))).body),
  };
}

const order = () => ({ crossReference: newSale(), amount: 5, reference: "return-1" });

test("a deploy that goes back to the old table pays nothing, by any route, and says why", async () => {
  const old = await newTable();
  const before = deploy(old);
  const owed = order();
  isGatewayRefusing = true;
  const { id } = await before.call("/v1/refund-intents", owed);
  isGatewayRefusing = false;
  const offered = { ...order(), retok: "https://shop.example/ok", retnotok: "https://shop.example/no" };
  const offer = httpEvent("/v1/refund-forms", "key", offered);
  offer.headers.host = "refunds.example.com";
  const link = new URL(JSON.parse((await before.invoke("Api", offer)).body).url);

  const restoredTableName = await newTable(old);
  const restored = deploy(old, { restoredTableName });
  await restored.invoke("Reconcile");
  expect(grantsOf(restored.stack, "Reconcile")).toEqual(
    expect.arrayContaining(["GetItem", "PutItem"].map((action) => `dynamodb:${action} ${OWN_TABLE}.Arn`)),
  );
  expect(await restored.call(`/v1/refund-intents/${id}/pay`, {})).toMatchObject({ status: "paid" });

  const mistaken = deploy(old);
  alerts.length = 0;
  await mistaken.invoke("Send");
  await mistaken.invoke("Reconcile");
  await mistaken.invoke("Reconcile");
  expect(alerts).toEqual([expect.stringContaining(`Set restoredTableName to ${restoredTableName}`)]);

  const [direct, asked] = [order(), order()];
  expect([
    await mistaken.call("/v1/refunds", direct),
    await mistaken.call("/v1/refund-intents", asked),
    await mistaken.call(`/v1/refund-intents/${id}/pay`, {}),
  ]).toMatchObject(Array(3).fill({ code: "refunds_stopped" }));
  const press = httpEvent(link.pathname + link.search);
  press.requestContext.http.method = "POST";
  expect((await mistaken.invoke("Api", press)).statusCode).toBe(503);
  expect(await mistaken.call("/v1/status")).toMatchObject({ stopped: true });
  expect([owed, offered, direct, asked].map(({ crossReference }) => paidOn(crossReference))).toEqual([
    1, 0, 0, 0,
  ]);
  // An intent that was accepted here would be lost with the table.
  expect((await mistaken.call(`/v1/sales/${asked.crossReference}`)).intents).toEqual([]);

  // This is all that an older release reads.
  expect((await dynamoStore(dynamo, old).read("pause", "gateway")).until).toBeGreaterThan(Date.UTC(3000, 0));

  deploy(old, { refundsStopped: true });
  expect(await restore("abandon")).toMatchObject(refused(`${restoredTableName} has sent refunds`));
});

test("a restore that sent nothing can be abandoned, which retires the restored table instead", async () => {
  const old = await newTable();
  expect(await deploy(old).call("/v1/refunds", order())).toMatchObject({ status: "succeeded" });
  expect(await restore("abandon")).toMatchObject(refused("is not retired"));
  const restoredTableName = await newTable(old);
  await deploy(old, { restoredTableName, refundsStopped: true }).invoke("Reconcile");

  deploy(old);
  expect(await restore("abandon")).toMatchObject(refused("refundsStopped first"));
  deploy(old, { refundsStopped: true });
  expect(await restore("abandon")).toMatchObject({ code: 0 });

  const mistaken = deploy(old, { restoredTableName });
  await mistaken.invoke("Reconcile");
  expect(await mistaken.call("/v1/refunds", order())).toMatchObject({ code: "refunds_stopped" });
  expect(await deploy(old).call("/v1/refunds", order())).toMatchObject({ status: "succeeded" });
});

test("a second restore retires the first one's table, and a backup of a retired table can pay", async () => {
  const [own, first] = [await newTable(), await newTable()];
  deploy(own, { restoredTableName: await newTable(first) });
  expect(await restore("retire", first)).toMatchObject({ code: 0 });
  expect(await deploy(own, { restoredTableName: first }).call("/v1/refunds", order())).toMatchObject({
    code: "refunds_stopped",
  });
  expect(await restore("retire", first)).toMatchObject(refused("is in use"));

  const copy = deploy(own, { restoredTableName: await newTable(first) });
  expect(await copy.call("/v1/refunds", order())).toMatchObject({ status: "succeeded" });
});

test("a mistyped table name retires nothing", async () => {
  const own = await newTable();
  await expect(deploy(own, { restoredTableName: "mistyped" }).invoke("Reconcile")).rejects.toThrow(
    "not found",
  );
  expect(await deploy(own).call("/v1/refunds", order())).toMatchObject({ status: "succeeded" });
});
