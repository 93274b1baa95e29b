import { BatchWriteItemCommand, DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { refundId } from "../../functions/refunds/ledger/refund.ts";
import { dynamoStore } from "../../functions/store/dynamo-store.ts";
import { toItem } from "../../functions/store/items.ts";
import { localConfig } from "../../tools/local/aws-environment.ts";
import { httpEvent, startLambda } from "../support/lambda.ts";
import { startProxy } from "../support/servers.ts";
import { tally } from "./capacity.ts";
import { KEY, mustRefund, startBenchServices } from "./services.ts";

export async function scale({ bundles, reconcileBundle }) {
  const { env, stop } = await startBenchServices();
  const dynamo = new DynamoDBClient(localConfig(env.AWS_ENDPOINT_URL_DYNAMODB));
  const proxy = await startProxy(env.AWS_ENDPOINT_URL_DYNAMODB);
  const watched = { ...env, AWS_ENDPOINT_URL_DYNAMODB: proxy.url };
  const api = await startLambda(bundles.ours, watched);
  const reconcile = await startLambda(reconcileBundle, watched, 55_000);

  const { id } = JSON.parse((await mustRefund(api)).result.body);
  const model = await dynamoStore(dynamo, env.TABLE_NAME).read("refund", id);
  // The first two runs post and deliver the daily summary. After them a run is idle.
  for (const _ of [1, 2]) await reconcile.invoke();

  const copy = (n) => {
    const [crossReference, owner] = [String(200_000_000 + n), String(n).padStart(20, "0")];
    const request = { ...model.request, crossReference, reference: `order-${crossReference}` };
    const changes = {
      id: refundId({ crossReference, row: 1 }, owner),
      owner,
      request,
      // Old enough to have been reviewed, which is work that each refund costs once.
      createdAt: model.createdAt - 3_600_000 - n * 1000,
    };
    return { PutRequest: { Item: toItem({ ...model, ...changes }) } };
  };
  const actions = {
    "an idle reconcile run": () => reconcile.invoke(),
    "a refund": () => mustRefund(api),
    "a list page": () => api.invoke(httpEvent("/v1/refunds", KEY)),
    "a list of open cases": () => api.invoke(httpEvent("/v1/refunds?case=open", KEY)),
  };

  const rows = {};
  let stored = 0;
  for (const size of [10_000, 100_000]) {
    for (; stored < size; stored += 25) {
      const RequestItems = { [env.TABLE_NAME]: Array.from({ length: 25 }, (_, n) => copy(stored + n)) };
      await dynamo.send(new BatchWriteItemCommand({ RequestItems }));
    }
    // This run looks at the last round's refund, so that the next has nothing to do.
    await reconcile.invoke();
    for (const [name, act] of Object.entries(actions)) {
      proxy.requests.length = 0;
      await act();
      rows[`${name}, ${size} stored`] = tally(proxy.requests);
    }
  }
  await Promise.all([api.stop(), reconcile.stop(), proxy.stop(), stop()]);
  return rows;
}
