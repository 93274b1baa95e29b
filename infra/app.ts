import { App } from "aws-cdk-lib";
import recommended from "aws-cdk-lib/recommended-feature-flags.json" with { type: "json" };
import { addStage } from "./stages.ts";

try {
  // The lock file pins the flags, and a test pins the logical IDs that a new one must not change.
  addStage(new App({ context: recommended }));
} catch (error) {
  // A bad setting needs its message, not a stack trace.
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
