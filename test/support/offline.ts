// No test, and no process that it starts, can find a real AWS account or endpoint.
import { isolateFromAws } from "../../tools/local/aws-environment.ts";

isolateFromAws();
Object.assign(process.env, {
  AWS_ENDPOINT_URL: "http://127.0.0.1:1",
  CDK_DISABLE_CLI_TELEMETRY: "true",
  CDK_DISABLE_VERSION_CHECK: "true",
  REDOCLY_TELEMETRY: "off",
  REDOCLY_SUPPRESS_UPDATE_NOTICE: "true",
});
