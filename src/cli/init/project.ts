import { lstatSync } from "node:fs";
import { basename, delimiter, join, resolve, sep } from "node:path";
import { type OutputFile, readBytes, writeFiles } from "../../files/index.js";
import { isBuildStale, listFiles, type OwnManifest, packOwnPackage, readOwnManifest } from "./own-package.js";
import { scriptsOf, type Template } from "./templates.js";

const MAX_NAME_LENGTH = 100;
/** npm's scripts lose their tools at a PATH delimiter, tsx takes "?" for a query, and Node imports no backslash. */
const UNUSABLE = [delimiter, "?", "\\"].filter((character) => character !== sep);

/**
 * Writes a project that depends on the copy of Zirconia at `packageRoot`: all of it, or nothing. It replaces no file.
 * Gives warnings.
 */
export function createProject(folder: string, packageRoot: string, kind: Template = "realm"): string[] {
  const own = readOwnManifest(packageRoot);
  const template = join(packageRoot, "template", kind);
  const tarball = `vendor/${own.name}-${own.version}.tgz`;
  // npm does not pack a .gitignore, so that cannot be in the template.
  const files: Omit<OutputFile, "isOurs">[] = [
    { path: "package.json", content: `${JSON.stringify(projectManifest(folder, own, tarball, kind), null, 2)}\n` },
    { path: ".gitignore", content: "node_modules/\n" },
    ...listFiles(template).map((path) => ({ path, content: readBytes(join(template, path)) })),
  ];
  refuseToReplace(folder, [...files.map(({ path }) => path), tarball]);
  files.push({ path: tarball, content: packOwnPackage(packageRoot, own) });
  writeFiles(files.map(({ path, content }) => ({ path: join(folder, path), content, isOurs: () => false })));

  const warnings: string[] = [];
  if (isBuildStale(packageRoot, own)) {
    warnings.push(
      `the project got a build that is older than the sources in ${packageRoot}; "npm run build" renews it`,
    );
  }
  for (const character of UNUSABLE.filter((unusable) => resolve(folder).includes(unusable))) {
    warnings.push(`npm or tsx will fail below a path with "${character}" in it; move or rename the folder`);
  }
  return warnings;
}

function refuseToReplace(folder: string, paths: readonly string[]): void {
  const taken = paths.filter((path) => isTaken(join(folder, path)));
  if (taken.length === 0) return;
  throw new Error(`${folder} already has ${taken.join(", ")}. Nothing was written; name a new or empty folder`);
}

/** A link to nowhere counts too. */
function isTaken(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    // Writing there fails as well, and says why.
    return false;
  }
}

function projectManifest(folder: string, own: OwnManifest, tarball: string, kind: Template): object {
  const ranges = { ...own.dependencies, ...own.devDependencies };
  return {
    name: packageName(folder, own.name),
    private: true,
    type: "module",
    engines: own.engines,
    scripts: scriptsOf(kind),
    dependencies: { [own.name]: `file:${tarball}` },
    devDependencies: Object.fromEntries(["@types/node", "tsx", "typescript"].map((name) => [name, ranges[name]])),
    // tsx brings these, which have install scripts.
    allowScripts: { esbuild: true, fsevents: true },
  };
}

/** The folder's name, as far as npm allows it. */
function packageName(folder: string, ownName: string): string {
  const letters = basename(resolve(folder)).normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const words = letters.slice(0, MAX_NAME_LENGTH).match(/[a-z0-9]+/g) ?? [];
  const name = words.join("-");
  return name === "" || name === ownName ? `${ownName}-app` : name;
}
