export interface AwsConfig {
  credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  maxAttempts: number;
  requestHandler: { requestTimeout: number; socketTimeout: number; throwOnRequestTimeout: true };
}

/**
 * The SDK has no timeout unless given one. The credentials are the ones Lambda puts in the
 * environment, which keeps the SDK's search for others out of the bundle.
 */
export function awsConfig(timeoutMs: number): AwsConfig {
  const { AWS_ACCESS_KEY_ID = "", AWS_SECRET_ACCESS_KEY = "", AWS_SESSION_TOKEN } = process.env;
  return {
    credentials: {
      accessKeyId: AWS_ACCESS_KEY_ID,
      secretAccessKey: AWS_SECRET_ACCESS_KEY,
      sessionToken: AWS_SESSION_TOKEN,
    },
    maxAttempts: 3,
    requestHandler: { requestTimeout: timeoutMs, socketTimeout: timeoutMs, throwOnRequestTimeout: true },
  };
}
