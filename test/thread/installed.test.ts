// Threads from the built package, in projects of their own.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { compilePackage, scratchFolder, TSC } from "../scratch.js";

const node = (cwd: string, ...args: string[]) => promisify(execFile)(process.execPath, args, { cwd, timeout: 50_000 });
let folder: string;

beforeAll(() => {
  folder = scratchFolder("thread");
  compilePackage(join(folder, "node_modules", "zirconia"));
});
afterAll(() => rmSync(folder, { recursive: true }));

const FILES = {
  "main.mjs": `
    import { Channel } from "zirconia";
    import { spawn } from "zirconia/thread";
    const [near, far] = Channel.create();
    const thread = spawn(process.argv[2], { handles: [far] });
    console.log(near.call(new Uint8Array(5)).bytes[4], (await thread.exited).reason);`,
  "answer.ts": "export enum Answer { YES = 42 }",
  "worker.ts": `
    import { Channel, Signals } from "zirconia";
    import { Answer } from "./answer.js";
    export default async ([channel]: [Channel]) => {
      await channel.wait(Signals.READABLE);
      channel.write(channel.read().bytes.fill(channel instanceof Channel ? Answer.YES : 0, 4));
    };`,
  "worker.mjs": `export { default } from "./worker.ts";`,
};

test.each([
  ["plain node", "module", ["main.mjs", "./worker.ts"]],
  ["plain node", "commonjs", ["main.mjs", "./worker.ts"]],
  ["tsx, by way of JavaScript,", "module", ["--import", "tsx", "main.mjs", "./worker.mjs"]],
])("%s runs a TypeScript worker on the same copy of the package, in a %s project", async (_, type, args) => {
  const project = mkdtempSync(join(folder, "project-"));
  for (const [name, text] of Object.entries({ ...FILES, "package.json": JSON.stringify({ type }) })) {
    writeFileSync(join(project, name), text);
  }
  expect((await node(project, ...args)).stdout).toBe("42 returned\n");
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
  const checked = await node(project, TSC).catch((failed) => failed);
  expect(checked.stdout).toBe("");
});
