// Writes dist/. Each step works on the files that the one before has left there.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { writeCommonJs } from "./build/commonjs.js";
import { publishDeclarations } from "./build/declarations.js";
import { joinLayers } from "./build/join-layers.js";
import { DIST } from "./build/paths.js";
import { PROJECT_ROOT } from "./project.js";

rmSync(DIST, { recursive: true, force: true });
// By its path, since typescript-5 has a command of the same name.
const tsc = ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"];
if (spawnSync(process.execPath, tsc, { cwd: PROJECT_ROOT, stdio: "inherit" }).status !== 0) process.exit(1);
await joinLayers();
await writeCommonJs();
publishDeclarations();
