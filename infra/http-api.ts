import { Aws, CfnOutput, Fn, Validations } from "aws-cdk-lib";
import { AccessLogFormat } from "aws-cdk-lib/aws-apigateway";
import { DomainName, HttpApi, HttpStage, LogGroupLogDestination } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Certificate } from "aws-cdk-lib/aws-certificatemanager";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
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

export function addHttpApi(scope: Construct, handler: IFunction, settings: Resolved, name: string): HttpApi {
  const httpApi = new HttpApi(scope, "HttpApi", {
    apiName: name,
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
      destination: new LogGroupLogDestination(
        addLogGroup(scope, "AccessLogs", settings, accessLogName(scope, name)),
      ),
      format: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG)),
    },
  });
  return httpApi;
}

/**
 * Under any other prefix, each group takes room in one regional policy, and a deploy fails when that
 * is full. The stack's own ID keeps the name clear of a group that an earlier stack left behind.
 */
function accessLogName({ node }: Construct, name: string): string {
  const stackId = Fn.select(2, Fn.split("/", Aws.STACK_ID));
  return `/aws/vendedlogs/${name}/access-${node.addr.slice(-8)}-${stackId}`;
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
