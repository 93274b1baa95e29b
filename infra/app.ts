import { App, Validations } from "aws-cdk-lib";
import { AwsSolutionsChecks } from "cdk-nag";
import { addStage } from "./stages.ts";

const app = new App();
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
try {
  addStage(app);
} catch (error) {
  // A bad setting needs its message, not a stack trace.
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
