// The checks of `doctor` that read the table.
import { isoTime, MINUTE_MS } from "../../functions/common/timing.ts";
import { readPause } from "../../functions/refunds/records/pause.ts";
import { TABLE_INDEXES } from "../../functions/store/table.ts";
import type { Deployment } from "./deployment.ts";

/** As long as the alarms wait. Each schedule runs every minute. */
const LATE_MS = 10 * MINUTE_MS;

/** Something to look into, which does not fail the stage. */
export class Warning extends Error {}

export async function checkTable({ table }: Deployment): Promise<string> {
  const { name, store } = table;
  const found = await table.describe();
  if (!found) throw new Error(`${name} does not exist. Check restoredTableName in cdk.json.`);
  if (found.TableStatus !== "ACTIVE" && found.TableStatus !== "UPDATING") {
    throw new Error(`${name} is ${found.TableStatus}, and cannot be used.`);
  }
  const { retired } = await readPause({ store, policy: { table: name } });
  if (retired) {
    const advice = `Set restoredTableName to ${retired.replacedBy}, and deploy. See docs/restore.md.`;
    throw new Error(`A restore replaced ${name}, so refunds are stopped. ${advice}`);
  }
  const indexes = found.GlobalSecondaryIndexes ?? [];
  const ready = indexes.filter(({ IndexStatus }) => IndexStatus !== "CREATING" && IndexStatus !== "DELETING");
  const missing = TABLE_INDEXES.map((index) => index.name).filter(
    (index) => !ready.some(({ IndexName }) => IndexName === index),
  );
  if (missing.length > 0)
    throw new Error(`These indexes of ${name} are missing or not ready: ${missing.join(", ")}.`);
  return `${name} has all its indexes`;
}

export async function checkProtection({ table, outputs }: Deployment): Promise<string> {
  if (outputs.Production !== "true") return "not needed outside production";
  const [hasBackups, found] = await Promise.all([table.hasBackups(), table.describe()]);
  const advice = "docs/restore.md has the commands that protect a table.";
  if (!found?.DeletionProtectionEnabled) {
    throw new Error(`Deletion protection is off${hasBackups ? "" : ", and so are backups"}. ${advice}`);
  }
  if (hasBackups) return "deletion protection and point-in-time recovery are on";
  const problem = `Point-in-time recovery is off. ${advice}`;
  // The stack turns it on for its own table, so someone chose to turn it off, perhaps for other backups.
  throw outputs.TableIsRestored === "true" ? new Error(problem) : new Warning(problem);
}

export async function checkReconciling(deployment: Deployment): Promise<string> {
  return judgeLastRun(deployment, (await deployment.table.store.read("progress", "reconcile"))?.lastRunAt);
}

export async function checkSender(deployment: Deployment): Promise<string> {
  if (deployment.outputs.SenderHeartbeat !== "true")
    throw new Warning("Not checked: the deployed release does not record its runs.");
  return judgeLastRun(deployment, (await deployment.table.store.read("heartbeat", "sender"))?.lastRunAt);
}

function judgeLastRun({ deployedAt }: Deployment, lastRunAt: number | null | undefined): string {
  const last = lastRunAt ? `last ran at ${isoTime(lastRunAt)}` : "has not run yet";
  if (Date.now() - (lastRunAt ?? deployedAt) < LATE_MS) return last;
  throw new Error(`It ${last}. Check that its schedule is enabled, and read its function's log.`);
}
