import type { DynamoDBClientConfig } from "@aws-sdk/client-dynamodb";

export type AwsConfig = Pick<
  DynamoDBClientConfig,
  "cacheMiddleware" | "credentials" | "maxAttempts" | "retryStrategy" | "requestHandler"
>;

type Strategy = Extract<AwsConfig["retryStrategy"], { recordSuccess: unknown }>;
type Token = Parameters<Strategy["recordSuccess"]>[0];

const MAX_ATTEMPTS = 3;

function token(retries: number): Token {
  return { getRetryCount: () => retries, getRetryDelay: () => Math.random() * 50 * 2 ** retries };
}

/**
 * The SDK's own strategy has a quota, which a spell of errors empties. It would then not retry
 * at all, just when an outcome needs saving.
 */
const retryStrategy: Strategy = {
  acquireInitialRetryToken: async () => token(0),
  recordSuccess: () => undefined,
  async refreshRetryTokenForRetry(last, { errorType }) {
    const retries = last.getRetryCount() + 1;
    if (errorType === "CLIENT_ERROR" || retries === MAX_ATTEMPTS) throw new Error("No retry");
    return token(retries);
  },
};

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
    cacheMiddleware: true,
    maxAttempts: MAX_ATTEMPTS,
    retryStrategy,
    requestHandler: { requestTimeout: timeoutMs, socketTimeout: timeoutMs, throwOnRequestTimeout: true },
  };
}
