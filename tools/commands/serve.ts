import { Command } from "commander";
import { localFlags, parseLocalOptions } from "../local/options.ts";

export const serveCommand = new Command("serve")
  .description("run the service on this machine, with no AWS account")
  .action(async (given: Record<string, string>) => {
    const options = parseLocalOptions(given);
    // The emulators take a while to load, and no other command needs them.
    const { serve } = await import("../local/runtime.ts");
    await serve(options);
  });
for (const flag of localFlags()) serveCommand.addOption(flag);
