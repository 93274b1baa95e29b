import { createServer as createHttp } from "node:http";
import { createServer as createHttps } from "node:https";
import { createServer as createTcp } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { setDefaultCACertificates } from "node:tls";
import { describe, expect, test } from "vitest";
import { netpgAccount } from "../../functions/netpg/account.ts";
import { listen } from "../../tools/local/listen.ts";
import { kept, MERCHANT_ID } from "../support/runtime.ts";
import { certificateFor, closedPort, startRecorder } from "../support/servers.ts";

const [trusted, untrusted, misnamed, named] = await Promise.all(
  ["127.0.0.1", "127.0.0.1", "127.0.0.2", "localhost"].map(certificateFor),
);
setDefaultCACertificates([trusted.cert, misnamed.cert, named.cert]);

const accountAt = (url) => netpgAccount(new URL(url), MERCHANT_ID);
const secure = (url) => url.replace("http:", "https:");

async function gateway(answer, certificate) {
  const create = certificate && ((handler) => createHttps(certificate, handler));
  const { url, requests } = kept(await startRecorder(answer, create));
  return { requests, account: accountAt(`${certificate ? secure(url) : url}/refund/process.php`) };
}

describe.each([
  ["TLS", trusted],
  ["plain http", undefined],
])("over %s", (_, certificate) => {
  test("posts exactly three fields, with a length, on a connection of its own", async () => {
    const ports = new Set();
    const { account, requests } = await gateway((response) => {
      ports.add(response.socket.remotePort);
      response.end("SUCCESS:7");
    }, certificate);

    expect(await account.refund("00123", 1250, 5000)).toEqual({
      kind: "paid",
      reference: "7",
      reply: "SUCCESS:7",
    });
    await account.probe(5000);

    const body = `merchantid=${MERCHANT_ID}&amount=1250&crossreference=00123`;
    const headers = {
      "content-length": String(body.length),
      "content-type": "application/x-www-form-urlencoded",
    };
    expect(requests).toMatchObject([
      { method: "POST", url: "/refund/process.php", body, headers },
      { body: `merchantid=${MERCHANT_ID}` },
    ]);
    expect(ports.size).toBe(2);
  });

  const redirect = (status) => (response) =>
    response.writeHead(status, { location: "/again" }).end("SUCCESS:7");
  const drip = (response) => {
    const timer = setInterval(() => response.write(" "), 20);
    response.on("close", () => clearInterval(timer)).write("SUCCESS:7");
  };
  const cut = (headers) => (response) =>
    response.writeHead(200, headers).write("ERROR:INVALID AMOUNT", () => response.socket.end());

  test.concurrent.each([
    ["a reset", (response) => (certificate ? response.destroy() : response.socket.resetAndDestroy())],
    ["silence", () => {}],
    ["a dripping body", drip],
    ["a body cut short of its length", cut({ "content-length": 99 })],
    ["a chunked body with no end", cut({})],
    ["a body over 64 KB", (response) => response.end(`SUCCESS:7${" ".repeat(65_536)}`)],
    ["bytes that are not HTTP", (response) => response.socket.end("SUCCESS:7")],
    ["302", redirect(302)],
    ["307", redirect(307)],
    ["421", (response) => response.writeHead(421).end()],
    ["502", (response) => response.writeHead(502).end("<h1>Bad Gateway</h1>")],
  ])("%s is unknown, and is sent once", async (_fault, answer) => {
    const { account, requests } = await gateway(answer, certificate);
    expect(await account.refund("1", 1, 1500)).toMatchObject({ kind: "unknown" });
    expect(requests).toHaveLength(1);
  });

  test("the body decides, whatever the status", async () => {
    const { account } = await gateway((response) => response.writeHead(500).end("SUCCESS:7"), certificate);
    expect(await account.refund("1", 1, 5000)).toMatchObject({ kind: "paid", reference: "7" });
  });
});

describe("nothing was sent", () => {
  const NOT_SENT = { kind: "not_sent", code: "gateway_unreachable" };

  test.each(["http", "https"])("when %s is refused", async (scheme) => {
    const outcome = await accountAt(`${scheme}://127.0.0.1:${await closedPort()}/`).refund("1", 1, 5000);
    expect(outcome).toMatchObject({ ...NOT_SENT, cause: expect.stringContaining("ECONNREFUSED") });
  });

  test.each([
    ["is not trusted", untrusted],
    ["names another host", misnamed],
  ])("when the certificate %s", async (_, certificate) => {
    const { account, requests } = await gateway((response) => response.end("SUCCESS:7"), certificate);
    // The second try would get through if the first one's session were resumed.
    for (const _ of [1, 2]) expect(await account.refund("1", 1, 5000)).toMatchObject(NOT_SENT);
    expect(requests).toEqual([]);
  });

  test.each([
    ["stalls", (socket) => socket.on("error", () => {})],
    ["is reset", (socket) => socket.once("data", () => socket.resetAndDestroy())],
  ])("when the handshake %s", async (_, onConnection) => {
    const { url } = kept(await listen(createTcp(onConnection)));
    expect(await accountAt(secure(url)).refund("1", 1, 300)).toMatchObject(NOT_SENT);
  });
});

test("the handshake names the host, which a shared front end needs to choose its certificate", async () => {
  const names = [];
  const answer = (response) => {
    names.push(response.socket.servername);
    response.end("SUCCESS:7");
  };
  const { url } = kept(await startRecorder(answer, (handler) => createHttps(named, handler)));
  await accountAt(secure(url).replace("127.0.0.1", "localhost")).refund("1", 1, 5000);
  expect(names).toEqual(["localhost"]);
});

test("the kept reply is short, and holds no form of the merchant ID", async () => {
  const page = `${"x".repeat(497)}${MERCHANT_ID}${"y".repeat(5000)} merchant ${Number(MERCHANT_ID)}\nSUCCESS:7`;
  const { account } = await gateway((response) => response.end(page));
  const { reply } = await account.refund("1", 1, 5000);
  expect(reply.length).toBeLessThan(1010);
  expect(reply).toMatch(/^x+\[me \[…\] y+ merchant \[merchant ID\]\nSUCCESS:7$/);
});

test("the phrase that means paid counts in a reply that is cut short, but its reference does not", async () => {
  const text = "ERROR:PAYMENT REFUNDED BUT THERE WAS A PROBLEM, CONTACT SUPPORT WITH REFERENCE; 90";
  const { account } = await gateway((response) => response.write(text, () => response.socket.end()));
  expect(await account.refund("1", 1, 5000)).toMatchObject({ kind: "unrecorded", reference: null });
});

describe.each([
  ["TLS", trusted],
  ["plain http", undefined],
])("a connection that is opened early, over %s,", (_, certificate) => {
  async function connected() {
    const sockets = [];
    const create = (handler) =>
      (certificate ? createHttps(certificate, handler) : createHttp(handler)).on(
        certificate ? "secureConnection" : "connection",
        (socket) => sockets.push(socket),
      );
    const { url, requests } = kept(await startRecorder((response) => response.end("SUCCESS:7"), create));
    const account = accountAt(certificate ? secure(url) : url);
    account.connect();
    return { account, sockets, requests };
  }

  test("carries the refund", async () => {
    const { account, sockets } = await connected();
    expect(await account.refund("1", 1, 5000)).toMatchObject({ kind: "paid" });
    expect(sockets).toHaveLength(1);
  });

  test.each([
    ["closed", (socket) => socket.end(), 50],
    ["was dropped", (socket) => socket.destroy(), 50],
    ["spoke first", (socket) => socket.write("HTTP/1.1 408 Request Timeout\r\n\r\n"), 50],
    ["waited long", () => {}, 300],
  ])("is replaced if it %s, and causes no unknown", async (_fault, act, waitMs) => {
    const { account, sockets, requests } = await connected();
    await expect.poll(() => sockets, { interval: 5 }).toHaveLength(1);
    act(sockets[0]);
    await sleep(waitMs);
    expect(await account.refund("1", 1, 5000)).toMatchObject({ kind: "paid" });
    expect([sockets.length, requests.length]).toEqual([2, 1]);
  });

  test("sends nothing if it is closed unused", async () => {
    const { account, sockets, requests } = await connected();
    await expect.poll(() => sockets).toHaveLength(1);
    account.close();
    await expect.poll(() => sockets[0].destroyed).toBe(true);
    expect(requests).toEqual([]);
  });
});
