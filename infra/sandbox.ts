import { Validations } from "aws-cdk-lib";
import { HttpApi, HttpStage } from "aws-cdk-lib/aws-apigatewayv2";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import type { Construct } from "constructs";
import { addLambda } from "./lambda.ts";
import type { Resolved } from "./settings.ts";

/** The simulator lives longer than the gateway timeout, so that a simulated hang ends in that timeout. */
const HANG_MARGIN_MS = 2000;
/** Requests a second for the sender, which sends one refund at a time here, and for probes. */
const SENDER_RATE = 10;

/** Deploys the simulator, and gives its URL. It is public, as NetPG's is, and can only write its own log. */
export function addSimulator(scope: Construct, settings: Resolved, name: string): string {
  const options = { timeoutMs: settings.netpgTimeoutMs + HANG_MARGIN_MS, memorySize: 256 };
  const simulator = addLambda(scope, "Simulator", settings, options);
  const httpApi = new HttpApi(scope, "SimulatorApi", {
    apiName: `${name}-simulator`,
    createDefaultStage: false,
    defaultIntegration: new HttpLambdaIntegration("Function", simulator),
  });
  // A 429 here would put a refund in doubt, so there is room for all that the service can send. There is
  // no more, because anyone can call it, and one call can hold a Lambda for the whole timeout.
  const { rateLimit, burstLimit } = settings.throttle;
  const throttle = { rateLimit: rateLimit + SENDER_RATE, burstLimit: burstLimit + SENDER_RATE };
  const stage = new HttpStage(scope, "SimulatorStage", { httpApi, autoDeploy: true, throttle });
  Validations.of(httpApi).acknowledge({ id: "AwsSolutions-APIG4", reason: "NetPG is public too." });
  Validations.of(stage).acknowledge({ id: "AwsSolutions-APIG1", reason: "The simulator logs what it pays." });
  return httpApi.apiEndpoint;
}
