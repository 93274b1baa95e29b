import { CreateTopicCommand, SNSClient } from "@aws-sdk/client-sns";
import { CreateQueueCommand, SQSClient } from "@aws-sdk/client-sqs";
import { buildApp } from "fauxqs";
import type { AlertText } from "../../functions/notify/layout.ts";
import { localConfig } from "./aws-environment.ts";
import type { Running } from "./listen.ts";

export interface Messaging extends Running {
  topicArn: string;
  queueUrl: string;
}

/** SNS and SQS, in memory, with the alert topic and the outcome queue. */
export async function startMessaging(onAlert: (alert: AlertText) => void): Promise<Messaging> {
  const app = buildApp({ logger: false });
  // Before the reply, so that an alert which counts as delivered cannot be lost to a kill.
  app.addHook("onSend", async (request, reply) => {
    const { Action, Subject = "", Message = "" } = (request.body ?? {}) as Record<string, string>;
    if (Action === "Publish" && reply.statusCode === 200) onAlert({ subject: Subject, message: Message });
  });
  const url = await app.listen({ host: "127.0.0.1", port: 0 });

  const queue = new CreateQueueCommand({
    QueueName: "unsaved-outcomes",
    Attributes: { VisibilityTimeout: "5" },
  });
  const [{ TopicArn = "" }, { QueueUrl = "" }] = await Promise.all([
    new SNSClient(localConfig(url)).send(new CreateTopicCommand({ Name: "alerts" })),
    new SQSClient(localConfig(url)).send(queue),
  ]);
  return { url, topicArn: TopicArn, queueUrl: QueueUrl, stop: () => app.close() };
}
