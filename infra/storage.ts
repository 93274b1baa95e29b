// The logical IDs of the table and the secrets come from the IDs in this file. Changing one
// replaces the resource, and a deployment loses its data.
import { Duration, RemovalPolicy, Validations } from "aws-cdk-lib";
import {
  type Attribute,
  AttributeType,
  BillingMode,
  type ITable,
  ProjectionType,
  Table,
} from "aws-cdk-lib/aws-dynamodb";
import { CfnSecret } from "aws-cdk-lib/aws-secretsmanager";
import { type IQueue, Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { TEST_MERCHANT_ID } from "../functions/netpg/merchant-id.ts";
import { TABLE_INDEXES, TABLE_KEYS } from "../functions/store/table.ts";
import type { Resolved } from "./settings.ts";

const SECRETS = {
  MerchantId: "The NetPG merchant ID. Change it with `netpg-refunds merchant set`.",
  Clients:
    "Hashed API keys, limits and webhook secrets. Change them with `netpg-refunds clients`, never by hand.",
};

export interface Storage {
  table: ITable;
  /** The stack's own table, when `table` is a restored one. */
  replacedTable?: ITable;
  merchantSecretArn: string;
  clientsSecretArn: string;
  queue: IQueue;
  deadLetterQueue: IQueue;
}

export function addStorage(scope: Construct, settings: Resolved): Storage {
  const { production, restoredTableName, merchantSecretArn } = settings;
  const ownTable = addTable(scope, settings);
  const firstMerchantId = production ? undefined : TEST_MERCHANT_ID;

  const kept = {
    retentionPeriod: Duration.days(14),
    encryption: QueueEncryption.SQS_MANAGED,
    enforceSSL: true,
  };
  const deadLetterQueue = new Queue(scope, "DeadLetters", kept);
  const queue = new Queue(scope, "UnsavedOutcomes", {
    ...kept,
    visibilityTimeout: Duration.seconds(50),
    deadLetterQueue: { queue: deadLetterQueue, maxReceiveCount: 30 },
  });

  return {
    table: restoredTableName ? Table.fromTableName(scope, "RestoredTable", restoredTableName) : ownTable,
    replacedTable: restoredTableName ? ownTable : undefined,
    merchantSecretArn: merchantSecretArn ?? addSecret(scope, "MerchantId", production, firstMerchantId),
    clientsSecretArn: addSecret(scope, "Clients", production),
    queue,
    deadLetterQueue,
  };
}

function addTable(scope: Construct, { production, pointInTimeRecovery = production }: Resolved): Table {
  const keys = ({
    partitionKey,
    sortKey,
  }: typeof TABLE_KEYS): Record<keyof typeof TABLE_KEYS, Attribute> => ({
    partitionKey: { name: partitionKey, type: AttributeType.STRING },
    sortKey: { name: sortKey, type: AttributeType.STRING },
  });
  const table = new Table(scope, "Table", {
    ...keys(TABLE_KEYS),
    billingMode: BillingMode.PAY_PER_REQUEST,
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: pointInTimeRecovery },
    deletionProtection: production,
    // Retained even when the first deploy fails, because the rollback could not delete a protected table.
    removalPolicy: production ? RemovalPolicy.RETAIN : RemovalPolicy.DESTROY,
  });
  for (const index of TABLE_INDEXES) {
    const projection = { projectionType: ProjectionType.INCLUDE, nonKeyAttributes: index.attributes };
    table.addGlobalSecondaryIndex({ indexName: index.name, ...keys(index), ...projection });
  }
  if (!pointInTimeRecovery) {
    Validations.of(table).acknowledge({
      id: "AwsSolutions-DDB3",
      reason: "Outside production it holds test data.",
    });
  }
  return table;
}

/**
 * CloudFormation overwrites a secret only when its value in the template changes, so never change
 * `secretString`. The CDK's higher-level Secret starts with a random value, which would look like a set one.
 */
function addSecret(
  scope: Construct,
  id: keyof typeof SECRETS,
  production: boolean,
  secretString?: string,
): string {
  const secret = new CfnSecret(scope, id, { secretString, description: SECRETS[id] });
  secret.applyRemovalPolicy(removalPolicy(production));
  Validations.of(secret).acknowledge({
    id: "AwsSolutions-SMG4",
    reason: "NetPG issues the merchant ID, and API keys are rotated together with their holders.",
  });
  return secret.ref;
}

/** In production it outlives its stack, unless the deploy that made it fails. */
export function removalPolicy(production: boolean): RemovalPolicy {
  return production ? RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE : RemovalPolicy.DESTROY;
}
