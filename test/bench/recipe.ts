// The usual AWS recipe, for comparison. It checks no API key and keeps no balance.
import { IdempotencyConfig, makeIdempotent } from "@aws-lambda-powertools/idempotency";
import { DynamoDBPersistenceLayer } from "@aws-lambda-powertools/idempotency/dynamodb";
import { Logger } from "@aws-lambda-powertools/logger";
import { injectLambdaContext } from "@aws-lambda-powertools/logger/middleware";
import { getSecret } from "@aws-lambda-powertools/parameters/secrets";
import middy from "@middy/core";
import { z } from "zod";

const logger = new Logger();
const config = new IdempotencyConfig({ eventKeyJmesPath: "key" });
const persistenceStore = new DynamoDBPersistenceLayer({ tableName: "recipe" });
const schema = z.object({
  crossReference: z.string().regex(/^\w{1,64}$/),
  amount: z.number().int().positive(),
});

const refund = makeIdempotent(
  async ({ crossReference, amount }) => {
    const merchantid = await getSecret(process.env.MERCHANT_SECRET_ID, { maxAge: 300 });
    const body = new URLSearchParams({ merchantid, amount, crossreference: crossReference });
    const reply = await (await fetch(process.env.NETPG_URL, { method: "POST", body })).text();
    if (!reply.startsWith("SUCCESS:")) throw new Error(reply);
    return { gatewayReference: reply.slice(8) };
  },
  { persistenceStore, config },
);

export const handler = middy()
  .use(injectLambdaContext(logger))
  .onError((request) => {
    logger.error("Refund failed", request.error);
    request.response = { statusCode: 500, body: "{}" };
  })
  .handler(async (event, context) => {
    config.registerLambdaContext(context);
    const result = await refund({
      ...schema.parse(JSON.parse(event.body)),
      key: event.headers["idempotency-key"],
    });
    logger.info("Refunded", result);
    return { statusCode: 201, body: JSON.stringify(result) };
  });
