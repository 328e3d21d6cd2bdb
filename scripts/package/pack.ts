import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { PROJECT_ROOT } from "../project.js";
import { run } from "./run.js";

export interface Packed {
  /** A folder to work in. */
  readonly work: string;
  /** A git repository of the work tree. It is installed and built once the tarball is there. */
  readonly repository: string;
  /** Packing takes a while, in which a check may do other work. Every check must await it. */
  readonly tarball: Promise<string>;
}

const NOT_IN_A_CLONE = new Set([".git", ".scratch", "dist", "node_modules"]);

/** Packs the project in a temporary folder and runs `check`. A failure is printed, and sets the exit code. */
export async function checkPacked(check: (packed: Packed) => Promise<void>): Promise<void> {
  const work = mkdtempSync(join(tmpdir(), "zirconia-package-"));
  try {
    const repository = join(work, "repository");
    await makeRepository(repository);
    await check({ work, repository, tarball: makeTarball(repository, join(work, "packed")) });
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    console.error("stdout" in error ? `${error.stdout}${error.message}` : error.message);
    process.exitCode = 1;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** Commits a copy of the work tree, so that the check covers changes that are not committed yet. */
async function makeRepository(folder: string): Promise<void> {
  cpSync(PROJECT_ROOT, folder, {
    recursive: true,
    filter: (path) => !NOT_IN_A_CLONE.has(relative(PROJECT_ROOT, path)),
  });
  const settings = ["user.name=check", "user.email=check@example.invalid", "commit.gpgsign=false"];
  await run(folder, ["git", "init", "--quiet"]);
  await run(folder, ["git", "add", "--all"]);
  await run(folder, ["git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--quiet", "--message=Check"]);
}

async function makeTarball(repository: string, folder: string): Promise<string> {
  mkdirSync(folder);
  // Packing builds, so the install need not.
  await run(repository, ["npm", "ci", "--ignore-scripts"]);
  await run(repository, ["npm", "pack", "--pack-destination", folder]);
  return join(folder, ...readdirSync(folder));
}
