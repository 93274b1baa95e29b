import { createServer } from "node:http";
import { generate } from "selfsigned";
import { listen, readBody } from "../../tools/local/listen.ts";

export async function freePort() {
  const { url, stop } = await listen(createServer());
  await stop();
  return Number(new URL(url).port);
}

/** Keeps every request, and lets `answer` reply. */
export async function startRecorder(answer, create = createServer) {
  const requests = [];
  const server = create(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const request = { method, url, headers, body: (await readBody(incoming)).toString(), at: Date.now() };
    requests.push(request);
    await answer(response, request);
  });
  return { ...(await listen(server)), requests };
}

/**
 * Stands before an AWS service. `proxy.fault(request)` may return "refuse", which does not
 * pass the call on, or "lose reply", which does.
 */
export async function startProxy(target) {
  const proxy = await startRecorder(async (response, request) => {
    const fault = await proxy.fault?.(request);
    if (fault === "refuse") return response.destroy();
    const { host, connection, ...headers } = request.headers;
    const reply = await fetch(target, { method: "POST", headers, body: request.body }).catch(() => undefined);
    const body = await reply?.text();
    request.reply = body;
    if (!reply || fault === "lose reply") return response.destroy();
    response.writeHead(reply.status, { "content-type": reply.headers.get("content-type") ?? "" }).end(body);
  });
  return proxy;
}

export async function certificateFor(ip) {
  const extensions = [{ name: "subjectAltName", altNames: [{ type: 7, ip }] }];
  const made = await generate([{ name: "commonName", value: ip }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions,
  });
  return { key: made.private, cert: made.cert };
}
