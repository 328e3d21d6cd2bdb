// Runs once before the tests: it brings dist/ up to date, and compiles the programs that tests start.
import { execSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { PROJECT_ROOT } from "../../scripts/project.js";
import { COMPILED } from "./programs.js";

const filesIn = (folder: string) =>
  readdirSync(join(PROJECT_ROOT, folder), { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));

const changeTime = (path: string) => statSync(join(PROJECT_ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function buildIfStale() {
  // The last step of the build writes this file.
  const built = changeTime("dist/index.d.cts");
  if ([...filesIn("src"), ...filesIn("scripts")].every((path) => changeTime(path) < built)) return;
  execSync("npm run --silent build", { cwd: PROJECT_ROOT, stdio: "inherit" });
}

function compilePrograms() {
  rmSync(COMPILED, { recursive: true, force: true });
  mkdirSync(COMPILED, { recursive: true });
  symlinkSync(join(PROJECT_ROOT, "dist"), join(COMPILED, "src"), "junction");
  const folders = ["test", "examples"];
  const filter = (path: string) => !/\.ts$|node_modules$/.test(path);
  for (const folder of folders) cpSync(join(PROJECT_ROOT, folder), join(COMPILED, folder), { recursive: true, filter });
  buildSync({
    absWorkingDir: PROJECT_ROOT,
    entryPoints: folders
      .flatMap(filesIn)
      .filter((path) => /(?<!\.test|\.d)\.ts$/.test(path) && !path.includes("node_modules")),
    outbase: ".",
    outdir: COMPILED,
    format: "esm",
    target: "node20",
    logLevel: "error",
  });
}

export default function setup() {
  buildIfStale();
  compilePrograms();
}
