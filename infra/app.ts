import { App } from "aws-cdk-lib";
import { addStage } from "./stages.ts";

try {
  addStage(new App());
} catch (error) {
  // A bad setting needs its message, not a stack trace.
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
