// A bulk run happens in a browser tab or a terminal. It reports its progress, so that the service can notice if it stops.
import { sha256 } from "../../common/hash.ts";
import { HOUR_MS, isoTime } from "../../common/timing.ts";
import { UNFINISHED_BATCHES } from "../ledger/indexes.ts";
import type { Batch } from "../ledger/records.ts";
import type { Ports } from "../ports.ts";
import { idsOf } from "../records/pages.ts";
import { readOr, update } from "../records/update.ts";

const MOST_SHOWN = 50;

type Progress = Pick<Batch, "name" | "rows" | "left" | "operator">;
export type BatchView = Progress & { updatedAt: string };

export async function recordProgress(deps: Ports, progress: Progress): Promise<void> {
  const updatedAt = deps.clock.now();
  const delivery = progress.left > 0 ? { dueAt: updatedAt + HOUR_MS, failures: 0 } : null;
  const id = sha256(progress.name).slice(0, 32);
  const blank: Batch = { kind: "batch", id, revision: 0, ...progress, updatedAt, delivery };
  await update(deps, await readOr(deps, blank), ({ revision }) => ({ ...blank, revision }));
}

export async function unfinishedBatches({ store }: Ports): Promise<BatchView[]> {
  const entries = await store.queryIndex(UNFINISHED_BATCHES, { newestFirst: true, limit: MOST_SHOWN });
  const batches = await Promise.all(idsOf(entries).map((id) => store.read("batch", id)));
  return batches.filter((batch): batch is Batch => batch !== undefined && batch.left > 0).map(viewOfBatch);
}

function viewOfBatch({ name, rows, left, operator, updatedAt }: Batch): BatchView {
  return { name, rows, left, operator, updatedAt: isoTime(updatedAt) };
}
