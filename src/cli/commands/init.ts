import { Command } from "commander";
import { UsageError } from "../errors.js";
import { print, printProblem } from "../output.js";
import { PACKAGE_ROOT } from "../package-root.js";

const NOTES = `
The folder may exist, but no file in it is ever replaced. The project depends
on a tarball of this copy of Zirconia, which is written to its vendor folder.

Example:
  zirconia init my-app
  cd my-app && npm install && npm start`;

/** `zirconia init`: a new project. */
export function initCommand(): Command {
  return new Command("init")
    .description("make a project with a FIDL library, server, client, realm and test")
    .argument("<dir>", "the folder to make it in")
    .addHelpText("after", NOTES)
    .action(init);
}

async function init(folder: string): Promise<void> {
  if (folder === "") throw new UsageError('the name of the folder is empty; "." means the current one');
  const { createProject } = await import("../init/project.js");
  for (const warning of createProject(folder, PACKAGE_ROOT)) printProblem("warning", warning);
  const steps = [...(folder === "." ? [] : [`cd ${shellPath(folder)}`]), "npm install", "npm start", "npm test"];
  print(`Made a project in ${folder}. Next:\n\n${steps.map((step) => `  ${step}`).join("\n")}`);
}

/** Spells a path so that it can be pasted into a shell. */
export function shellPath(path: string): string {
  const plain = path.startsWith("-") ? `./${path}` : path;
  if (process.platform === "win32") return `"${plain}"`;
  return /^[\w./-]+$/.test(plain) ? plain : `'${plain.replaceAll("'", "'\\''")}'`;
}
