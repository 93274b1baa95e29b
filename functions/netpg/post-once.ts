// Sends one request to NetPG, and never a second. It does not use `fetch`, which posts again after a
// 307, 308 or 421. Nor does it reuse connections: one that died while idle fails in just the same way
// as a gateway that paid and then crashed.
import { request } from "node:http";
import { type Connection, isUsable, openConnection, readyEvent } from "./connection.ts";

const MAX_BODY_BYTES = 64 * 1024;

export type Exchange =
  | { kind: "answered"; status: number; body: string }
  | { kind: "broken"; cause: string; body: string }
  | { kind: "not_sent"; cause: string };

/** `early` is a connection opened in advance, used if it is still good. `timeoutMs` covers the whole exchange. */
export function postOnce(
  url: URL,
  form: URLSearchParams,
  timeoutMs: number,
  early?: Connection,
): Promise<Exchange> {
  return new Promise((resolve) => {
    if (early && !isUsable(early)) early.socket.destroy();
    const { socket, readyAt } = early && !early.socket.destroyed ? early : openConnection(url);
    const chunks: Buffer[] = [];
    let sent = false;

    const body = (): string => Buffer.concat(chunks).toString();
    const finish = (exchange: Exchange): void => {
      clearTimeout(timer);
      socket.destroy();
      resolve(exchange);
    };
    const fail = (cause: string): void =>
      finish(sent ? { kind: "broken", cause, body: body() } : { kind: "not_sent", cause });
    const onError = (error: NodeJS.ErrnoException): void => fail(error.code ?? error.name);
    const timer = setTimeout(() => fail(`timed out after ${timeoutMs} ms`), timeoutMs);

    socket.on("error", onError);
    // Nothing is written until the handshake has ended, so any earlier failure proves that nothing was sent.
    const send = (): void => {
      if (socket.destroyed) return;
      sent = true;
      const payload = form.toString();
      const headers = {
        host: url.host,
        "content-type": "application/x-www-form-urlencoded",
        "content-length": Buffer.byteLength(payload),
        "user-agent": "netpg-refunds",
      };
      const path = url.pathname + url.search;
      const outgoing = request({ method: "POST", path, headers, createConnection: () => socket });
      outgoing.on("error", onError);
      outgoing.on("response", (response) => {
        let bytes = 0;
        response.on("error", onError);
        response.on("data", (chunk: Buffer) => {
          chunks.push(chunk);
          bytes += chunk.length;
          if (bytes > MAX_BODY_BYTES) fail("the reply is over 64 KB");
        });
        response.on("end", () =>
          finish({ kind: "answered", status: response.statusCode ?? 0, body: body() }),
        );
      });
      outgoing.end(payload);
    };
    if (readyAt === undefined) socket.once(readyEvent(url), send);
    else send();
  });
}
