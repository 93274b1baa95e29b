import { Stack } from "aws-cdk-lib";
import { PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { type ITopic, Subscription, SubscriptionProtocol, Topic } from "aws-cdk-lib/aws-sns";
import type { Construct } from "constructs";
import type { Resolved } from "./settings.ts";

export function addAlertTopic(scope: Construct, { alertTopicArn, alertEmail }: Resolved): ITopic {
  const topic = alertTopicArn ? Topic.fromTopicArn(scope, "Alerts", alertTopicArn) : newTopic(scope);
  if (alertEmail) {
    new Subscription(scope, "AlertEmail", {
      topic,
      protocol: SubscriptionProtocol.EMAIL,
      endpoint: alertEmail,
    });
  }
  return topic;
}

/** Not encrypted at rest: alarms cannot publish under SNS's own key, and alerts hold no secret. */
function newTopic(scope: Construct): Topic {
  const topic = new Topic(scope, "Alerts", { enforceSSL: true });
  // enforceSSL replaces the default policy, which is what would have let alarms publish.
  topic.addToResourcePolicy(
    new PolicyStatement({
      principals: [new ServicePrincipal("cloudwatch.amazonaws.com")],
      actions: ["sns:Publish"],
      resources: [topic.topicArn],
      conditions: { StringEquals: { "aws:SourceAccount": Stack.of(scope).account } },
    }),
  );
  return topic;
}
