// Usage: run-built.ts NAME [ARGS...]. Compiles scripts/NAME.ts with its folder, and runs it on the build. The threads of
// such a script then start as users' do, and several times as fast as from TypeScript.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { PROJECT_ROOT } from "./project.js";

const [name, ...args] = process.argv.slice(2);
const outdir = join(PROJECT_ROOT, ".scratch", "scripts");
buildSync({
  absWorkingDir: PROJECT_ROOT,
  entryPoints: [`scripts/${name}.ts`, `scripts/${name}/**/*.ts`],
  outbase: "scripts",
  outdir,
  target: "node20",
});
process.exitCode = spawnSync(process.execPath, [join(outdir, `${name}.js`), ...args], { stdio: "inherit" }).status ?? 1;
