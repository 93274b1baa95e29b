#!/usr/bin/env node
import { Command } from "commander";
import manifest from "../package.json" with { type: "json" };
import { clientsCommand } from "./commands/clients.ts";
import { doctorCommand } from "./commands/doctor.ts";
import { merchantCommand } from "./commands/merchant.ts";
import { refundsCommand } from "./commands/refunds.ts";
import { serveCommand } from "./commands/serve.ts";

// This package supports Node 20, so the SDK's notice about it is only noise.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

const program = new Command("netpg-refunds").description(manifest.description).version(manifest.version);
for (const command of [serveCommand, merchantCommand, clientsCommand, doctorCommand, refundsCommand]) {
  program.addCommand(command());
}

try {
  await program.parseAsync();
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
