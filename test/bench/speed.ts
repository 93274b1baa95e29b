import { startLambda } from "../support/lambda.ts";
import { contenders, eventFor } from "./contenders.ts";
import { sized } from "./options.ts";
import { median, mustRefund, refundEvent, round, startBenchServices } from "./services.ts";

const COLD_ROUNDS = sized(31, 1);
const WARM_UP = sized(100, 2);
const WARM_ROUNDS = sized(500, 5);

/** Takes turns, and starts each round with the next contender, so that drift falls on all alike. */
export async function alternate(names, rounds, measure) {
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let turn = 0; turn < rounds * names.length; turn++) {
    const name = names[(turn + Math.floor(turn / names.length)) % names.length];
    samples[name].push(await measure(name));
  }
  return samples;
}

export async function speed() {
  const bundles = contenders();
  const services = await startBenchServices();
  const names = Object.keys(bundles);

  const cold = await alternate(names, COLD_ROUNDS, async (name) => {
    const lambda = await startLambda(bundles[name], services.env);
    return mustRefund(lambda, eventFor(name)).finally(lambda.stop);
  });

  services.delayMs = 5;
  const lambdas = {};
  for (const name of names) lambdas[name] = await startLambda(bundles[name], services.env);
  await alternate(names, WARM_UP, (name) => mustRefund(lambdas[name], eventFor(name)));
  const warm = await alternate(names, WARM_ROUNDS, (name) => mustRefund(lambdas[name], eventFor(name)));
  const second = await alternate(names, WARM_ROUNDS / 5, async (name) => {
    const { crossReference } = JSON.parse(refundEvent().body);
    await mustRefund(lambdas[name], eventFor(name, crossReference, "first"));
    return mustRefund(lambdas[name], eventFor(name, crossReference, "second"));
  });
  for (const name of names) lambdas[name].stop();
  await services.stop();

  const peakMb = (samples) => Math.max(...samples.map(({ peakMb }) => peakMb));
  return {
    "Cold (ms)": tableRow(cold, medianMs),
    "Busy, a sale's first refund (ms)": tableRow(warm, medianMs),
    "Busy, a later one (ms)": tableRow(second, medianMs),
    "Peak memory, cold (MB)": tableRow(cold, peakMb),
    "Peak memory, after 800 refunds (MB)": tableRow(second, peakMb),
  };
}

export function medianMs(samples) {
  return median(samples.map(({ ms }) => ms));
}

export function tableRow(samples, pick) {
  const of = Object.fromEntries(Object.entries(samples).map(([name, own]) => [name, round(pick(own))]));
  const ratio = (name) => round(of[name] / of.recipe, 2);
  return { ...of, "intent/recipe": ratio("intent"), "direct/recipe": ratio("direct") };
}
