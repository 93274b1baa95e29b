import { Command } from "commander";
import { isoTime, MINUTE_MS } from "../../functions/common/timing.ts";
import { isSafeUrl } from "../../functions/common/urls.ts";
import { netpgAccount } from "../../functions/netpg/account.ts";
import { parseMerchantId, TEST_MERCHANT_ID } from "../../functions/netpg/merchant-id.ts";
import { parseClients } from "../../functions/platform/clients.ts";
import { readPause } from "../../functions/refunds/records/pause.ts";
import { TABLE_INDEXES } from "../../functions/store/table.ts";
import { type Deployment, findDeployment, type Target, withTarget } from "./deployment.ts";

const TIMEOUT_MS = 15_000;
/** As long as the alarms wait. Each schedule runs every minute. */
const LATE_MS = 10 * MINUTE_MS;

/** Something to look into, which does not fail the stage. */
class Warning extends Error {}

/** It says what it found, or throws an error that says what to do. */
type Check = (deployment: Deployment) => Promise<string>;

const CHECKS: Record<string, Check> = {
  async "Merchant ID"(deployment) {
    await readMerchantId(deployment);
    return deployment.outputs.Sandbox === "true" ? "the simulator's own" : "set";
  },

  async Clients({ outputs, readSecret }) {
    const { length } = parseClients(await readSecret(outputs.ClientsSecret));
    if (length === 0) throw new Error("There are none. Run `netpg-refunds clients add`.");
    return `${length} with keys`;
  },

  async Alerts({ outputs: { AlertTopic }, alertSubscriptions }) {
    const states = (await alertSubscriptions()).map(({ SubscriptionArn = "" }) => SubscriptionArn);
    if (states.some((state) => state.startsWith("arn:"))) return "a subscription is confirmed";
    // Deploying would not help: CloudFormation does not notice a subscription that has lapsed.
    const subscribe = `aws sns subscribe --region ${AlertTopic.split(":")[3]} --topic-arn ${AlertTopic} --protocol email --notification-endpoint YOUR_ADDRESS`;
    const advice = states.includes("PendingConfirmation")
      ? "Follow the link in the email from AWS. To have it sent again, run:"
      : "Run this, and follow the link in the email from AWS within 48 hours:";
    throw new Error(`No subscription is confirmed, so alerts reach nobody. ${advice}\n        ${subscribe}`);
  },

  async API({ outputs }) {
    await checkHealth(outputs.DirectUrl, "Read the api function's log.");
    if (outputs.ApiUrl !== outputs.DirectUrl) {
      await checkHealth(outputs.ApiUrl, "Point the domain's DNS at the stack's DomainTarget output.");
    }
    if (outputs.RefundsStopped === "true") {
      throw new Error("Refunds are stopped. When it is safe to resume, remove refundsStopped and deploy.");
    }
    return `${outputs.ApiUrl} answers`;
  },

  async NetPG(deployment) {
    const { NetpgUrl, Sandbox } = deployment.outputs;
    if (!isSafeUrl(NetpgUrl)) throw new Error("The stage's gateway URL is not https.");
    const outcome = await netpgAccount(new URL(NetpgUrl), await readMerchantId(deployment)).probe(TIMEOUT_MS);
    if (outcome.kind === "declined" && outcome.code === "missing_amount") {
      if (Sandbox === "true") return "not called; the simulator answers in its place";
      return "accepts the merchant ID (inferred: a probe with no amount got MISSING AMOUNT)";
    }
    const found = "cause" in outcome ? outcome.cause : `NetPG replied ${JSON.stringify(outcome.reply)}.`;
    throw new Error(`The probe did not get MISSING AMOUNT. ${found}`);
  },

  Table: unlessDenied(checkTable),
  Protection: unlessDenied(checkProtection),
  Reconciling: unlessDenied(async ({ table, deployedAt }) =>
    judgeLastRun((await table.store.read("progress", "reconcile"))?.lastRunAt, deployedAt),
  ),
  Sender: unlessDenied(async ({ table, deployedAt, outputs }) => {
    if (outputs.SenderHeartbeat !== "true") {
      throw new Warning("Not checked: the deployed release does not record its runs.");
    }
    return judgeLastRun((await table.store.read("heartbeat", "sender"))?.lastRunAt, deployedAt);
  }),
};

export const doctorCommand = withTarget(new Command("doctor"))
  .description("check a deployed stage, without moving money")
  .action(async (target: Target) => {
    const deployment = await findDeployment(target);
    if (deployment.outputs.Sandbox === "true") {
      console.log(`${deployment.stackName} is a SANDBOX: its gateway is a simulator, and no money moves.`);
    }
    for (const [name, check] of Object.entries(CHECKS)) {
      try {
        console.log(`ok    ${name}: ${await check(deployment)}`);
      } catch (error) {
        const verdict = error instanceof Warning ? "WARN" : "FAIL";
        console.log(`${verdict}  ${name}: ${error instanceof Error ? error.message : error}`);
        if (verdict === "FAIL") process.exitCode = 1;
      }
    }
  });

/** Someone who may not look at the table can still check the rest of a stage. */
function unlessDenied(check: Check): Check {
  return (deployment) =>
    check(deployment).catch((error: Error) => {
      const { name } = error.cause instanceof Error ? error.cause : error;
      if (!name.startsWith("AccessDenied")) throw error;
      throw new Warning(`Not checked: your AWS credentials do not allow it. (${error.message})`);
    });
}

async function checkHealth(url: string, advice: string): Promise<void> {
  const response = await fetch(`${url}/health`, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new Error(`${url} does not answer. ${advice}`);
  });
  if (!response.ok) throw new Error(`${url}/health answers ${response.status}. ${advice}`);
}

async function readMerchantId({ outputs, readSecret }: Deployment): Promise<string> {
  if (outputs.Sandbox === "true") return TEST_MERCHANT_ID;
  return parseMerchantId(await readSecret(outputs.MerchantSecret), outputs.Production === "true");
}

async function checkTable({ table }: Deployment): Promise<string> {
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

async function checkProtection({ table, outputs }: Deployment): Promise<string> {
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

function judgeLastRun(lastRunAt: number | null | undefined, deployedAt: number): string {
  const last = lastRunAt ? `last ran at ${isoTime(lastRunAt)}` : "has not run yet";
  if (Date.now() - (lastRunAt ?? deployedAt) < LATE_MS) return last;
  throw new Error(`It ${last}. Check that its schedule is enabled, and read its function's log.`);
}
