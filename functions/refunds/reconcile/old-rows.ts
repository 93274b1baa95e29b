// The background upgrade of rows that release 0.1 wrote, including any written during a deploy.
// Reading such rows is done elsewhere, chiefly in ledger/old-rows.ts.
import { saleKey } from "../../common/spelling.ts";
import { ALL_REFUNDS, type IndexKey, PENDING_REFUNDS, UNCLOSED_CASES } from "../ledger/indexes.ts";
import { overrule } from "../ledger/old-rows.ts";
import type { Progress } from "../ledger/records.ts";
import { addressOf, type Refund } from "../ledger/refund.ts";
import { pages } from "../records/pages.ts";
import { rememberWebhookClients } from "../records/progress.ts";
import { addSpelling } from "../records/sales.ts";
import { update } from "../records/update.ts";
import { hasTime } from "../records/work.ts";
import type { ReconcileDeps } from "./deps.ts";

/**
 * Release 0.1 did not record that `005006` and `5006` are one sale. Register each way of writing it
 * before the slower review, so that a hold covers them all. The IDs in the index are enough for that.
 * `glancedTo` stores how far this has got.
 */
export async function registerOldSpellings(
  deps: ReconcileDeps,
  progress: Progress,
  indexedTo: string,
): Promise<void> {
  const walk = async (indexKey: IndexKey, after?: string): Promise<string | undefined> => {
    let last: string | undefined;
    for await (const page of pages(deps.store, indexKey, { after, limit: 100 })) {
      await addSpellings(deps, page);
      last = page.at(-1)?.position;
      if (!hasTime(deps)) break;
    }
    return last;
  };
  if (progress.reviewedTo === null)
    await Promise.all([...UNCLOSED_CASES, PENDING_REFUNDS].map((key) => walk(key)));
  const glancedTo = await walk(ALL_REFUNDS, progress.glancedTo ?? indexedTo);
  if (glancedTo)
    await update(deps, progress, (current) =>
      glancedTo > (current.glancedTo ?? "") ? { ...current, glancedTo } : current,
    );
}

async function addSpellings(deps: ReconcileDeps, refunds: { id: string }[]): Promise<void> {
  const sales = [...new Set(refunds.flatMap(({ id }) => addressOf(id)?.crossReference ?? []))];
  await Promise.all(sales.filter((sale) => sale !== saleKey(sale)).map((sale) => addSpelling(deps, sale)));
}

/** Adds what 0.1 did not record, and lets NetPG's late answers overrule operators, as they do today. */
export async function upgradeRows(deps: ReconcileDeps, refunds: Refund[], progress: Progress): Promise<void> {
  const conflicts = refunds.filter((refund) => refund.case?.kind === "conflict");
  const waiting = refunds.filter(({ webhooks }) => webhooks.length > 0).map(({ client }) => client);
  await Promise.all([
    addSpellings(deps, refunds),
    ...conflicts.map((refund) => update(deps, refund, overrule)),
    rememberWebhookClients(deps, progress, waiting),
  ]);
}
