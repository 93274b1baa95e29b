// The real client and the real handler, with a network between them that loses replies.

import { sha256 } from "../../functions/common/hash.ts";
import { createHandler } from "../../functions/http/handler.ts";
import { createClient } from "../../tools/client/index.ts";

export function createApi(world, trace, clients, depsFor) {
  const byKeyHash = new Map(clients.map((client) => [sha256(client.name), client]));
  const depsOfNextCall = [];
  const handler = createHandler(() => depsOfNextCall.shift());

  /** Records on the request what its reply said, whether or not the reply arrives. */
  async function serve(request, url, { method, body, headers }) {
    const { pathname: rawPath, search } = new URL(url);
    Object.assign(request, { route: rawPath.split("/").at(-1), actor: world.actor(), startedAt: world.now });
    (method === "POST" ? trace.requests : trace.reads).push(request);
    depsOfNextCall.push({
      ...depsFor(request),
      findClient: async (hash) => byKeyHash.get(hash),
      listClients: async () => clients,
    });
    const event = {
      rawPath,
      rawQueryString: search.slice(1),
      headers,
      body,
      requestContext: { domainName: "api", http: { method } },
    };
    const reply = await handler(event, { getRemainingTimeInMillis: () => 27_000 });
    const shown = reply.body.startsWith("{") ? JSON.parse(reply.body) : {};
    if (shown.code === "internal_error" && !request.actor.metFault)
      trace.crashes.push(new Error(`${rawPath} got a 500`));
    Object.assign(request, { statusCode: reply.statusCode, code: shown.code, endedAt: world.now });
    request.intent = shown.id?.startsWith("ri_") ? shown : shown.intent?.id && shown.intent;
    if (request.route !== "refunds") return reply;

    request.refund = shown.id ? shown : shown.refund;
    request.ending = shown.code ?? (reply.headers["idempotent-replayed"] ? "replayed" : "attempted");
    for (const refund of [request.refund, shown.existing]) if (refund) trace.shownRefundIds.add(refund.id);
    return reply;
  }

  function fetchAs(name) {
    return (url, init) =>
      new Promise((resolve, reject) => {
        const { body, headers } = init;
        const fields = body ? JSON.parse(body) : {};
        const request = {
          key: `${name}/${headers["idempotency-key"]}`,
          maker: name,
          fields,
          customer: fields.metadata?.customer,
          intentId: /ri_\w+/.exec(url)?.[0],
        };
        const lost = body && world.isFaulty("network", 0.08);
        const timer = world.after(lost ? world.pick([5, 500, 35_000]) : 35_000, () =>
          reject(new Error("Lost")),
        );
        serve(request, url, init).then((reply) => {
          if (lost) return;
          timer.run = undefined;
          const { statusCode: status } = reply;
          const get = (header) => reply.headers[header] ?? null;
          resolve({ status, ok: status < 300, headers: { get }, text: async () => reply.body });
        });
      });
  }

  const clock = {
    now: () => world.now,
    random: world.random,
    sleep: (ms) => new Promise((resolve) => world.after(ms, resolve)),
  };
  return {
    connect: (name, maxAttempts) =>
      createClient({ url: "https://api", key: name, maxAttempts, fetch: fetchAs(name), clock }),
    press: (url, customer) =>
      serve({ key: `link/${customer}`, customer, fields: {} }, url, { method: "POST", headers: {} }),
  };
}
