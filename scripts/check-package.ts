// Installs the package as users do, from its tarball and from a git URL, and with each builds and runs the project in
// package/app and one that `zirconia init` makes. To cover more, add a program there and list it in COMMANDS.

import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkPacked } from "./package/pack.js";
import { expectOutput, run } from "./package/run.js";
import { PROJECT_ROOT } from "./project.js";

const NPX = ["npx", "--no", "--"];
const REALM_OUTPUT = "[server][][I] serving\n[client][][I] realm: hello\n";

/** Commands for package/app, and what each must print. The sources and the compiled programs must both run. */
const COMMANDS: readonly (readonly [command: readonly string[], output: string])[] = [
  [["node", "out/entries.js"], ""],
  [["node", "out/echo.js"], "async: hello\nblocking: hello\nevent: hi\n"],
  [["node", "out/thread.js"], "thread: hello from a worker\nreturned\n"],
  [[...NPX, "tsx", "thread.ts"], "thread: hello from a worker\nreturned\n"],
  [["node", "out/realm.js"], "[server][][I] serving\nhello\n".repeat(2)],
  [[...NPX, "zirconia", "run", "meta/realm.cml", "--start", "client"], REALM_OUTPUT],
  [[...NPX, "zirconia", "run", "meta/realm.cml", "--start", "client", "--inline"], REALM_OUTPUT],
];

const NEW_PROJECT_OUTPUT = `gen is up to date (1 module).
[echo_server][][I] Running echo server
[echo_client][][I] Got response: hello
[echo_client][][I] Got event: hi
`;

const manifest: { name: string; exports: object; devDependencies: Record<string, string> } = JSON.parse(
  readFileSync(join(PROJECT_ROOT, "package.json"), "utf8"),
);

function checkInstall(source: string, folder: string): void {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  const tools = ["typescript", "@types/node"].map((name) => `${name}@${manifest.devDependencies[name]}`);
  run(folder, ["npm", "install", source, ...tools]);
  cpSync(join(PROJECT_ROOT, "scripts/package/app"), folder, { recursive: true });
  // Importing each entry point has tsc check its declarations, and Node load it.
  const entries = Object.keys(manifest.exports).filter((path) => !path.endsWith(".json"));
  const imports = entries.map((path, index) => `export * as entry${index} from "${manifest.name}${path.slice(1)}";\n`);
  writeFileSync(join(folder, "entries.ts"), imports.join(""));
  run(folder, [...NPX, "zirconia", "gen", ".", "--out", "gen"]);
  run(folder, [...NPX, "tsc"]);
  for (const [command, output] of COMMANDS) expectOutput(folder, command, output);
}

/** Makes a project with the command `zirconia`, as it is run in `cwd`, and runs each of the project's scripts. */
function checkInit(cwd: string, zirconia: readonly string[], project: string): void {
  run(cwd, [...zirconia, "init", project]);
  run(project, ["npm", "install"]);
  expectOutput(project, ["npm", "start", "--silent"], NEW_PROJECT_OUTPUT);
  run(project, ["npm", "run", "check"]);
  const report = run(project, ["npm", "test"]);
  if (!/ pass [1-9]/.test(report)) throw new Error(`No test ran:\n${report}`);
}

checkPacked(({ work, repository, tarball }) => {
  run(PROJECT_ROOT, [...NPX, "publint", "--strict", tarball]);
  for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(repository)}` })) {
    const folder = join(work, `from-${name}`);
    checkInstall(source, folder);
    checkInit(folder, [...NPX, "zirconia"], join(work, `new-from-${name}`));
  }
  checkInit(repository, ["node", "dist/cli/main.js"], join(work, "Zoë's new project (2)"));
  console.log("The package works from its tarball, from a git URL and from a checkout.");
});
