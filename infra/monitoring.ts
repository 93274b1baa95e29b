import { Duration } from "aws-cdk-lib";
import type { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import {
  Alarm,
  type AlarmProps,
  AlarmStatusWidget,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  Metric,
  TreatMissingData,
} from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { METRIC_NAMESPACE } from "../functions/platform/settings.ts";
import type { Metric as MetricName } from "../functions/refunds/ports.ts";

export interface Watched {
  deployment: string;
  httpApi: HttpApi;
  api: IFunction;
  reconcile: IFunction;
  deadLetterQueue: IQueue;
  topic: ITopic;
}

/** Unless it says otherwise, an alarm fires on one event in five minutes. */
type Watch = Partial<AlarmProps> & { metric: Metric; harm: string; runbook: string };

export function addMonitoring(scope: Construct, watched: Watched): void {
  const { deployment, httpApi, topic } = watched;
  const own = (metricName: MetricName, statistic = "Sum"): Metric =>
    new Metric({
      namespace: METRIC_NAMESPACE,
      metricName,
      statistic,
      dimensionsMap: { service: deployment },
    });

  const alarms = Object.entries(watches(watched, own)).map(([id, { harm, runbook, ...props }]) => {
    const alarm = new Alarm(scope, `${id}Alarm`, {
      alarmDescription: `${harm} Runbook: docs/runbook.md#${runbook}`,
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...props,
    });
    alarm.addAlarmAction(new SnsAction(topic));
    return alarm;
  });

  const graph = (title: string, ...left: Metric[]): GraphWidget => new GraphWidget({ title, left, width: 8 });
  new Dashboard(scope, "Dashboard", {
    widgets: [
      [new AlarmStatusWidget({ title: deployment, alarms, width: 24, height: 4 })],
      [
        graph("Refunds", own("RefundsSucceeded"), own("RefundsFailed"), own("RefundsUnknown")),
        graph(
          "NetPG's reply time (ms)",
          own("GatewayMilliseconds", "p50"),
          own("GatewayMilliseconds", "p99"),
        ),
        graph("Requests", httpApi.metricCount(), httpApi.metricClientError(), httpApi.metricServerError()),
      ],
      [
        graph("Oldest open case (s)", own("OldestCaseSeconds", "Maximum")),
        graph("Not delivered", own("UndeliveredAlerts"), own("WebhookFailures"), own("UnsavedOutcomes")),
        graph("Reconciling", own("ReconcileRuns"), own("ReconcileErrors")),
      ],
    ],
  });
}

function watches(
  { httpApi, api, reconcile, deadLetterQueue }: Watched,
  own: (name: MetricName, statistic?: string) => Metric,
): Record<string, Watch> {
  return {
    OldCase: {
      metric: own("OldestCaseSeconds", "Maximum"),
      threshold: Duration.hours(4).toSeconds(),
      harm: "Nobody has acknowledged a case for four hours. A customer may be waiting for money.",
      runbook: "old-case",
    },
    UndeliveredAlerts: {
      metric: own("UndeliveredAlerts").with({ period: Duration.minutes(10) }),
      harm: "Alerts are not being delivered. A refund may need a person, and nobody knows.",
      runbook: "undelivered-alerts",
    },
    AccountErrors: {
      metric: own("AccountErrors"),
      harm: "The merchant ID is unset, or NetPG refuses the account. No customer can be refunded.",
      runbook: "account-errors",
    },
    Api5xx: {
      metric: httpApi.metricServerError({ statistic: "Sum" }),
      harm: "Storefronts are getting server errors. Customers' refunds are delayed.",
      runbook: "api-errors",
    },
    ApiErrors: {
      metric: api.metricErrors(),
      harm: "The api function crashed or timed out. A customer may have been paid with no outcome recorded.",
      runbook: "function-errors",
    },
    ApiThrottles: {
      metric: api.metricThrottles(),
      harm: "Lambda is turning refund requests away. Customers' refunds are delayed.",
      runbook: "throttles",
    },
    ReconcileErrors: {
      metric: reconcile.metricErrors(),
      threshold: 2,
      harm: "Reconcile runs are failing. Cases, alerts and webhooks are delayed.",
      runbook: "function-errors",
    },
    ReconcileThrottles: {
      metric: reconcile.metricThrottles(),
      harm: "Lambda is turning reconcile runs away. Cases, alerts and webhooks are delayed.",
      runbook: "throttles",
    },
    ReconcileSteps: {
      metric: own("ReconcileErrors"),
      threshold: 3,
      harm: "Part of each reconcile run is failing. Some cases, alerts or webhooks are stuck.",
      runbook: "function-errors",
    },
    DamagedRecords: {
      metric: own("DamagedRecords"),
      harm: "A stored refund cannot be read. Its sale cannot be refunded, and lists and alerts leave it out.",
      runbook: "damaged-record",
    },
    DeadLetters: {
      metric: deadLetterQueue.metricApproximateNumberOfMessagesVisible(),
      harm: "NetPG's answer to a refund could not be recorded. A paid refund may show as unknown.",
      runbook: "dead-letters",
    },
    ReconcileStopped: {
      metric: own("ReconcileRuns"),
      comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
      evaluationPeriods: 2,
      treatMissingData: TreatMissingData.BREACHING,
      harm: "No reconcile run has finished for ten minutes. Nobody is told of refunds that need a person.",
      runbook: "reconcile-stopped",
    },
  };
}
