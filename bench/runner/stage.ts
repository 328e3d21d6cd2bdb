// Turns the cases into JavaScript, so that they run under plain node, where "zirconia" means dist/.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { PROTOCOL_COUNT } from "../cases/job.js";
import { ROOT, runNode } from "./processes.js";

const FOLDERS = ["browser", "calls", "cases", "codecs", "gen"];

/** Gives the path of the children's program. Its folder is removed when this process ends. */
export async function stage(): Promise<string> {
  mkdirSync(join(ROOT, ".scratch"), { recursive: true });
  const folder = mkdtempSync(join(ROOT, ".scratch", "bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));

  const [fidl, gen] = [join(folder, "many.fidl"), join(folder, "gen")];
  writeFileSync(fidl, manyProtocols());
  await runNode(["dist/cli/main.js", "gen", fidl, "--out", gen], 60);
  await build({
    absWorkingDir: ROOT,
    entryPoints: [...FOLDERS.map((name) => `bench/${name}/*.ts`), { in: join(gen, "many.ts"), out: "gen/many" }],
    outbase: "bench",
    outdir: folder,
    target: "es2022",
  });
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
