#!/usr/bin/env node
import { Command } from "commander";
import manifest from "../package.json" with { type: "json" };
import { ApiError } from "./client/index.ts";
import { clientsCommand } from "./commands/clients.ts";
import { doctorCommand } from "./commands/doctor.ts";
import { explain } from "./commands/explain.ts";
import { intentsCommand } from "./commands/intents.ts";
import { merchantCommand } from "./commands/merchant.ts";
import { refundsCommand } from "./commands/refunds.ts";
import { statusCommand, totalsCommand } from "./commands/reports.ts";
import { restoreCommand } from "./commands/restore.ts";
import { salesCommand } from "./commands/sales.ts";
import { serveCommand } from "./commands/serve.ts";
import { statementCommand } from "./commands/statement.ts";

// This package supports Node 20, so the SDK's notice about it is only noise.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

const program = new Command("netpg-refunds").description(manifest.description).version(manifest.version);
// Otherwise `refunds resolve --version 3` would print the package's version, and resolve nothing.
program.enablePositionalOptions();
for (const command of [
  serveCommand,
  merchantCommand,
  clientsCommand,
  doctorCommand,
  intentsCommand,
  refundsCommand,
  restoreCommand,
  salesCommand,
  statementCommand,
  statusCommand,
  totalsCommand,
]) {
  program.addCommand(command);
}

try {
  await program.parseAsync();
} catch (error) {
  const message = error instanceof Error ? error.message : error;
  console.error(`error: ${error instanceof ApiError ? explain(error) : message}`);
  process.exit(1);
}
