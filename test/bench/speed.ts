import { startLambda } from "../support/lambda.ts";
import { median, mustRefund, refundEvent, round, startBenchServices } from "./services.ts";

const COLD_ROUNDS = 31;
const WARM_UP = 100;
const WARM_ROUNDS = 500;

/** Takes turns, and starts each round with the next contender, so that drift falls on all alike. */
async function alternate(names, rounds, measure) {
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let turn = 0; turn < rounds * names.length; turn++) {
    const name = names[(turn + Math.floor(turn / names.length)) % names.length];
    samples[name].push(await measure(name));
  }
  return samples;
}

export async function speed({ bundles }) {
  const services = await startBenchServices();
  const names = Object.keys(bundles);

  const cold = await alternate(names, COLD_ROUNDS, async (name) => {
    const lambda = await startLambda(bundles[name], services.env);
    return mustRefund(lambda).finally(lambda.stop);
  });

  services.delayMs = 5;
  const lambdas = {};
  for (const name of names) lambdas[name] = await startLambda(bundles[name], services.env);
  await alternate(names, WARM_UP, (name) => mustRefund(lambdas[name]));
  const warm = await alternate(names, WARM_ROUNDS, (name) => mustRefund(lambdas[name]));
  const second = await alternate(names, 100, async (name) => {
    const { crossReference } = JSON.parse(refundEvent().body);
    await mustRefund(lambdas[name], refundEvent(crossReference, "first"));
    return mustRefund(lambdas[name], refundEvent(crossReference, "second"));
  });
  for (const name of names) lambdas[name].stop();

  // Node lets garbage grow to suit the machine. Lambda gives it these limits for a 128 MB function.
  services.delayMs = 0;
  const NODE_OPTIONS = "--max-semi-space-size=6 --max-old-space-size=116";
  const confined = await alternate(names, 1, async (name) => {
    const lambda = await startLambda(bundles[name], { ...services.env, NODE_OPTIONS });
    for (let n = 1; n < 800; n++) await mustRefund(lambda);
    return mustRefund(lambda).finally(lambda.stop);
  });
  await services.stop();

  const row = (samples, pick) => {
    const of = Object.fromEntries(names.map((name) => [name, round(pick(samples[name]))]));
    return {
      ...of,
      "ours/recipe": round(of.ours / of.recipe, 2),
      "ours/tuned": round(of.ours / of.tuned, 2),
    };
  };
  const medianMs = (samples) => median(samples.map(({ ms }) => ms));
  const peakMb = (samples) => Math.max(...samples.map(({ peakMb }) => peakMb));
  return {
    "Cold (ms)": row(cold, medianMs),
    "Warm, a sale's first refund (ms)": row(warm, medianMs),
    "Warm, its second (ms)": row(second, medianMs),
    "Peak memory, cold (MB)": row(cold, peakMb),
    "Peak memory, 800 refunds, 128 MB heap (MB)": row(confined, peakMb),
    "Peak memory, 800 refunds, no limit (MB)": row(second, peakMb),
  };
}
