import type { Log } from "../refunds/ports.ts";

export const METRIC_NAMESPACE = "NetpgRefunds";

/**
 * One JSON object a line. Metrics are lines too, in CloudWatch's embedded format, which only
 * works when written straight to stdout. Without a deployment to file them under, there are none.
 */
export function createLog(deployment: string | undefined, context: object): Log {
  const write = (line: object): void => {
    process.stdout.write(`${JSON.stringify(line, describeErrors)}\n`);
  };
  const at = (level: string) => (message: string, fields?: object) =>
    write({ level, time: new Date().toISOString(), message, ...context, ...fields });

  return {
    info: at("INFO"),
    error: at("ERROR"),
    metric(Name, value) {
      if (deployment === undefined) return;
      const metrics = { Namespace: METRIC_NAMESPACE, Dimensions: [["Deployment"]], Metrics: [{ Name }] };
      const _aws = { Timestamp: Date.now(), CloudWatchMetrics: [metrics] };
      write({ _aws, Deployment: deployment, [Name]: value });
    },
  };
}

/** An SDK error can carry the raw response, which may be a secret, so only these parts are kept. */
function describeErrors(_key: string, value: unknown): unknown {
  return value instanceof Error ? { name: value.name, message: value.message, stack: value.stack } : value;
}
