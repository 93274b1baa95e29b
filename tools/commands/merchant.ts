import { createInterface } from "node:readline/promises";
import { text } from "node:stream/consumers";
import { Command } from "commander";
import { parseMerchantId } from "../../functions/netpg/merchant-id.ts";
import { findDeployment, type Target, withTarget } from "./deployment.ts";

export const merchantCommand = new Command("merchant").description("manage a stage's NetPG merchant ID");

withTarget(merchantCommand.command("set"))
  .description("store the merchant ID, read from a prompt or from stdin")
  // Commander's own refusal would print the argument.
  .allowExcessArguments()
  .action(async (target: Target, { args }: Command) => {
    if (args.length > 0) {
      throw new Error(
        "An argument would stay in your shell's history. Type the ID at the prompt, or pipe it in.",
      );
    }
    const { stackName, outputs, writeSecret } = await findDeployment(target);
    if (outputs.Sandbox === "true") {
      throw new Error(`${stackName} is a sandbox, which uses no merchant ID of yours. Nothing was changed.`);
    }
    const given = process.stdin.isTTY
      ? await askUnseen(`Merchant ID for ${stackName}: `)
      : await text(process.stdin);
    if (given.trim() === "") throw new Error("No merchant ID was given, so nothing was changed.");
    const merchantId = parseMerchantId(given, outputs.Production === "true");
    await writeSecret(outputs.MerchantSecret, JSON.stringify({ merchantId }));
    console.log(
      `Merchant ID set for ${stackName}. It takes effect within five minutes. Check it with \`doctor\`.`,
    );
  });

/** A terminal interface with no output echoes nothing. */
async function askUnseen(prompt: string): Promise<string> {
  const terminal = createInterface({ input: process.stdin, terminal: true });
  process.stderr.write(prompt);
  try {
    return await terminal.question("");
  } finally {
    terminal.close();
    process.stderr.write("\n");
  }
}
