import { Command, Option } from "commander";
import { UsageError } from "../errors.js";
import { TEMPLATES, type Template } from "../init/templates.js";
import { print, printDiagnostic } from "../output.js";
import { PACKAGE_ROOT } from "../package-root.js";

const NOTES = `
The folder may exist, but no file in it is ever replaced. The project depends
on a tarball of this copy of Zirconia, which is written to its vendor folder.

Templates:
  realm    a FIDL server and client, run as components
  worker   a program that calls a typed worker thread

Example:
  zirconia init my-app --template worker
  cd my-app && npm install && npm start`;

/** `zirconia init`: a new project. */
export function initCommand(): Command {
  return new Command("init")
    .description("make a project with a FIDL library, the code that uses it, and tests")
    .argument("<dir>", "the folder to make it in")
    .addOption(new Option("--template <name>", "the kind of project").choices(Object.keys(TEMPLATES)).default("realm"))
    .addHelpText("after", NOTES)
    .action(init);
}

async function init(folder: string, { template }: { template: Template }): Promise<void> {
  if (folder === "") throw new UsageError('the name of the folder is empty; "." means the current one');
  const { createProject } = await import("../init/project.js");
  for (const warning of createProject(folder, PACKAGE_ROOT, template)) printDiagnostic("warning", warning);
  const steps = [...(folder === "." ? [] : [`cd ${shellPath(folder)}`]), "npm install", "npm start", "npm test"];
  print(`Made a project in ${folder}. Next:\n\n${steps.map((step) => `  ${step}`).join("\n")}`);
}

/** Spells a path so that it can be pasted into a shell. */
export function shellPath(path: string): string {
  const plain = path.startsWith("-") ? `./${path}` : path;
  if (process.platform === "win32") return `"${plain}"`;
  return /^[\w./-]+$/.test(plain) ? plain : `'${plain.replaceAll("'", "'\\''")}'`;
}
