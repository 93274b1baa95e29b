import { Agent } from "node:https";
import type { DynamoDBClientConfig } from "@aws-sdk/client-dynamodb";

/** What suits every service's client. */
export type AwsConfig = Omit<
  DynamoDBClientConfig,
  "endpointProvider" | "extensions" | "httpAuthSchemeProvider"
>;

type Strategy = Extract<AwsConfig["retryStrategy"], { recordSuccess: unknown }>;
type Token = Parameters<Strategy["recordSuccess"]>[0];

const MAX_ATTEMPTS = 3;
/** Longer than the gap between reconcile runs, which can keep their connections. */
const MAX_IDLE_MS = 90_000;

function token(retries: number): Token {
  return { getRetryCount: () => retries, getRetryDelay: () => Math.random() * 50 * 2 ** retries };
}

/**
 * The SDK's own strategy has a quota, which a spell of errors empties. It would then not retry
 * at all, just when an outcome needs saving.
 *
 * Lambda purges idle connections while the function is frozen, and the pool is never told. So the
 * pool is emptied after a quiet spell, and before a retry, which would take the next dead socket.
 */
function retryStrategy(pool: Agent): Strategy {
  let lastCallAt = Date.now();
  const dropIdleSockets = (): void => {
    for (const socket of Object.values(pool.freeSockets).flat()) socket?.destroy();
  };
  return {
    async acquireInitialRetryToken() {
      if (Date.now() - lastCallAt > MAX_IDLE_MS) dropIdleSockets();
      lastCallAt = Date.now();
      return token(0);
    },
    recordSuccess: () => undefined,
    async refreshRetryTokenForRetry(last, { errorType }) {
      if (errorType === "TRANSIENT") dropIdleSockets();
      const retries = last.getRetryCount() + 1;
      if (errorType === "CLIENT_ERROR" || retries === MAX_ATTEMPTS) throw new Error("No retry");
      return token(retries);
    },
  };
}

/**
 * The SDK has no timeout unless given one. The credentials are the ones Lambda puts in the
 * environment, which keeps the SDK's search for others out of the bundle.
 */
export function awsConfig(timeoutMs: number): AwsConfig {
  const { AWS_ACCESS_KEY_ID = "", AWS_SECRET_ACCESS_KEY = "", AWS_SESSION_TOKEN } = process.env;
  const httpsAgent = new Agent({ keepAlive: true, maxSockets: 50 });
  return {
    credentials: {
      accessKeyId: AWS_ACCESS_KEY_ID,
      secretAccessKey: AWS_SECRET_ACCESS_KEY,
      sessionToken: AWS_SESSION_TOKEN,
    },
    // Given here, these spare a cold start the SDK's search for each in files that Lambda does not have.
    defaultsMode: "legacy",
    retryMode: "standard",
    useFipsEndpoint: process.env.AWS_USE_FIPS_ENDPOINT === "true",
    useDualstackEndpoint: process.env.AWS_USE_DUALSTACK_ENDPOINT === "true",
    userAgentAppId: "netpg-refunds",
    authSchemePreference: [],
    accountIdEndpointMode: "disabled",
    endpointDiscoveryEnabled: false,
    defaultUserAgentProvider: async () => [],
    cacheMiddleware: true,
    maxAttempts: MAX_ATTEMPTS,
    retryStrategy: retryStrategy(httpsAgent),
    requestHandler: {
      httpsAgent,
      requestTimeout: timeoutMs,
      socketTimeout: timeoutMs,
      throwOnRequestTimeout: true,
    },
  };
}
