import { CfnOutput, Stack } from "aws-cdk-lib";
import type { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import { addAlertTopic } from "./alert-topic.ts";
import { addApiFunction, addReconcileFunction } from "./functions.ts";
import { addHttpApi } from "./http-api.ts";
import { addMonitoring } from "./monitoring.ts";
import { type Outputs, outputDescription } from "./outputs.ts";
import { resolveSettings, type Settings } from "./settings.ts";
import { addStorage } from "./storage.ts";

/** The whole refund service. No resource has a fixed name, so several can share an account. */
export class NetpgRefunds extends Construct {
  readonly url: string;
  readonly httpApi: HttpApi;
  readonly table: ITable;
  readonly alertTopic: ITopic;
  readonly apiFunction: IFunction;
  readonly reconcileFunction: IFunction;

  constructor(scope: Construct, id: string, props: Settings = {}) {
    super(scope, id);
    const settings = resolveSettings(props, this.node.path);
    const { stackName } = Stack.of(this);
    const deployment = id === "Default" ? stackName : `${stackName}-${id.replace(/[^\w-]/g, "")}`;
    const storage = addStorage(this, settings);
    const wiring = { settings, storage, deployment };

    this.table = storage.table;
    this.alertTopic = addAlertTopic(this, settings);
    this.apiFunction = addApiFunction(this, wiring);
    this.httpApi = addHttpApi(this, this.apiFunction, settings, deployment);
    this.url = settings.domain ? `https://${settings.domain.name}` : this.httpApi.apiEndpoint;
    this.reconcileFunction = addReconcileFunction(this, wiring, this.alertTopic.topicArn, this.url);
    addMonitoring(this, {
      deployment,
      httpApi: this.httpApi,
      api: this.apiFunction,
      reconcile: this.reconcileFunction,
      deadLetterQueue: storage.deadLetterQueue,
      topic: this.alertTopic,
    });

    const outputs: Outputs = {
      ApiUrl: this.url,
      TableName: storage.table.tableName,
      MerchantSecret: storage.merchantSecretArn,
      ClientsSecret: storage.clientsSecretArn,
      AlertTopic: this.alertTopic.topicArn,
      DeadLetterQueue: storage.deadLetterQueue.queueUrl,
      NetpgUrl: settings.netpgUrl,
      Production: String(settings.production),
    };
    for (const [name, value] of Object.entries(outputs)) {
      new CfnOutput(this, name, { value, description: outputDescription(name) });
    }
  }
}
