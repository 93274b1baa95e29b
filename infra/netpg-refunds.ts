import { CfnOutput, Stack } from "aws-cdk-lib";
import type { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import { NETPG_URL } from "../functions/netpg/merchant-id.ts";
import { CLIENTS_FORMAT } from "../functions/platform/clients.ts";
import { addAlertTopic } from "./alert-topic.ts";
import { addPayers, addReconciler, type Wiring } from "./functions.ts";
import { addHttpApi } from "./http-api.ts";
import { addMonitoring } from "./monitoring.ts";
import { type Outputs, outputDescription } from "./outputs.ts";
import type { Settings } from "./props.ts";
import { refuseOtherRegions } from "./regions.ts";
import { addSimulator } from "./sandbox.ts";
import { resolveSettings } from "./settings.ts";
import { addStorage } from "./storage.ts";

/** The whole refund service. No resource has a fixed name, so several can share an account. */
export class NetpgRefunds extends Construct {
  readonly url: string;
  readonly httpApi: HttpApi;
  readonly table: ITable;
  readonly alertTopic: ITopic;
  readonly apiFunction: IFunction;
  readonly sendFunction: IFunction;
  readonly reconcileFunction: IFunction;

  constructor(scope: Construct, id: string, props: Settings = {}) {
    super(scope, id);
    const settings = resolveSettings(props, this.node.path);
    refuseOtherRegions(this, settings);
    const { stackName, region } = Stack.of(this);
    const deployment = id === "Default" ? stackName : `${stackName}-${id.replace(/[^\w-]/g, "")}`;
    const storage = addStorage(this, settings);
    const commandTarget = `--stack ${stackName} --region ${region}`;
    const gateway: Wiring["gateway"] = settings.sandbox
      ? { url: addSimulator(this, settings, deployment) }
      : { url: settings.netpgUrl ?? NETPG_URL, merchantSecretArn: storage.merchantSecretArn };
    const wiring = { settings, storage, deployment, commandTarget, gateway };

    this.table = storage.table;
    this.alertTopic = addAlertTopic(this, settings);
    const { api, send } = addPayers(this, wiring);
    this.apiFunction = api;
    this.sendFunction = send;
    this.httpApi = addHttpApi(this, wiring, api, send);
    this.url = settings.domain ? `https://${settings.domain.name}` : this.httpApi.apiEndpoint;
    this.reconcileFunction = addReconciler(this, wiring, this.alertTopic.topicArn, this.url);
    addMonitoring(this, wiring);

    const outputs: Outputs = {
      ApiUrl: this.url,
      TableName: storage.table.tableName,
      // A sandbox names no secret, or an older `doctor` would send the stored ID to the public simulator.
      MerchantSecret: gateway.merchantSecretArn ?? "none",
      ClientsSecret: storage.clientsSecretArn,
      AlertTopic: this.alertTopic.topicArn,
      DeadLetterQueue: storage.deadLetterQueue.queueUrl,
      NetpgUrl: gateway.url,
      Production: String(settings.production),
      Sandbox: String(settings.sandbox),
      RefundsStopped: String(settings.refundsStopped),
      ClientsFormat: String(CLIENTS_FORMAT),
      TableIsRestored: String(storage.replacedTable !== undefined),
      SenderHeartbeat: "true",
      DirectUrl: settings.domain?.disableDefaultEndpoint ? this.url : this.httpApi.apiEndpoint,
    };
    for (const [name, value] of Object.entries(outputs)) {
      new CfnOutput(this, name, { value, description: outputDescription(name) });
    }
  }
}
