// Shows what the compiler makes of the example's lambdas, then runs it.
import { join } from "node:path";
import { prepareRun } from "../dist/cli/run.js";
import { inspectionOf } from "../dist/transformer/inspect/inspection.js";
import { lambdaText } from "../dist/transformer/inspect/text.js";
import { Compiler } from "../dist/transformer/project/compiler.js";
import { root } from "./npm.mjs";

const name = "examples/start.ts";
const { lambdas } = inspectionOf(name, new Compiler().compile(join(root, name)));
console.log(`== Lambdas ==\n${lambdas.map((lambda) => lambdaText(name, lambda)).join("\n\n")}\n`);
await prepareRun(join(root, name), [], {})();
