import { Logger } from "@aws-lambda-powertools/logger";
import { Metrics } from "@aws-lambda-powertools/metrics";
import type { Log } from "../refunds/ports.ts";
import { METRIC_NAMESPACE } from "./settings.ts";

/** Gives each request its log. Without a deployment to file them under, there are no metrics. */
export function createLogs(deployment: string | undefined): (requestId: string) => Log {
  const serviceName = deployment ?? "netpg-refunds";
  const logger = new Logger({ serviceName });
  // Each metric is written at once, so that none is lost with a function that is killed.
  const metrics = deployment
    ? new Metrics({ namespace: METRIC_NAMESPACE, serviceName, singleMetric: true })
    : undefined;

  return (requestId) => ({
    info: (message, fields) => logger.info(message, { requestId, ...fields }),
    error: (message, fields) => logger.error(message, { requestId, ...fields }),
    metric(name, value) {
      metrics?.addMetric(name, "None", value);
    },
  });
}
