import { Agent, createServer as createHttps, request } from "node:https";
import { connect, createServer } from "node:net";
import { setDefaultCACertificates } from "node:tls";
import { postOnce } from "../../functions/netpg/post-once.ts";
import { listen } from "../../tools/local/listen.ts";
import { certificateFor } from "../support/servers.ts";
import { median, round } from "./services.ts";

/** Delays each direction by half a round trip. The kernel answers a SYN at once, so that trip is added. */
function slowLink(port, roundTripMs) {
  return createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    const opensAt = performance.now() + roundTripMs;
    const relay = (from, to) => {
      let inOrder = Promise.resolve();
      const later = (act) => {
        const waitMs = Math.max(0, opensAt - performance.now()) + roundTripMs / 2;
        const arrived = waitMs > 0 && new Promise((resolve) => setTimeout(resolve, waitMs));
        inOrder = Promise.all([inOrder, arrived]).then(act);
      };
      from.on("data", (chunk) => later(() => to.write(chunk)));
      from.on("close", () => later(() => to.destroy())).on("error", () => {});
    };
    relay(near, far);
    relay(far, near);
  });
}

export async function connection() {
  const certificate = await certificateFor("127.0.0.1");
  setDefaultCACertificates([certificate.cert]);
  const gateway = await listen(createHttps(certificate, (_, response) => response.end("SUCCESS:1")));
  const rows = {};

  for (const roundTripMs of [0, 10, 80]) {
    const link = await listen(slowLink(new URL(gateway.url).port, roundTripMs));
    const url = new URL(link.url.replace("http:", "https:"));
    const agent = new Agent({ keepAlive: true });
    const ways = {
      async new() {
        const { body } = await postOnce(url, new URLSearchParams("a=1"), 5000);
        if (body !== "SUCCESS:1") throw new Error("The gateway did not answer");
      },
      kept: () =>
        new Promise((done) =>
          request(url, { method: "POST", agent }, (reply) => reply.resume().on("end", done)).end("a=1"),
        ),
    };
    const samples = { new: [], kept: [] };
    for (let n = 0; n < 31; n++) {
      for (const [name, send] of Object.entries(ways)) {
        const startedAt = performance.now();
        await send();
        samples[name].push(performance.now() - startedAt);
      }
    }
    rows[`${roundTripMs} ms round trip`] = {
      "new (ms)": round(median(samples.new)),
      "kept alive (ms)": round(median(samples.kept)),
    };
    await link.stop();
  }
  await gateway.stop();
  return rows;
}
