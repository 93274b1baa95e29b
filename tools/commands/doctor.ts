import { paginateListSubscriptionsByTopic, SNSClient } from "@aws-sdk/client-sns";
import { Command } from "commander";
import { netpgAccount } from "../../functions/netpg/account.ts";
import { parseMerchantId } from "../../functions/netpg/merchant-id.ts";
import { parseClients } from "../../functions/platform/clients.ts";
import { isSafeUrl } from "../../functions/platform/settings.ts";
import { type Deployment, findDeployment, type Target, withTarget } from "./deployment.ts";

const TIMEOUT_MS = 15_000;

/** Each says what it found, or throws what to do about it. */
const CHECKS: Record<string, (deployment: Deployment) => Promise<string>> = {
  "Merchant ID": (deployment) => readMerchantId(deployment).then(() => "set"),

  async Clients({ outputs, readSecret }) {
    const { length } = parseClients(await readSecret(outputs.ClientsSecret));
    if (length === 0) throw new Error("There are none. Run `netpg-refunds clients add`.");
    return `${length} with keys`;
  },

  async Alerts({ outputs, aws }) {
    const pages = paginateListSubscriptionsByTopic(
      { client: new SNSClient(aws) },
      { TopicArn: outputs.AlertTopic },
    );
    let waiting = 0;
    for await (const { Subscriptions = [] } of pages) {
      if (Subscriptions.some(({ SubscriptionArn }) => SubscriptionArn?.startsWith("arn:"))) {
        return "a subscription is confirmed";
      }
      waiting += Subscriptions.length;
    }
    if (waiting > 0) throw new Error("No subscription is confirmed. Follow the link in the email from AWS.");
    throw new Error("Nobody is subscribed. Deploy with -c alertEmail=…, and confirm within 48 hours.");
  },

  async API({ outputs }) {
    const response = await fetch(`${outputs.ApiUrl}/health`, {
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new Error(`${outputs.ApiUrl} does not answer.`);
    });
    if (!response.ok)
      throw new Error(`${outputs.ApiUrl}/health answers ${response.status}. See the function's logs.`);
    return `${outputs.ApiUrl} answers`;
  },

  async NetPG(deployment) {
    const { NetpgUrl } = deployment.outputs;
    if (!isSafeUrl(NetpgUrl)) throw new Error("The stage's gateway URL is not https.");
    const outcome = await netpgAccount(new URL(NetpgUrl), await readMerchantId(deployment)).probe(TIMEOUT_MS);
    if (outcome.kind === "declined" && outcome.code === "missing_amount") {
      return "accepts the merchant ID (inferred: a probe with no amount got MISSING AMOUNT)";
    }
    const found = "cause" in outcome ? outcome.cause : `NetPG replied ${JSON.stringify(outcome.reply)}.`;
    throw new Error(`The probe did not get MISSING AMOUNT. ${found}`);
  },
};

export function doctorCommand(): Command {
  return withTarget(new Command("doctor"))
    .description("check a deployed stage, without moving money")
    .action(async (target: Target) => {
      const deployment = await findDeployment(target);
      for (const [name, check] of Object.entries(CHECKS)) {
        try {
          console.log(`ok    ${name}: ${await check(deployment)}`);
        } catch (error) {
          console.log(`FAIL  ${name}: ${error instanceof Error ? error.message : error}`);
          process.exitCode = 1;
        }
      }
    });
}

async function readMerchantId({ outputs, readSecret }: Deployment): Promise<string> {
  return parseMerchantId(await readSecret(outputs.MerchantSecret), outputs.Production === "true");
}
