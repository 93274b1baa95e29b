import { App } from "aws-cdk-lib";
import recommended from "aws-cdk-lib/recommended-feature-flags.json" with { type: "json" };
import { addStage } from "./stages.ts";

try {
  // These flags change only with the CDK's version. A test checks that a new flag changes no logical ID.
  addStage(new App({ context: recommended }));
} catch (error) {
  // A bad setting needs its message, not a stack trace.
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
