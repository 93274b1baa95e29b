// Follows docs/deploy.md on a synthesised sandbox, whose functions run under AWS's own runtime client.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { expect, test } from "vitest";
import { createClient } from "../../tools/client/index.ts";
import { forward } from "../../tools/local/http-api.ts";
import { listen } from "../../tools/local/listen.ts";
import { startAccount, startCloudFormation } from "../infra/account.ts";
import { httpEvent } from "../support/lambda.ts";
import { cli, kept, newSale } from "../support/runtime.ts";
import { resolve, synth } from "../support/synth.ts";
import { createFunction } from "./lambda-service.ts";

const GUIDE = readFileSync("docs/deploy.md", "utf8").replaceAll("\\\n", "");
const SCHEDULED = { source: "aws.events", "detail-type": "Scheduled Event", detail: {} };

const stack = synth("dev", { sandbox: true });
const { alerts, endpoints, values } = await startAccount(stack);

function deploy(name, more = {}) {
  const definition = stack.named("Lambda::Function", name);
  const Variables = { ...resolve(definition.Environment?.Variables ?? {}, values), ...endpoints, ...more };
  return createFunction(stack.folder, { ...definition, Environment: { Variables } });
}

async function startHttpApi(name, invoke, port) {
  const server = createServer((request, response) => forward(invoke, 0, request, response));
  const running = kept(await listen(server, port));
  values[`${stack.named("ApiGatewayV2::Api", name).id}.ApiEndpoint`] = running.url;
  return running;
}

const simulator = deploy("Simulator");
const gateway = await startHttpApi("SimulatorApi", simulator.invoke);
const [api, sender] = [deploy("Api"), deploy("Send")];
const { url } = await startHttpApi("HttpApi", api.invoke);
const reconcile = deploy("Reconcile");
const cloudFormation = await startCloudFormation(() =>
  Object.values(resolve(stack.template.Outputs, values)),
);

async function run(line, key) {
  const env = { ...endpoints, AWS_ENDPOINT_URL_CLOUDFORMATION: cloudFormation.url, NETPG_REFUNDS_KEY: key };
  const { code, stdout, stderr } = await cli([...line.split(/ +/), "--json"], { env });
  expect(code, stdout + stderr).toBe(0);
  return JSON.parse(stdout);
}

const [addShop, firstRefund] = GUIDE.match(/(?<=npx netpg-refunds ).*/g);
const { key } = await run(addShop);
const shop = createClient({ url, key });
const operator = createClient({ url, key: (await run("clients add ops --role operator --stage dev")).key });
const paidOn = (sale) =>
  simulator.lines().flatMap(({ crossReference, amount }) => (crossReference === sale ? Number(amount) : []));

test("the first refund is paid once, and a thawed function replays it", async () => {
  const first = await run(firstRefund, key);
  const { coldStarts } = api;
  expect(await run(firstRefund, key)).toMatchObject({ id: first.id });
  await expect.poll(() => paidOn(first.crossReference)).toEqual([first.amount]);
  expect(api.coldStarts).toBe(coldStarts);
  expect(api.log()).not.toContain(key);
});

test("a lost answer becomes a case, which is alerted and resolved", async () => {
  const [, crossReference] = /refund the sale `(\d+)`/.exec(GUIDE);
  const { waitingFor, refunds } = await shop.createIntent({ crossReference, amount: 100, reference: "lost" });
  expect(waitingFor).toBe("answer");
  await reconcile.invoke(SCHEDULED);
  expect(alerts.filter((alert) => alert.includes(`refunds/${refunds[0]}`))).toHaveLength(1);
  const resolved = await operator.resolve(refunds[0], { outcome: "succeeded", note: "It is in the log" });
  expect([resolved.case.state, paidOn(crossReference)]).toEqual(["closed", [100]]);
});

test("an intent that is asked for in an outage is paid by the sender, once", async () => {
  const crossReference = newSale();
  await gateway.stop();
  const { id, ...asked } = await shop.createIntent({ crossReference, amount: 250, reference: "return-1" });
  await startHttpApi("SimulatorApi", simulator.invoke, Number(new URL(gateway.url).port));
  expect(asked).toMatchObject({ status: "waiting", waitingFor: "gateway" });

  await sender.invoke(SCHEDULED);
  expect((await shop.getIntent(id)).status).toBe("paid");
  await sender.invoke(SCHEDULED);
  expect(paidOn(crossReference)).toEqual([250]);
  expect(sender.lines()).toContainEqual(expect.objectContaining({ SenderRuns: 1 }));
});

test("the SDK works where one instance may take many calls", async () => {
  const many = { AWS_LAMBDA_MAX_CONCURRENCY: "2", AWS_LAMBDA_NODEJS_WORKER_COUNT: "1" };
  // Without the client's own context store, the SDK makes one.
  const shared = deploy("Api", { ...many, AWS_LAMBDA_NODEJS_NO_GLOBAL_AWSLAMBDA: "1" });
  const reply = await shared.invoke(httpEvent("/v1/refunds", key, { crossReference: newSale(), amount: 5 }));
  expect(reply.statusCode, shared.log()).toBe(201);
});
