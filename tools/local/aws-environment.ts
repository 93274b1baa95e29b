import { devNull } from "node:os";

const LOCAL_REGION = "eu-west-2";
const CREDENTIALS = { accessKeyId: "local", secretAccessKey: "local" };

/** For a client of one local service. */
export function localConfig(endpoint: string): {
  endpoint: string;
  region: string;
  credentials: typeof CREDENTIALS;
} {
  return { endpoint, region: LOCAL_REGION, credentials: CREDENTIALS };
}

/** Leaves the SDK no way to find a real account, a real endpoint or the metadata address. */
export const LOCAL_AWS_ENVIRONMENT = {
  AWS_REGION: LOCAL_REGION,
  AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
  AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
};

/** Replaces whatever AWS settings this process was started with. */
export function isolateFromAws(): void {
  for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
  Object.assign(process.env, LOCAL_AWS_ENVIRONMENT);
}
