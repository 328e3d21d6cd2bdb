// Installs the package as users do, from its tarball and from a git URL, and builds and runs the project in
// package/app with each. To cover more of the package, add a program there and list it in PROGRAMS.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { PROJECT_ROOT } from "./project.js";

/** The compiled programs of package/app, and what each must print. */
const PROGRAMS: Readonly<Record<string, string>> = {
  "out/echo.js": "async: hello\nblocking: hello\nevent: hi\n",
};

const NOT_IN_A_CLONE = new Set([".git", ".scratch", "dist", "node_modules"]);
const TIMEOUT_MS = 600_000;

const manifest: { name: string; exports: object; devDependencies: Record<string, string> } = JSON.parse(
  readFileSync(join(PROJECT_ROOT, "package.json"), "utf8"),
);

// The settings that `npm run` hands down describe this project, not the user's.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package_|config_(local_prefix|loglevel)$)/.test(name)),
);

function run(cwd: string, command: string, ...args: string[]): string {
  console.log(`$ ${command} ${args.join(" ")}`);
  return execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe", timeout: TIMEOUT_MS });
}

/** Commits a copy of the work tree, so that the check covers changes that are not committed yet. */
function makeRepository(folder: string): void {
  cpSync(PROJECT_ROOT, folder, {
    recursive: true,
    filter: (path) => !NOT_IN_A_CLONE.has(relative(PROJECT_ROOT, path)),
  });
  const settings = ["user.name=check", "user.email=check@example.invalid", "commit.gpgsign=false"];
  run(folder, "git", "init", "--quiet");
  run(folder, "git", "add", "--all");
  run(folder, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--quiet", "--message=Check");
}

function makeTarball(repository: string, folder: string): string {
  mkdirSync(folder);
  run(repository, "npm", "ci", "--no-audit", "--no-fund");
  run(repository, "npm", "pack", "--pack-destination", folder);
  return join(folder, ...readdirSync(folder));
}

function checkInstall(source: string, folder: string): void {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  const tools = ["typescript", "@types/node"].map((name) => `${name}@${manifest.devDependencies[name]}`);
  run(folder, "npm", "install", "--no-audit", "--no-fund", source, ...tools);
  cpSync(join(PROJECT_ROOT, "scripts/package/app"), folder, { recursive: true });
  // Importing each entry point has tsc check its declarations, and Node load it.
  const entries = Object.keys(manifest.exports).filter((path) => !path.endsWith(".json"));
  const imports = entries.map((path, index) => `export * as entry${index} from "${manifest.name}${path.slice(1)}";\n`);
  writeFileSync(join(folder, "entries.ts"), imports.join(""));
  run(folder, "npx", "--no", "--", "zirconia", "gen", ".", "--out", "gen");
  run(folder, "npx", "--no", "--", "tsc");
  for (const [program, expected] of Object.entries({ "out/entries.js": "", ...PROGRAMS })) {
    const output = run(folder, "node", program);
    if (output !== expected) throw new Error(`${program} printed:\n${output}\nbut it must print:\n${expected}`);
  }
}

const work = mkdtempSync(join(tmpdir(), "zirconia-package-"));
try {
  const repository = join(work, "repository");
  makeRepository(repository);
  const tarball = makeTarball(repository, join(work, "packed"));
  run(PROJECT_ROOT, "npx", "--no", "--", "publint", "--strict", tarball);
  checkInstall(tarball, join(work, "from-tarball"));
  checkInstall(`git+${pathToFileURL(repository)}`, join(work, "from-git"));
  console.log("The package works from its tarball and from a git URL.");
} catch (error) {
  if (!(error instanceof Error)) throw error;
  console.error("stdout" in error ? `${error.stdout}${error.message}` : error.message);
  process.exitCode = 1;
} finally {
  rmSync(work, { recursive: true, force: true });
}
