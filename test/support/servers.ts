import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { connect, createServer as createTcpServer, isIP } from "node:net";
import { text } from "node:stream/consumers";
import { listen, readBody } from "../../tools/local/listen.ts";

export async function freePort() {
  const { url, stop } = await listen(createServer());
  await stop();
  return Number(new URL(url).port);
}

/**
 * A port that refuses connections until this process ends. A free port will not do, since another
 * test's server may be given it. This one stays taken, as the near end of an idle connection.
 */
export async function closedPort() {
  const server = createTcpServer((socket) => socket.unref());
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const holder = connect({ host: "127.0.0.1", port: server.address().port, localAddress: "127.0.0.1" });
  await once(holder, "connect");
  return holder.unref().localPort;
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
 * pass the call on, or "lose reply", which does. `proxy.target` can be given later.
 */
export async function startProxy(target) {
  const proxy = await startRecorder(async (response, request) => {
    const fault = await proxy.fault?.(request);
    if (fault === "refuse") return response.destroy();
    const reply = await passOn(proxy.target, request).catch(() => undefined);
    request.reply = reply?.body;
    if (!reply || fault === "lose reply") return response.destroy();
    response.writeHead(reply.status, { "content-type": reply.type }).end(reply.body);
  });
  return Object.assign(proxy, { target });
}

/** Not `fetch`, whose cost would make the proxy the slowest part of a race. */
async function passOn(target, { headers: { host, connection, ...headers }, body }) {
  const reply = await new Promise((resolve, reject) => {
    httpRequest(target, { method: "POST", headers }, resolve).on("error", reject).end(body);
  });
  return { status: reply.statusCode, type: reply.headers["content-type"] ?? "", body: await text(reply) };
}

export async function certificateFor(host) {
  // Slow to load, and few tests need it.
  const { generate } = await import("selfsigned");
  const altName = isIP(host) ? { type: 7, ip: host } : { type: 2, value: host };
  const extensions = [{ name: "subjectAltName", altNames: [altName] }];
  const made = await generate([{ name: "commonName", value: host }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions,
  });
  return { key: made.private, cert: made.cert };
}
