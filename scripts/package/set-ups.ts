// Runs the projects in projects/, which stand for the set-ups that docs/projects.md lists.
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkDeclarations } from "./compilers.js";
import { ALL_ENTRIES, ownVersionsOf } from "./manifest.js";
import { allChecks, expectOutput, run } from "./run.js";

/** Commands run in a project's folder, one below the install that all share. */
const tool = (name: string): string => `../node_modules/.bin/${name}`;
const TSC = ["node", "../node_modules/typescript/bin/tsc"];

/** The language that each project has its modules generated in. */
const LANGUAGES = { modules: "ts", types: "ts", javascript: "js", commonjs: "cjs" };

/** The programs of modules/, and what each prints. */
const PROGRAMS = {
  entries: "",
  echo: "async: hello\nblocking: hello\nevent: hi\n",
  thread: "thread: hello from a worker\nexit code 0\n",
  workers: "WORKER\nPOOL\nBLOCKING\nPEER_CLOSED\n",
  realm: "[server][][I] serving\nhello\n".repeat(2),
};
const REALM_OUTPUT = "[server][][I] serving\n[client][][I] realm: hello\n";
const COMMONJS_OUTPUT = `hello from .js\nhello from .cts\nhello from serve\n${"hello from a realm\n".repeat(2)}`;

const RUNTIMES = [["node"], [tool("bun")], [tool("deno"), "run", "--allow-all"]];

/** Makes `root` the folder of all projects, with zirconia from `tarball` and every tool. */
export async function installProjects(root: string, tarball: string): Promise<void> {
  cpSync(new URL("projects", import.meta.url), root, { recursive: true });
  const tools = ownVersionsOf("typescript", "typescript-5", "@types/node", "esbuild", "publint");
  await run(root, ["npm", "install", "--prefer-offline", tarball, ...tools]);
}

export async function checkSetUps(root: string): Promise<void> {
  const at = (project: string): string => join(root, project);
  await allChecks(Object.entries(LANGUAGES).map(([project, language]) => generate(at(project), language)));
  await allChecks([
    checkJest(at("jest")),
    checkModules(at("modules")),
    checkCommonJs(at("commonjs")),
    expectOutput(at("javascript"), ["node", "main.js"], "hello from serve\n"),
    checkBundle(at("bundled"), "esm", "mjs"),
    checkBundle(at("bundled"), "cjs", "cjs"),
    checkDeclarations(at("types")),
  ]);
}

function generate(folder: string, language: string): Promise<string> {
  return run(folder, [tool("zirconia"), "gen", "../echo.fidl", "--out", "gen", "--language", language]);
}

async function checkModules(folder: string): Promise<void> {
  writeFileSync(join(folder, "entries.ts"), ALL_ENTRIES);
  await run(folder, TSC);
  const realm = [tool("zirconia"), "run", "meta/realm.cml", "--start", "client"];
  await allChecks([
    ...RUNTIMES.flatMap((runtime) =>
      Object.entries(PROGRAMS).map(([name, output]) => expectOutput(folder, [...runtime, `out/${name}.js`], output)),
    ),
    expectOutput(folder, [tool("tsx"), "thread.ts"], PROGRAMS.thread),
    expectOutput(folder, [tool("bun"), "workers.ts"], PROGRAMS.workers),
    expectOutput(folder, realm, REALM_OUTPUT),
    expectOutput(folder, [...realm, "--inline"], REALM_OUTPUT),
  ]);
}

function checkCommonJs(folder: string): Promise<void> {
  return allChecks([
    expectOutput(folder, ["node", "main.js"], COMMONJS_OUTPUT),
    expectOutput(folder, [tool("tsx"), "main.js"], COMMONJS_OUTPUT),
    ...RUNTIMES.map((runtime) => expectOutput(folder, [...runtime, "one-copy.js"], "")),
  ]);
}

/** The bundles run outside the projects' folder, where they can find no installed package. */
async function checkBundle(folder: string, format: string, extension: string): Promise<void> {
  const out = join(folder, "../..", `bundle-${format}`);
  const flags = ["--bundle", "--platform=node", "--target=node20", `--format=${format}`, "--entry-names=[name]"];
  const sources = ["main.ts", "../modules/worker.ts", "../modules/served.ts"];
  await run(folder, [tool("esbuild"), ...sources, ...flags, `--outdir=${out}`, `--out-extension:.js=.${extension}`]);
  const bundles = ["main", "worker", "served"].map((name) => `${name}.${extension}`);
  await expectOutput(out, ["node", ...bundles], "hello from a worker\nHELLO\ntrue\n");
}

/** Jest fails a project that has no tests, and does not exit while a thread holds the process. */
function checkJest(folder: string): Promise<void> {
  const jest = (project: string, ...flags: string[]): Promise<string> =>
    run(folder, ["node", ...flags, "../node_modules/jest/bin/jest.js", "--runInBand", "--selectProjects", project]);
  return allChecks([jest("default"), jest("jsdom"), jest("babel"), jest("modules", "--experimental-vm-modules")]);
}
