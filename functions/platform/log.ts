// JSON lines on stdout and stderr, written by hand because a logging library slows the cold start.
import type { Log } from "../refunds/ports.ts";
import { METRIC_NAMESPACE } from "./settings.ts";

/** Gives each request its log. Without a deployment to file them under, there are no metrics. */
export function createLogs(deployment: string | undefined): (requestId: string) => Log {
  const service = deployment ?? "netpg-refunds";
  return (requestId) => {
    const line = (level: string, message: string, fields?: object): object => {
      return { level, message, timestamp: new Date().toISOString(), service, requestId, ...fields };
    };
    return {
      info: (message, fields) => write(process.stdout, line("INFO", message, fields)),
      error: (message, fields) => write(process.stderr, line("ERROR", message, fields)),
      // CloudWatch's embedded metric format. Each is written at once, so a kill loses none.
      metric(Name, value) {
        if (!deployment) return;
        const directive = {
          Namespace: METRIC_NAMESPACE,
          Dimensions: [["service"]],
          Metrics: [{ Name, Unit: "None" }],
        };
        write(process.stdout, {
          _aws: { Timestamp: Date.now(), CloudWatchMetrics: [directive] },
          service,
          [Name]: value,
        });
      },
    };
  };
}

function write(stream: NodeJS.WriteStream, line: object): void {
  stream.write(`${JSON.stringify(line, withErrors)}\n`);
}

/** An error's other properties are left out, since the SDK's hold whole requests and replies. */
function withErrors(_name: string, value: unknown): unknown {
  return value instanceof Error ? { name: value.name, message: value.message, stack: value.stack } : value;
}
