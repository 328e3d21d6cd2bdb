// Fails if an import in src/ breaks the rules of layers/rules.ts.

import { checkLayers } from "./layers/check.js";
import { PROJECT_ROOT } from "./project.js";

const problems = checkLayers(PROJECT_ROOT);
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
else console.log("The layers are in order.");
