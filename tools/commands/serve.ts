import { Command } from "commander";
import { localFlags, parseLocalOptions } from "../local/options.ts";

export function serveCommand(): Command {
  const command = new Command("serve").description("run the service on this machine, with no AWS account");
  for (const flag of localFlags()) command.addOption(flag);
  return command.action(async (given: Record<string, string>) => {
    const options = parseLocalOptions(given);
    // The emulators take a while to load, and no other command needs them.
    const { serve } = await import("../local/runtime.ts");
    await serve(options);
  });
}
