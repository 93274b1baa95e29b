// Local services in the place of an AWS account that a synthesised stack has been deployed to.
import { ensureTable, startDynamo } from "../../tools/local/dynamo.ts";
import { startMessaging } from "../../tools/local/messaging.ts";
import { startSecretsManager } from "../../tools/local/secrets-manager.ts";
import { kept } from "../support/runtime.ts";
import { startRecorder } from "../support/servers.ts";

export async function startAccount({ all, named }) {
  const {
    id: TableName,
    AttributeDefinitions,
    KeySchema,
    GlobalSecondaryIndexes,
    BillingMode,
  } = named("DynamoDB::Table", "Table");
  const dynamo = kept(await startDynamo());
  await ensureTable(dynamo.url, {
    TableName,
    AttributeDefinitions,
    KeySchema,
    GlobalSecondaryIndexes,
    BillingMode,
  });

  const alerts = [];
  const messaging = kept(await startMessaging((alert) => alerts.push(alert.message)));
  const given = all("SecretsManager::Secret").filter(({ SecretString }) => SecretString);
  const secrets = new Map(given.map(({ id, SecretString }) => [id, SecretString]));
  const services = {
    DYNAMODB: dynamo,
    SECRETS_MANAGER: kept(await startSecretsManager(secrets)),
    SNS: messaging,
    SQS: messaging,
  };
  return {
    alerts,
    secrets,
    services,
    endpoints: Object.fromEntries(
      Object.entries(services).map(([name, { url }]) => [`AWS_ENDPOINT_URL_${name}`, url]),
    ),
    /** For `resolve`. Any other resource's name is its logical ID. */
    values: {
      [named("SQS::Queue", "UnsavedOutcomes").id]: messaging.queueUrl,
      [named("SNS::Topic", "Alerts").id]: messaging.topicArn,
    },
  };
}

/** Answers DescribeStacks. `outputsOf` gives a stack's outputs as a template has them, if there is such a stack. */
export async function startCloudFormation(outputsOf, createdAt = () => new Date()) {
  const server = await startRecorder((response, { body }) => {
    const name = new URLSearchParams(body).get("StackName");
    const outputs = outputsOf(name);
    if (!outputs) {
      const error = "<Error><Code>ValidationError</Code><Message>No such stack</Message></Error>";
      return response.writeHead(400).end(`<ErrorResponse>${error}</ErrorResponse>`);
    }
    const members = outputs.map(
      ({ Description, Value }) =>
        `<member><Description>${Description}</Description><OutputValue>${Value}</OutputValue></member>`,
    );
    const created = `<CreationTime>${createdAt(name).toISOString()}</CreationTime>`;
    const stacks = `<Stacks><member>${created}<Outputs>${members.join("")}</Outputs></member></Stacks>`;
    response.end(
      `<DescribeStacksResponse><DescribeStacksResult>${stacks}</DescribeStacksResult></DescribeStacksResponse>`,
    );
  });
  return kept(server);
}
