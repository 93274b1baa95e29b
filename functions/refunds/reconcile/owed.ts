// Brings up to date the intents whose wait has run out, and sends the alerts about those that are still owed.
import { refresh } from "../intents/record.ts";
import { INTENTS_DUE } from "../ledger/indexes.ts";
import type { Intent } from "../ledger/intent.ts";
import { intentViewOf } from "../ledger/intent-view.ts";
import { dueIds, isolated, withShare } from "../records/work.ts";
import { publish } from "./alerts.ts";
import { type Channel, deliver } from "./delivery.ts";
import type { ReconcileDeps } from "./deps.ts";

/** These two keep a message under SNS's 256 KB. */
const OWED_PER_MESSAGE = 75;
const MOST_OTHERS_NAMED = 2;
const AT_ONCE = 25;

export async function alertOwed(deps: ReconcileDeps): Promise<void> {
  const channel: Channel<Intent> = {
    name: "owed alert",
    get: ({ alert }) => alert,
    set: (intent, alert) => ({ ...intent, alert }),
    async send(intents, failures) {
      const idsToName = ({ standing }: Intent): string[] => standing.alike.slice(0, MOST_OTHERS_NAMED);
      const others = await deps.store.readRefunds(intents.flatMap(idsToName));
      const owed = intents.map((intent) => ({
        ...intentViewOf(intent, "operator"),
        others: others.filter(({ id }) => idsToName(intent).includes(id)),
      }));
      return publish(deps, { type: "owed", owed }, failures);
    },
    finish: (intent) => ({ ...intent, alert: null }),
  };
  // Those that need a decision get their own email, so that they are not lost among an outage's delays.
  const deliverAll = async (intents: Intent[]): Promise<void> => {
    const undecided = intents.filter(({ standing }) => standing.waitingFor === "person");
    const delayed = intents.filter((intent) => !undecided.includes(intent));
    for (const group of [undecided, delayed]) await deliver(deps, channel, group);
  };
  const due: Intent[] = [];
  for await (const ids of dueIds(withShare(deps, 2 / 3), INTENTS_DUE, AT_ONCE)) {
    // Each is checked against its sale first, so that nobody is asked to pay one that has since been paid.
    const checks = (await deps.store.readIntents(ids)).map(async (intent) => {
      const fresh = await isolated(deps, { step: "owed", id: intent.id }, () => refresh(deps, intent));
      const latest = fresh ?? intent;
      if (latest.alert && latest.alert.dueAt <= deps.clock.now()) due.push(latest);
    });
    await Promise.all(checks);
    if (due.length >= OWED_PER_MESSAGE) await deliverAll(due.splice(0, OWED_PER_MESSAGE));
  }
  await deliverAll(due);
}
