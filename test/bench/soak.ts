import { createClient } from "../../tools/client/index.ts";
import { openFile } from "../../tools/sheets/read/file.ts";
import { readStatement } from "../../tools/sheets/read/statement-lines.ts";
import { applyStatement } from "../../tools/sheets/statement/apply.ts";
import { planStatement } from "../../tools/sheets/statement/plan.ts";
import { SCENARIOS } from "../../tools/simulator/scenarios.ts";
import { renderStatement } from "../../tools/simulator/statement.ts";
import { httpEvent, startLambda } from "../support/lambda.ts";
import { contenders, eventFor } from "./contenders.ts";
import { sized } from "./options.ts";
import { KEY, startBenchServices } from "./services.ts";

const REFUNDS = sized(10_000, 200);
const CLIENTS = sized(50, 5);
const ATTEMPTS = 4;
const FAULTS = [
  SCENARIOS.paysAndResets,
  SCENARIOS.paysWithHtml,
  SCENARIOS.unrecorded,
  { ...SCENARIOS.paysAndResets, pays: false },
];

export async function soak() {
  const bundles = contenders();
  const rows = {};
  for (const name of ["intent", "direct", "recipe"]) rows[name] = await soakOne(name, bundles[name]);
  const faultsIn = (row) => row["paid twice"] + row.lost + row["closed wrongly"];
  if (faultsIn(rows.intent) + faultsIn(rows.direct) > 0) process.exitCode = 1;
  return rows;
}

async function soakOne(name, bundle) {
  let calls = 0;
  const { env, ledger, stop } = await startBenchServices(() =>
    ++calls % 20 === 0 ? FAULTS[(calls / 20) % FAULTS.length] : undefined,
  );
  // At this rate of faults the pause would stop the run, which is what it is for.
  const lambdas = await Promise.all(
    [1, 2].map(() => startLambda(bundle, { ...env, PAUSE_AFTER_UNKNOWNS: "0" })),
  );
  const events = Array.from({ length: REFUNDS }, () => eventFor(name));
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
  let closing = {};
  if (name !== "recipe") {
    const api = clientOf(lambdas[0]);
    for await (const refund of api.list()) account(refund);
    closing = await closeCases(api, ledger);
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
    ...closing,
  };
}

function clientOf(lambda) {
  const url = "https://refunds.example.com";
  async function fetch(to, { body, headers }) {
    const event = httpEvent(to.slice(url.length), KEY, body && JSON.parse(body), headers["idempotency-key"]);
    const { result } = await lambda.invoke(event);
    return new Response(result.body, { status: result.statusCode, headers: result.headers });
  }
  return createClient({ url, key: KEY, fetch });
}

/** Applies one statement of all that was paid. Each sale has one refund. */
async function closeCases(api, payouts) {
  const unclosed = async () =>
    (await Array.fromAsync(api.list({ case: "unclosed" }))).map((r) => r.crossReference);
  const cases = await unclosed();
  const statement = readStatement(await openFile(Buffer.from(renderStatement(payouts, "GBP"))), {}, "GBP");
  await applyStatement(api, await planStatement(api, statement, "GBP"), "soak.csv");

  const paid = new Set(payouts.map(({ crossReference }) => crossReference));
  const left = new Set(await unclosed());
  const closed = cases.filter((sale) => !left.has(sale));
  return {
    cases: cases.length,
    "of them paid": cases.filter((sale) => paid.has(sale)).length,
    "closed by a statement": closed.length,
    "closed wrongly": closed.filter((sale) => !paid.has(sale)).length,
  };
}
