import { PublishCommand, type SNSClient } from "@aws-sdk/client-sns";
import type { Clock } from "../refunds/ports.ts";
import type { Alert } from "../refunds/reconcile/deps.ts";
import { alertText, type Deployment } from "./alert-text.ts";

/** SNS suspends an email subscription above 10 a second. Two runs at this pace stay below it. */
const GAP_MS = 300;
const MAX_SUBJECT_LENGTH = 99;

export interface Topic extends Deployment {
  arn: string;
  deployment: string | undefined;
}

export function topicPublisher(
  client: SNSClient,
  topic: Topic,
  clock: Clock,
): (alert: Alert) => Promise<void> {
  let nextTurnAt = 0;
  return async (alert) => {
    const { subject, message } = alertText(alert, topic);
    // A reference can hold any character, and not every mail system takes those in a subject.
    const ascii = subject.replace(/[^ -~]/gu, "?");
    const Subject = `[${topic.deployment ?? "netpg-refunds"}] ${ascii}`.slice(0, MAX_SUBJECT_LENGTH);
    const turnAt = Math.max(clock.now(), nextTurnAt);
    nextTurnAt = turnAt + GAP_MS;
    await clock.sleep(turnAt - clock.now());
    await client.send(new PublishCommand({ TopicArn: topic.arn, Subject, Message: message }));
  };
}
