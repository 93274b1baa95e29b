// An API on a real socket that gives the replies it is told to, and a clock that does not wait.
import { createClient } from "../../tools/client/index.ts";
import { kept } from "../support/runtime.ts";
import { startRecorder } from "../support/servers.ts";

export const lost = (response) => response.destroy();

export const reply =
  (status, body = "", headers = {}) =>
  (response) =>
    response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));

export const refusal = (status, code, more = {}, headers = {}) =>
  reply(status, { status, code, detail: "As scripted.", ...more }, headers);

export const refundWith = (status, more = {}) => ({ id: "rf_1", status, failure: null, ...more });

export const failed = (retryable, more = {}) =>
  refundWith("failed", { failure: { code: "scripted", message: "No money moved.", retryable }, ...more });

export function fastClock(random = () => 0) {
  let now = Date.UTC(2026, 0, 1);
  const sleeps = [];
  const sleep = async (ms) => {
    sleeps.push(ms);
    now += ms;
  };
  return { now: () => now, sleep, sleeps, random };
}

/** The last reply is given again and again. */
export async function scripted(replies, options = {}) {
  const api = kept(
    await startRecorder((response) => (replies[api.requests.length - 1] ?? replies.at(-1))(response)),
  );
  const clock = options.clock ?? fastClock();
  const client = createClient({ url: api.url, key: "the-api-key", clock, ...options });
  const refund = (body = { crossReference: "1", amount: 5 }) => client.refund(body, { idempotencyKey: "k" });
  return { ...api, client, clock, refund };
}
