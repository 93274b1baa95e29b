// No test, and no process that it starts, can find a real AWS account or endpoint.
import { LOCAL_AWS_ENVIRONMENT } from "../../tools/local/aws-environment.ts";

for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
Object.assign(process.env, LOCAL_AWS_ENVIRONMENT, {
  AWS_ENDPOINT_URL: "http://127.0.0.1:1",
  CDK_DISABLE_CLI_TELEMETRY: "true",
  CDK_DISABLE_VERSION_CHECK: "true",
  REDOCLY_TELEMETRY: "off",
  REDOCLY_SUPPRESS_UPDATE_NOTICE: "true",
});
