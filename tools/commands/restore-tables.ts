// Retiring a table and putting it back. These use AWS credentials, since the API sees only one table.
import { latestAttempts } from "../../functions/refunds/gateway/health.ts";
import { setRetirement } from "../../functions/refunds/gateway/retirement.ts";
import { readPause } from "../../functions/refunds/records/pause.ts";
import { findDeployment, type Target } from "./deployment.ts";

export async function retire(oldName: string, target: Target): Promise<void> {
  const { table, openTable } = await findDeployment(target);
  if (oldName === table.name) throw new Error(`${oldName} is in use. Switch to the restored table first.`);
  await setRetirement(openTable(oldName).store, { table: oldName, replacedBy: table.name });
  console.log(`${oldName} is retired. A deploy that goes back to it will send no refunds.`);
}

export async function abandon(target: Target): Promise<void> {
  const { table, openTable, outputs } = await findDeployment(target);
  const { retired } = await readPause({ store: table.store, policy: { table: table.name } });
  if (!retired) throw new Error(`${table.name} is not retired, so nothing was changed.`);
  if (outputs.RefundsStopped !== "true") throw new Error("Deploy with refundsStopped first.");

  const restored = openTable(retired.replacedBy);
  if (await restored.describe()) {
    const [latest] = await latestAttempts(restored);
    if (latest && !(await table.store.read("refund", latest.id))) {
      throw new Error(`${restored.name} has sent refunds, such as ${latest.id}, which ${table.name} would pay again.
Nothing was changed. Set restoredTableName to ${restored.name}, and deploy.`);
    }
    await setRetirement(restored.store, { table: restored.name, replacedBy: table.name });
  }
  await setRetirement(table.store, undefined);
  console.log(`${table.name} is back in use. To resume, remove refundsStopped and deploy.`);
}
