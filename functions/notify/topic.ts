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
    const Subject = fitSubject(`[${topic.deployment ?? "netpg-refunds"}] ${subject}`);
    const turnAt = Math.max(clock.now(), nextTurnAt);
    nextTurnAt = turnAt + GAP_MS;
    await clock.sleep(turnAt - clock.now());
    await client.send(new PublishCommand({ TopicArn: topic.arn, Subject, Message: message }));
  };
}

/** Plain ASCII, and cut between words, since part of a sale's number would read as another sale. */
function fitSubject(subject: string): string {
  const ascii = subject.replace(/[^ -~]/gu, "?");
  if (ascii.length <= MAX_SUBJECT_LENGTH) return ascii;
  return `${ascii.slice(0, MAX_SUBJECT_LENGTH - 3).replace(/ \S*$/, "")}...`;
}
