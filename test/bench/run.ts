// npm run bench -- [speed] [sparse] [scale] [soak] [statement] [bulk]
import "../support/offline.ts";
import { cpus } from "node:os";
import { bulk } from "./bulk.ts";
import { buildContenders } from "./contenders.ts";
import { scale } from "./scale.ts";
import { soak } from "./soak.ts";
import { sparse } from "./sparse.ts";
import { speed } from "./speed.ts";
import { statement } from "./statement.ts";

const PARTS = { speed, sparse, scale, soak, statement, bulk };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS))
  throw new Error(`The parts are: ${Object.keys(PARTS).join(", ")}`);

const contenders = buildContenders();
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of chosen) {
  console.log(`\n${name}`);
  console.table(await PARTS[name](contenders));
}
