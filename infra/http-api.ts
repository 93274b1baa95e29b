import { CfnOutput, Validations } from "aws-cdk-lib";
import { AccessLogFormat } from "aws-cdk-lib/aws-apigateway";
import { DomainName, HttpApi, HttpStage, LogGroupLogDestination } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Certificate } from "aws-cdk-lib/aws-certificatemanager";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import { FilterPattern, type ILogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import { METRIC_NAMESPACE } from "../functions/platform/settings.ts";
import type { Wiring } from "./functions.ts";
import { addLogGroup } from "./lambda.ts";
import type { Resolved } from "./settings.ts";

const ACCESS_LOG = {
  requestId: "$context.requestId",
  time: "$context.requestTime",
  ip: "$context.identity.sourceIp",
  method: "$context.httpMethod",
  path: "$context.path",
  status: "$context.status",
  latencyMs: "$context.responseLatency",
  error: "$context.integrationErrorMessage",
};

export function addHttpApi(scope: Construct, wiring: Wiring, handler: IFunction, sender: IFunction): HttpApi {
  const { settings, deployment } = wiring;
  const httpApi = new HttpApi(scope, "HttpApi", {
    apiName: deployment,
    createDefaultStage: false,
    disableExecuteApiEndpoint: settings.domain?.disableDefaultEndpoint,
    defaultIntegration: new HttpLambdaIntegration("Function", handler),
  });
  Validations.of(httpApi).acknowledge({
    id: "AwsSolutions-APIG4",
    reason: "The function checks bearer keys itself, which spares an authoriser's cold start.",
  });

  const domainName = settings.domain && addDomain(scope, settings.domain);
  new HttpStage(scope, "Stage", {
    httpApi,
    autoDeploy: true,
    throttle: settings.throttle,
    domainMapping: domainName && { domainName },
    accessLogSettings: {
      destination: new LogGroupLogDestination(addAccessLog(scope, wiring, sender)),
      format: AccessLogFormat.custom(JSON.stringify({ ...ACCESS_LOG, service: deployment })),
    },
  });
  return httpApi;
}

/**
 * The name must start with /aws/vendedlogs/. Any other access log takes room in one policy for the whole
 * region, and deploys fail once that is full. But a fixed name would block later deploys if an earlier
 * one had left its group behind. So the name ends with the sender function's name, which CloudFormation
 * generates anew for each new stack, and for each try at the upgrade that adds the sender.
 */
function addAccessLog(scope: Construct, { settings, deployment }: Wiring, sender: IFunction): ILogGroup {
  const name = `/aws/vendedlogs/${deployment}/access-${sender.functionName}`;
  // Release 0.2 has a group with the ID "AccessLogs". Reusing that ID would replace the group, and a
  // rollback would then leave the new one behind.
  const logGroup = addLogGroup(scope, "RequestLogs", settings, name);
  // An HTTP API's own metrics do not tell a 429 from a declined refund or a wrong key.
  logGroup.addMetricFilter("Throttled", {
    filterPattern: FilterPattern.stringValue("$.status", "=", "429"),
    metricNamespace: METRIC_NAMESPACE,
    metricName: "ThrottledRequests",
    dimensions: { service: "$.service" },
  });
  return logGroup;
}

function addDomain(scope: Construct, { name, certificateArn }: NonNullable<Resolved["domain"]>): DomainName {
  const certificate = Certificate.fromCertificateArn(scope, "Certificate", certificateArn);
  const domain = new DomainName(scope, "Domain", { domainName: name, certificate });
  new CfnOutput(scope, "DomainTarget", {
    value: domain.regionalDomainName,
    description: "Point the domain's DNS here",
  });
  return domain;
}
