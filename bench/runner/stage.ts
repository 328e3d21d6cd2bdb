// Turns the cases into JavaScript, so that they run under plain node, where "zirconia" means a package's dist/.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { PROTOCOL_COUNT } from "../cases/job.js";
import { ROOT, runNode } from "./processes.js";

const FOLDERS = ["browser", "calls", "cases", "codecs", "programs", "services", "workers"];

/**
 * Installs the built package at `home` beside the cases, with the code that its own generator writes. Gives the path of
 * the children's program, whose folder is removed when this process ends.
 */
export async function stage(home: string): Promise<string> {
  mkdirSync(join(ROOT, ".scratch"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".scratch", "bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(home, join(folder, "node_modules", "zirconia"), "junction");

  const [many, gen] = [join(folder, "many.fidl"), join(folder, "gen")];
  writeFileSync(many, manyProtocols());
  await runNode([join(home, "dist/cli/main.js"), "gen", many, "bench/fidl", "--out", gen], 60);
  const options = { absWorkingDir: ROOT, target: "es2022" };
  await build({ ...options, entryPoints: [`${gen}/*.ts`], outdir: gen });
  await build({ ...options, entryPoints: FOLDERS.map((name) => `bench/${name}/*.ts`), outdir: folder });
  return join(folder, "cases", "child.js");
}

/** Each protocol has a payload of its own, so the runtime meets many codecs and object shapes. */
function manyProtocols(): string {
  const protocols = Array.from({ length: PROTOCOL_COUNT }, (_, n) => {
    const payload = `struct { id uint32; text${n} string; count${n} uint32; }`;
    return `closed protocol P${n} { strict Echo(${payload}) -> (${payload}); };`;
  });
  return ["library many;", ...protocols].join("\n");
}
