// Refunds come far apart, so nobody has a live connection to NetPG when one does.
import { writeFileSync } from "node:fs";
import { createServer as createHttps } from "node:https";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { listen, readBody } from "../../tools/local/listen.ts";
import { startLambda } from "../support/lambda.ts";
import { certificateFor } from "../support/servers.ts";
import { contenders, eventFor } from "./contenders.ts";
import { sized } from "./options.ts";
import { mustRefund, refundEvent, startBenchServices } from "./services.ts";
import { alternate, medianMs, tableRow } from "./speed.ts";

const ROUND_TRIP_MS = 10;
const WARM_UP = sized(50, 2);
const ROUNDS = sized(300, 5);
const CERTIFICATE_FILE = "cdk.out/bench/gateway.pem";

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

export async function sparse() {
  const bundles = contenders();
  const certificate = await certificateFor("127.0.0.1");
  writeFileSync(CERTIFICATE_FILE, certificate.cert);
  let payouts = 0;
  const gateway = await listen(
    createHttps(certificate, async (request, response) => {
      await readBody(request);
      response.writeHead(200, { connection: "close" }).end(`SUCCESS:${++payouts}`);
    }),
  );
  const link = await listen(slowLink(new URL(gateway.url).port, ROUND_TRIP_MS));
  const services = await startBenchServices();
  services.delayMs = 5;
  const env = {
    ...services.env,
    NETPG_URL: link.url.replace("http:", "https:"),
    NODE_EXTRA_CA_CERTS: CERTIFICATE_FILE,
  };

  const names = ["intent", "direct", "recipe", "tuned"];
  const lambdas = {};
  for (const name of names) lambdas[name] = await startLambda(bundles[name], env);
  // The last connection is given time to close, so that no contender pays for it.
  const refund = (name, event) => mustRefund(lambdas[name], event).finally(() => sleep(2 * ROUND_TRIP_MS));
  await alternate(names, WARM_UP, (name) => refund(name, eventFor(name)));
  const samples = await alternate(names, ROUNDS, async (name) => {
    const { crossReference } = JSON.parse(refundEvent().body);
    return [
      await refund(name, eventFor(name, crossReference, "first")),
      await refund(name, eventFor(name, crossReference, "later")),
    ];
  });
  await Promise.all([...Object.values(lambdas), services, link, gateway].map((running) => running.stop()));

  const nth = (n) => tableRow(samples, (pairs) => medianMs(pairs.map((pair) => pair[n])));
  return { "A sale's first refund (ms)": nth(0), "A later one (ms)": nth(1) };
}
