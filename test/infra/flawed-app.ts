import { App } from "aws-cdk-lib";
import { CfnQueue } from "aws-cdk-lib/aws-sqs";
import { addStage } from "../../infra/stages.ts";

new CfnQueue(addStage(new App()), "Flawed", { delaySeconds: 99_999 });
