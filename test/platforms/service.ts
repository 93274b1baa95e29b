// The refund service as a shop sees it: over a network that can delay or lose its replies.
import { createDesk } from "../support/desk.ts";
import { kept } from "../support/runtime.ts";
import { startRecorder } from "../support/servers.ts";

export async function startRefundService() {
  const desk = await createDesk();
  const { webhook } = desk.clients.find(({ name }) => name === "shop");
  let beforeReply = null;
  const { url } = kept(
    await startRecorder(async (response, { method, url, headers, body }) => {
      const reply = await desk.call(method, url, {
        key: headers.authorization.replace("Bearer ", ""),
        body: body || undefined,
        headers: { "content-type": headers["content-type"] ?? "" },
      });
      if (method === "POST") await beforeReply?.(response);
      if (!response.writableEnded) response.writeHead(reply.status).end(JSON.stringify(reply.body));
    }),
  );

  /** Does `work`, and calls `hook` whenever the service has acted on a request but has not yet replied. */
  function intercepting(hook, work) {
    beforeReply = hook;
    return work().finally(() => (beforeReply = null));
  }

  return {
    desk,
    webhook,
    env: { NETPG_REFUNDS_URL: url, NETPG_REFUNDS_KEY: "shop", WEBHOOK_SECRET: webhook.secret },
    intercepting,
    /** The long `Retry-After` makes the client give up at once, rather than after its 30 s of retries. */
    losingReplies: (work) =>
      intercepting((response) => response.writeHead(504, { "retry-after": "120" }).end(), work),
  };
}
