// Checks the package as users get it: it lints the tarball, runs a small project in each set-up that we support, and
// runs the projects that `zirconia init` makes from the tarball, from a git URL and from a checkout.

import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ALL_ENTRIES } from "./package/manifest.js";
import { checkPacked } from "./package/pack.js";
import { allChecks, expectOutput, run } from "./package/run.js";
import { checkSetUps, installProjects } from "./package/set-ups.js";

const NPX = ["npx", "--no", "--"];
const INSTALL = ["npm", "install", "--prefer-offline"];

const NEW_PROJECT_OUTPUT = {
  realm: `gen is up to date (1 module).
[echo_server][][I] Running echo server
[echo_client][][I] Got response: hello
[echo_client][][I] Got event: hi
`,
  worker: `gen is up to date (1 module).
The digest of 5 MB of zeros is ${createHash("sha256").update(new Uint8Array(5_000_000)).digest("hex")}
`,
};

async function checkTarball(tarball: string, work: string): Promise<void> {
  const folder = join(work, "projects");
  await installProjects(folder, tarball);
  await allChecks([
    checkInit(folder, [...NPX, "zirconia"], "worker", join(work, "new-from-tarball")),
    run(folder, [...NPX, "publint", "--strict", tarball]),
    run(folder, [...NPX, "attw", "--no-definitely-typed", tarball]),
    checkSetUps(folder),
  ]);
}

/** npm builds a package that it installs from git, so this gets the same files as the tarball by another way. */
async function checkGitUrl(repository: string, work: string): Promise<void> {
  const folder = join(work, "from-git");
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  writeFileSync(join(folder, "entries.js"), ALL_ENTRIES);
  await run(folder, [...INSTALL, `git+${pathToFileURL(repository)}`]);
  await run(folder, ["node", "entries.js"]);
  await checkInit(folder, [...NPX, "zirconia"], "realm", join(work, "new-from-git"));
}

/** Makes a project with the command `zirconia`, as it is run in `cwd`, and runs each of the project's scripts. */
async function checkInit(
  cwd: string,
  zirconia: readonly string[],
  template: keyof typeof NEW_PROJECT_OUTPUT,
  project: string,
): Promise<void> {
  await run(cwd, [...zirconia, "init", project, "--template", template]);
  await run(project, INSTALL);
  await expectOutput(project, ["npm", "start", "--silent"], NEW_PROJECT_OUTPUT[template]);
  await run(project, ["npm", "run", "check"]);
  const report = await run(project, ["npm", "test"]);
  if (!/ pass [1-9]/.test(report)) throw new Error(`No test ran:\n${report}`);
}

await checkPacked(async ({ work, repository, tarball }) => {
  await allChecks([
    tarball.then((path) => checkTarball(path, work)),
    checkGitUrl(repository, work),
    tarball.then(() =>
      checkInit(repository, ["node", "dist/cli/main.js"], "realm", join(work, "Zoë's new project (2)")),
    ),
  ]);
  console.log("The package works in every set-up, and from its tarball, a git URL and a checkout.");
});
