import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { httpEvent, startLambda } from "../support/lambda.ts";
import { KEY, refundEvent, startBenchServices } from "./services.ts";

const REFUNDS = 10_000;
const CLIENTS = 50;
const ATTEMPTS = 4;
const FAULTS = [
  SCENARIOS.paysAndResets,
  SCENARIOS.paysWithHtml,
  SCENARIOS.unrecorded,
  { ...SCENARIOS.paysAndResets, pays: false },
];

export async function soak({ bundles }) {
  const rows = { ours: await soakOne(bundles.ours, true), recipe: await soakOne(bundles.recipe, false) };
  if (rows.ours["paid twice"] + rows.ours.lost > 0) process.exitCode = 1;
  return rows;
}

async function soakOne(bundle, hasRecords) {
  let calls = 0;
  const { env, ledger, stop } = await startBenchServices(() =>
    ++calls % 20 === 0 ? FAULTS[(calls / 20) % FAULTS.length] : undefined,
  );
  // At this rate of faults the pause would stop the run, which is what it is for.
  const lambdas = await Promise.all(
    [1, 2].map(() => startLambda(bundle, { ...env, PAUSE_AFTER_UNKNOWNS: "0" })),
  );
  const events = Array.from({ length: REFUNDS }, () => refundEvent());
  const told = new Map();

  // Clients retry under the same key until they hear 201, even after a 202.
  const client = async (_, n) => {
    for (let event = events.pop(); event; event = events.pop()) {
      const sale = JSON.parse(event.body).crossReference;
      for (let attempt = 0; attempt < ATTEMPTS && told.get(sale)?.statusCode !== 201; attempt++) {
        told.set(sale, (await lambdas[(n + attempt) % 2].invoke(event)).result);
      }
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));

  // Payouts that are accounted for: by our stored refunds, or by the reply that the recipe stores.
  const known = new Set();
  const doubted = new Set();
  const account = ({ gatewayReference, crossReference, status, case: found }) =>
    status === "unknown" && found.state === "open"
      ? doubted.add(crossReference)
      : known.add(gatewayReference);
  if (hasRecords) {
    for (let cursor = ""; cursor !== null; ) {
      const page = JSON.parse(
        (await lambdas[0].invoke(httpEvent(`/v1/refunds?limit=100&cursor=${cursor}`, KEY))).result.body,
      );
      page.data.forEach(account);
      cursor = page.nextCursor;
    }
  } else {
    for (const { body } of told.values()) account(JSON.parse(body));
  }
  await Promise.all([...lambdas.map((lambda) => lambda.stop()), stop()]);

  const payouts = Map.groupBy(ledger, ({ crossReference }) => crossReference);
  const unrecorded = ledger.filter(
    ({ reference, crossReference }) => !known.has(reference) && !doubted.has(crossReference),
  );
  const dropped = [...told.keys()].filter((sale) => !payouts.has(sale) && !doubted.has(sale));
  return {
    refunds: told.size,
    payouts: ledger.length,
    "paid twice": [...payouts.values()].filter(({ length }) => length > 1).length,
    lost: unrecorded.length + dropped.length,
    "unknown, with a case": doubted.size,
  };
}
