// Compiles projects/types, and with it every published declaration, under the settings that users have.
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ALL_ENTRIES } from "./manifest.js";
import { allChecks, run } from "./run.js";

const RESOLUTIONS = {
  node10: { module: "commonjs", moduleResolution: "node10" },
  node16: { module: "node16" },
  nodenext: { module: "nodenext" },
  bundler: { module: "esnext", moduleResolution: "bundler" },
};

const HOSTS = {
  bare: { lib: ["es2020"], types: [] },
  node: { lib: ["es2020"], types: ["node"] },
  dom: { lib: ["es2020", "dom"], types: [] },
  both: { lib: ["es2020", "dom"], types: ["node"] },
};

type SetUp = readonly [compiler: string, resolution: keyof typeof RESOLUTIONS, host: keyof typeof HOSTS];

/** The oldest compiler meets each resolution and each host, and so does the newest, which has no node10. */
const SET_UPS: readonly SetUp[] = [
  ["typescript-5", "node10", "node"],
  ["typescript-5", "node16", "bare"],
  ["typescript-5", "nodenext", "both"],
  ["typescript-5", "bundler", "dom"],
  ["typescript-5.9", "node10", "bare"],
  ["typescript-6", "node16", "dom"],
  ["typescript", "node16", "node"],
  ["typescript", "nodenext", "bare"],
  ["typescript", "nodenext", "dom"],
  ["typescript", "bundler", "both"],
];

export function checkDeclarations(folder: string): Promise<void> {
  for (const extension of ["ts", "mts"]) writeFileSync(join(folder, `entries.${extension}`), ALL_ENTRIES);
  copyFileSync(join(folder, "usage.ts"), join(folder, "usage.mts"));
  return allChecks(SET_UPS.map((setUp) => compile(folder, setUp)));
}

function compile(folder: string, [compiler, resolution, host]: SetUp): Promise<string> {
  const compilerOptions = {
    ...RESOLUTIONS[resolution],
    ...HOSTS[host],
    target: "es2020",
    strict: true,
    skipLibCheck: false,
    skipDefaultLibCheck: true,
    declaration: true,
    noEmit: true,
  };
  const config = `${compiler}-${resolution}-${host}.json`;
  writeFileSync(join(folder, config), JSON.stringify({ compilerOptions, include: ["*.ts", "*.mts"] }));
  return run(folder, ["node", `../node_modules/${compiler}/bin/tsc`, "-p", config]);
}
