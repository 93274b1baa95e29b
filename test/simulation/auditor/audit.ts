// Runs every check on a finished schedule. A check is a generator that yields a line for each fault.
import * as carefulShops from "./careful-shops.ts";
import { factsOf } from "./facts.ts";
import * as intents from "./intents.ts";
import * as messages from "./messages.ts";
import * as refunds from "./refunds.ts";
import { secondRefundRule } from "./second-refund-rule.ts";
import * as secondRefunds from "./second-refunds.ts";

const { secondPayouts, ...intentChecks } = intents;
export const CHECKS = { ...refunds, ...messages, ...carefulShops, ...intentChecks, ...secondRefunds };

/** `only` names one check, to show that it catches a fault by itself. `excuses` has one for each second payout. */
export function audit(trace, only) {
  if (only && !CHECKS[only]) throw new Error(`The auditor has no check named ${only}`);
  const facts = factsOf(trace);
  facts.rule = secondRefundRule(facts);
  const faults = Object.entries(CHECKS)
    .filter(([name]) => !only || name === only)
    .flatMap(([name, check]) => [...check(facts)].map((fault) => `${name}: ${fault}`));
  return {
    faults: [...trace.crashes.map((error) => `threw: ${error.stack}`), ...faults],
    excuses: [...secondPayouts(facts)].map(({ excuse }) => excuse),
  };
}
