import {
  Alarm,
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  Metric,
  TreatMissingData,
} from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { METRIC_NAMESPACE } from "../functions/platform/settings.ts";
import { type MetricName, watches } from "./alarms.ts";
import type { Wiring } from "./functions.ts";
import type { NetpgRefunds } from "./netpg-refunds.ts";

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
