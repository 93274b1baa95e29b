// Where an outcome waits while DynamoDB is down.
import {
  DeleteMessageCommand,
  ReceiveMessageCommand,
  SendMessageCommand,
  SQSClient,
  type SQSClientConfig,
} from "@aws-sdk/client-sqs";
import * as z from "zod/mini";
import { FAILURE_CODES } from "../refunds/ledger/outcome.ts";
import type { Log, UnsavedOutcome } from "../refunds/ports.ts";
import type { QueuedOutcome } from "../refunds/reconcile/deps.ts";

const text = z.string();
const code = z.enum(FAILURE_CODES);

const messageSchema = z.object({
  format: z.literal(1),
  refundId: text,
  outcome: z.union([
    z.object({ kind: z.enum(["paid", "unrecorded"]), reference: z.nullable(text), reply: text }),
    z.object({ kind: z.literal("declined"), code, reply: text }),
    z.object({ kind: z.literal("unknown"), cause: text, reply: z.optional(text) }),
    z.object({ kind: z.literal("not_sent"), code, cause: text }),
    z.object({ kind: z.literal("withdrawn") }),
  ]),
});

export interface OutcomeQueue {
  enqueue(unsaved: UnsavedOutcome): Promise<void>;
  receive(log: Log): Promise<QueuedOutcome[]>;
}

export function outcomeQueue(config: SQSClientConfig, QueueUrl: string): OutcomeQueue {
  const client = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });
  return {
    async enqueue(unsaved) {
      // SQS refuses some characters that a garbled reply can hold.
      const MessageBody = JSON.stringify({ format: 1, ...unsaved }).replace(/[\ufffe\uffff]/g, "?");
      await client.send(new SendMessageCommand({ QueueUrl, MessageBody }));
    },

    async receive(log) {
      // Without a wait, SQS asks only some of its servers, and can miss a lone message.
      const command = new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10, WaitTimeSeconds: 1 });
      const { Messages = [] } = await client.send(command);
      return Messages.flatMap(({ Body = "", MessageId, ReceiptHandle }) => {
        const remove = async (): Promise<void> => {
          await client.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
        };
        try {
          return [{ ...messageSchema.parse(JSON.parse(Body)), remove }];
        } catch {
          log.error("An unreadable message was left for the dead-letter queue", { MessageId });
          return [];
        }
      });
    },
  };
}
