// The harness behind the real handler and a real socket, with the sender, a webhook receiver and a
// gateway that can be taken down.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { sha256 } from "../../functions/common/hash.ts";
import { createHandler } from "../../functions/http/handler.ts";
import { netpgAccount } from "../../functions/netpg/account.ts";
import { send } from "../../functions/refunds/intents/sender.ts";
import { newWebhookSecret } from "../../tools/keys.ts";
import { forward } from "../../tools/local/http-api.ts";
import { listen } from "../../tools/local/listen.ts";
import { createHarness } from "./harness.ts";
import { apiClient, kept, MERCHANT_ID } from "./runtime.ts";
import { closedPort } from "./servers.ts";

/** Each client's key is its name. `shop` has a webhook, and `till` has none. */
export async function createDesk(policy = {}, startAt = undefined) {
  const h = await createHarness(policy, startAt);
  const events = [];
  const receiver = createServer(async (request, response) => {
    if (desk.receiverStatus === 200) events.push(JSON.parse(await text(request)));
    response.writeHead(desk.receiverStatus).end();
  });
  const webhook = { url: kept(await listen(receiver)).url, secret: newWebhookSecret() };
  const closed = `http://127.0.0.1:${await closedPort()}`;

  h.clients.push(
    { name: "shop", role: "storefront", webhook },
    { name: "till", role: "storefront" },
    { name: "ann", role: "operator" },
    { name: "bob", role: "operator" },
    { name: "eve", role: "viewer" },
  );
  const paying = () => ({
    store: desk.store,
    clock: h.clock,
    chance: h.chance,
    log: h.log,
    policy: h.policy,
    deadline: h.clock.now() + 27_000,
    openAccount: async () => netpgAccount(new URL(desk.isDown ? closed : h.netpg.url), MERCHANT_ID),
    enqueue: async (unsaved) => h.queue.push(unsaved),
    listClients: async () => h.clients,
  });
  const handler = createHandler(() => ({
    ...paying(),
    findClient: async (hash) => h.clients.find(({ name }) => sha256(name) === hash),
  }));
  const { url } = kept(
    await listen(createServer((request, response) => forward(handler, 27_000, request, response))),
  );
  const { call } = apiClient(url);
  const post = (path, key, body, idempotencyKey) =>
    call("POST", path, { key, body, headers: idempotencyKey && { "idempotency-key": idempotencyKey } });

  const desk = {
    ...h,
    url,
    call,
    post,
    isDown: false,
    receiverStatus: 200,
    eventsOn: (sale) => events.filter(({ data }) => data.crossReference === sale),
    get: async (path, key = "ann") => (await call("GET", path, { key })).body,
    exported: async (query) =>
      (await call("GET", `/v1/refunds?${query}`, { key: "ann", headers: { accept: "text/csv" } })).body,
    ask: (body, key = "shop") => post("/v1/refund-intents", key, body),
    direct: (body, idempotencyKey = randomUUID(), key = "shop") =>
      post("/v1/refunds", key, body, idempotencyKey),
    outside: (body, key = "ann") => post("/v1/outside-refunds", key, { note: "Seen", ...body }, randomUUID()),
    link: (body, idempotencyKey = randomUUID(), key = "shop") =>
      post(
        "/v1/refund-forms",
        key,
        { retok: "https://shop.example/ok", retnotok: "https://shop.example/no", ...body },
        idempotencyKey,
      ),
    async visit(link, method = "POST") {
      const response = await fetch(link.url, { method, redirect: "manual" });
      return { status: response.status, to: response.headers.get("location"), page: await response.text() };
    },
    intent: (id) => desk.get(`/v1/refund-intents/${id}`),
    intentsOn: async (sale) => (await desk.get(`/v1/refund-intents?crossReference=${sale}`)).data,
    pay: (id, body = {}, key = "ann") => post(`/v1/refund-intents/${id}/pay`, key, body),
    cancel: (id, body = {}, key = "ann") =>
      post(`/v1/refund-intents/${id}/cancel`, key, { note: "Not owed", ...body }),
    find: (id, action, outcome, key = "ann") =>
      post(`/v1/refunds/${id}/${action}`, key, { outcome, note: `Asked: ${outcome}` }),

    /** Does something while NetPG cannot be reached. */
    async inOutage(work) {
      desk.isDown = true;
      return work().finally(() => {
        desk.isDown = false;
      });
    },

    /** Does something while NetPG plays this scenario to every refund, and still passes probes. */
    async playing(scenario, work) {
      h.netpg.script = (form) => (form.has("amount") ? scenario : undefined);
      return work().finally(() => {
        h.netpg.script = undefined;
      });
    },

    /** The sender's next run, a minute on. */
    send(afterMs = 60_000) {
      h.advance(afterMs);
      return send({
        ...paying(),
        job: "Sender",
        atOnce: 10,
        stopAt: h.clock.now() + 55_000,
        forRefund: paying,
      });
    },
  };
  return desk;
}
