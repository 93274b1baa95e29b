import { Command } from "commander";
import { isSafeUrl } from "../../functions/common/urls.ts";
import { netpgAccount } from "../../functions/netpg/account.ts";
import { parseMerchantId, TEST_MERCHANT_ID } from "../../functions/netpg/merchant-id.ts";
import { parseClients } from "../../functions/platform/clients.ts";
import { type Deployment, findDeployment, type Target, withTarget } from "./deployment.ts";
import { checkProtection, checkReconciling, checkSender, checkTable, Warning } from "./doctor-table.ts";

const TIMEOUT_MS = 15_000;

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
  Reconciling: unlessDenied(checkReconciling),
  Sender: unlessDenied(checkSender),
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
