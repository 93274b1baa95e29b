import { Duration } from "aws-cdk-lib";
import {
  Alarm,
  type AlarmProps,
  AlarmStatusWidget,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  MathExpression,
  Metric,
  TreatMissingData,
} from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { METRIC_NAMESPACE } from "../functions/platform/settings.ts";
import type { Metric as Emitted } from "../functions/refunds/ports.ts";
import type { Wiring } from "./functions.ts";
import type { NetpgRefunds } from "./netpg-refunds.ts";

/** The metrics that the functions emit, and the one that is counted from the access log. */
type MetricName = Emitted | "ThrottledRequests";

/** An alarm, with the harm that it means, what to do first, and its heading in the runbook. */
type Watch = Partial<AlarmProps> & Pick<AlarmProps, "metric"> & Record<"harm" | "first" | "runbook", string>;

export function addMonitoring(service: NetpgRefunds, wiring: Wiring): void {
  const { httpApi, alertTopic } = service;
  const own = (metricName: MetricName, statistic = "Sum"): Metric =>
    new Metric({
      namespace: METRIC_NAMESPACE,
      metricName,
      statistic,
      dimensionsMap: { service: wiring.deployment },
    });

  const alarms = Object.entries(watches(service, wiring, own)).map(
    ([id, { harm, first, runbook, ...props }]) => {
      // Unless it says otherwise, an alarm fires on one event in five minutes.
      const alarm = new Alarm(service, `${id}Alarm`, {
        alarmDescription: `${harm} ${first} The runbook has more, under "${runbook}".`,
        threshold: 1,
        evaluationPeriods: 1,
        treatMissingData: TreatMissingData.NOT_BREACHING,
        ...props,
      });
      alarm.addAlarmAction(new SnsAction(alertTopic));
      return alarm;
    },
  );

  const graph = (title: string, ...left: Metric[]): GraphWidget => new GraphWidget({ title, left, width: 8 });
  new Dashboard(service, "Dashboard", {
    widgets: [
      [new AlarmStatusWidget({ title: wiring.deployment, alarms, width: 24, height: 4 })],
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
      [graph("Sender", own("SenderRuns"), own("SenderErrors")), graph("429s", own("ThrottledRequests"))],
    ],
  });
}

function watches(
  { httpApi, apiFunction: api, sendFunction: send, reconcileFunction: reconcile }: NetpgRefunds,
  { commandTarget, storage }: Wiring,
  own: (name: MetricName, statistic?: string) => Metric,
): Record<string, Watch> {
  const runDoctor = `Run "netpg-refunds doctor ${commandTarget}".`;
  return {
    OldCase: {
      metric: own("OldestCaseSeconds", "Maximum"),
      threshold: Duration.hours(4).toSeconds(),
      harm: "Nobody has acknowledged a case for four hours. A customer may be waiting for money.",
      first: "Open the console, and deal with the case on top.",
      runbook: "Old case",
    },
    UndeliveredAlerts: {
      metric: own("UndeliveredAlerts").with({ period: Duration.minutes(10) }),
      harm: "Alerts are not being delivered. A refund may need a person, and nobody knows.",
      first: "Check the console for open cases, then read the reconcile function's log.",
      runbook: "Undelivered alerts",
    },
    AccountErrors: {
      metric: own("AccountErrors"),
      harm: "The merchant ID is unset, or NetPG refuses the account. No customer can be refunded.",
      first: runDoctor,
      runbook: "Account errors",
    },
    Api5xx: {
      metric: httpApi.metricServerError({ statistic: "Sum" }),
      harm: "Storefronts are getting server errors. Customers' refunds are delayed.",
      first: `${runDoctor} Then count the codes in the api function's log.`,
      runbook: "API errors",
    },
    Api429: {
      metric: own("ThrottledRequests"),
      threshold: 10,
      harm: "API Gateway is turning requests away with a 429. Customers' refunds are delayed.",
      first: "Find who is calling in the access log. If they are genuine, raise the throttle setting.",
      runbook: "Throttles",
    },
    ApiErrors: {
      metric: api.metricErrors(),
      harm: "The api function crashed or timed out. A customer may have been paid with no outcome recorded.",
      first: "Check the console for a new case, and pay nobody by hand. Then read the api function's log.",
      runbook: "Function errors",
    },
    ApiThrottles: {
      metric: api.metricThrottles(),
      harm: "Lambda is turning refund requests away. Customers' refunds are delayed.",
      first: "Check the account's Lambda concurrency limit, and what is using it.",
      runbook: "Throttles",
    },
    ReconcileErrors: {
      metric: reconcile.metricErrors(),
      threshold: 2,
      harm: "Reconcile runs are failing. Cases, alerts and webhooks are delayed.",
      first: "Read the ERROR lines in the reconcile function's log.",
      runbook: "Function errors",
    },
    ReconcileThrottles: {
      metric: reconcile.metricThrottles(),
      harm: "Lambda is turning reconcile runs away. Cases, alerts and webhooks are delayed.",
      first: "Check the account's Lambda concurrency limit, and what is using it.",
      runbook: "Throttles",
    },
    ReconcileSteps: {
      metric: own("ReconcileErrors"),
      threshold: 3,
      harm: "Part of each reconcile run is failing. Some cases, alerts or webhooks are stuck.",
      first: "Read the ERROR lines in the reconcile function's log, which name the step.",
      runbook: "Function errors",
    },
    DamagedRecords: {
      metric: own("DamagedRecords"),
      harm: "A stored refund cannot be read. Its sale cannot be refunded, and lists and alerts leave it out.",
      first: "Find the item's name in the functions' logs. Do not delete it.",
      runbook: "Damaged record",
    },
    DeadLetters: {
      metric: storage.deadLetterQueue.metricApproximateNumberOfMessagesVisible(),
      harm: "NetPG's answer to a refund could not be recorded. A paid refund may show as unknown.",
      first: "Read the message in the dead-letter queue before you resolve that refund's case.",
      runbook: "Dead letters",
    },
    ReconcileStopped: {
      ...tenMinutesWithout(own("ReconcileRuns")),
      harm: "No reconcile run has finished for ten minutes. Nobody is told of refunds that need a person.",
      first: "Check the console for open cases, then that the schedule's rule is enabled.",
      runbook: "Reconcile stopped",
    },
    SenderErrors: {
      metric: send.metricErrors(),
      harm: "The sender crashed or timed out. A customer may have been paid with no outcome recorded.",
      first: "Check the console for a new case, and pay nobody by hand. Then read the send function's log.",
      runbook: "Function errors",
    },
    SenderSteps: {
      metric: own("SenderErrors"),
      threshold: 3,
      harm: "Part of each of the sender's runs is failing. Some customers who are owed a refund are not being paid.",
      first: "Pay nobody outside the service. Read the ERROR lines in the send function's log.",
      runbook: "Function errors",
    },
    SenderStopped: {
      ...tenMinutesWithout(own("SenderRuns")),
      harm: "The sender has not run for ten minutes. Customers whose refunds are waiting are not being paid.",
      first: `Pay nobody outside the service. ${runDoctor} If that passes, the sender is new and had not run yet.`,
      runbook: "Sender stopped",
    },
  };
}

function tenMinutesWithout(runs: Metric): Omit<Watch, "harm" | "first" | "runbook"> {
  return {
    // Without FILL, CloudWatch uses older datapoints in place of missing ones, and the alarm fires late.
    metric: new MathExpression({
      expression: "FILL(runs, 0)",
      usingMetrics: { runs },
      period: Duration.minutes(1),
    }),
    comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
    evaluationPeriods: 10,
    treatMissingData: TreatMissingData.BREACHING,
  };
}
