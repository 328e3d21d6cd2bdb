// Threads in projects of their own: TypeScript, CommonJS and bundles.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { PROJECT_ROOT } from "../../../scripts/project.js";
import { scratchFolder, TSC } from "../../scratch.js";
import { runNode } from "../../support/programs.js";

const folder = scratchFolder("thread");
for (const name of ["package.json", "dist"]) {
  cpSync(join(PROJECT_ROOT, name), join(folder, "node_modules", "zirconia", name), { recursive: true });
}
afterAll(() => rmSync(folder, { recursive: true }));

const SERVE = `async ([channel]: [Channel]) => {
  await channel.wait(Signals.READABLE);
  channel.write(channel.read().bytes.fill(channel instanceof Channel ? Answer.YES : 0, 4));
}`;

const FILES = {
  "main.mjs": `
    import { Channel } from "zirconia";
    import { spawn } from "zirconia/thread";
    const [near, far] = Channel.create();
    const thread = spawn(process.argv[2], { handles: [far] });
    try { console.log(near.call(new Uint8Array(5)).bytes[4]); } catch {}
    thread.exited.then(({ reason, error }) => console.log(error?.message ?? reason));`,
  "answer.ts": "export enum Answer { YES = 42 }",
  "answer.cts": "export enum Answer { YES = 42 }",
  "worker.ts": `import { Channel, Signals } from "zirconia"; import { Answer } from "./answer.js"; export default ${SERVE}`,
  "worker.cts": `import { Channel, Signals } from "zirconia"; import { Answer } from "./answer.cjs"; export default ${SERVE}`,
  "worker.cjs": `
    const { Signals } = require("zirconia");
    module.exports = ([channel]) => void (channel.waitSync(Signals.READABLE), channel.write(channel.read().bytes.fill(42, 4)));`,
  "worker.mjs": `export { default } from "./worker.ts";`,
  "relay.mjs": `
    import { spawn } from "zirconia/thread";
    export default (handles) => spawn(process.argv[1].replace("relay", "worker"), { handles }).exited;`,
  "bare.mjs": "export default ([channel]) => channel.close();",
  "inline.mjs": `
    import { Channel } from "zirconia";
    import { importModule } from "../node_modules/zirconia/dist/thread/index.js";
    const [near, far] = Channel.create();
    near.write(new Uint8Array(5));
    await (await importModule(new URL("./worker.cts", import.meta.url).href)).default([far]);
    console.log(near.read().bytes[4]);`,
};

function makeProject(files: Record<string, string>) {
  const project = mkdtempSync(join(folder, "project-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
  return project;
}

test.each([
  ["plain node runs a TypeScript worker", "module", ["main.mjs", "./worker.ts"]],
  ["plain node runs a TypeScript worker", "commonjs", ["main.mjs", "./worker.ts"]],
  ["plain node runs a .cts worker", "module", ["main.mjs", "./worker.cts"]],
  ["tsx runs a .cts worker", "commonjs", ["--import", "tsx", "main.mjs", "./worker.cts"]],
  ["tsx runs a .cjs worker", "module", ["--import", "tsx", "main.mjs", "./worker.cjs"]],
  ["tsx runs JavaScript that imports TypeScript", "module", ["--import", "tsx", "main.mjs", "./worker.mjs"]],
])("%s, in a %s project", async (_, type, args) => {
  const cwd = makeProject({ ...FILES, "package.json": JSON.stringify({ type }) });
  expect(await runNode(args, { cwd })).toMatchObject({ stdout: "42\nreturned\n", code: 0 });
});

test("a .cts module that is imported on the same thread shares its copy of the package", async () => {
  const cwd = makeProject({ ...FILES, "package.json": "{}" });
  expect(await runNode(["inline.mjs"], { cwd })).toMatchObject({ stdout: "42\n", code: 0 });
});

/** Bundles each file by itself, into a folder that has no node_modules above it. */
function bundle(format: "esm" | "cjs") {
  const outdir = mkdtempSync(join(tmpdir(), "zirconia-bundle-"));
  onTestFinished(() => rmSync(outdir, { recursive: true }));
  const project = makeProject({ ...FILES, "package.json": "{}" });
  const entryPoints = ["main.mjs", "worker.ts", "relay.mjs", "bare.mjs"].map((name) => join(project, name));
  const options = { bundle: true, minify: true, platform: "node", tsconfigRaw: {} } as const;
  expect(buildSync({ ...options, entryPoints, outdir, format }).warnings).toEqual([]);
  writeFileSync(join(outdir, "package.json"), JSON.stringify({ type: format === "esm" ? "module" : "commonjs" }));
  return { cwd: outdir, project };
}

test.each(["esm", "cjs"] as const)("bundles in the %s format start threads, with no node_modules", async (format) => {
  const { cwd, project } = bundle(format);
  const served = { stdout: "42\nreturned\n", stderr: "", code: 0 };
  expect(await runNode(["main.js", "worker.js"], { cwd })).toEqual(served);
  expect(await runNode(["main.js", "relay.js"], { cwd })).toEqual(served);
  expect(await runNode(["main.js", join(project, "worker.ts")], { cwd })).toEqual(served);
  expect(await runNode([join(project, "main.mjs"), "worker.js"], { cwd })).toEqual(served);
  expect((await runNode(["main.js", "bare.js"], { cwd })).stdout).toMatch(/add import "zirconia"/);
});

test("a worker that was bundled with another version is refused", async () => {
  const { cwd } = bundle("esm");
  const worker = join(cwd, "worker.js");
  const [, buildId] = /BUILD_ID = "(\w+)"/.exec(
    readFileSync(join(PROJECT_ROOT, "dist/entry/support/thread.js"), "utf8"),
  );
  writeFileSync(worker, readFileSync(worker, "utf8").replace(buildId, "other"));
  expect((await runNode(["main.js", "worker.js"], { cwd })).stdout).toMatch(/uses another version of zirconia/);
});

test("the declarations need neither Node's types nor a library newer than ES2022, and hide constructors", async () => {
  const project = mkdtempSync(join(folder, "project-"));
  const compilerOptions = { strict: true, noEmit: true, target: "es2022", module: "nodenext", types: [] };
  writeFileSync(join(project, "package.json"), "{}");
  writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  const source = `
    import { Channel, FidlError, ZxEvent } from "zirconia";
    using event = ZxEvent.create();
    // @ts-expect-error
    new Channel();
    // @ts-expect-error
    new FidlError(-1, "text");`;
  writeFileSync(join(project, "main.mts"), source);
  const checked = await runNode([TSC], { cwd: project });
  expect(checked.stdout).toBe("");
});
