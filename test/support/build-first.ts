// Tests run the bundles in dist/, so they are built before every run, and before each rerun in watch mode.
import { execFileSync } from "node:child_process";

function build() {
  execFileSync(process.execPath, [`${import.meta.dirname}/../../tools/build/build.ts`], { stdio: "inherit" });
}

export default function setup(project) {
  // Every project inherits this file, and one build serves them all.
  if (!project.isRootProject()) return;
  build();
  project.onTestsRerun(build);
}
