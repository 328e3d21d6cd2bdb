// The order of the folders in src/. Each may import those before it in its own list, and the base.

const BASE = ["text", "locale", "files"];
const RUNTIME = [
  "channel",
  "async-loop",
  "wire",
  "binding",
  "svc",
  "vfs",
  "link",
  "thread",
  "worker",
  "intl",
  "component",
  "testing",
];
export const TOOLCHAIN = ["ir", "compiler", "codegen", "strings"];
/** These stand above both the runtime and the toolchain. src/index.ts counts as part of "entry". */
const TOP = ["trace", "entry", "cli"];

const STACKS = [
  [...BASE, ...RUNTIME, ...TOP],
  [...BASE, ...TOOLCHAIN, ...TOP],
];

/** The one module that generated code imports. */
export const CODEGEN_ENTRY = "src/entry/codegen-v1.ts";

/** Other layers may import these files past their folder's index, which would load far more than they need. */
export const DIRECT_IMPORTS = ["src/files/own-module.ts", "src/thread/join/index.ts", "src/worker/node/index.ts"];

/** These run in browsers, so nothing that they reach may import Node or the toolchain. */
export const BROWSER_ENTRIES = ["src/index.ts", CODEGEN_ENTRY, "src/entry/link.ts", "src/entry/worker.ts"];

export function layerOf(file: string): string {
  return file === "src/index.ts" ? "entry" : (file.split("/")[1] ?? "");
}

export function isLayer(name: string): boolean {
  return STACKS.some((stack) => stack.includes(name));
}

export function mayImport(from: string, to: string): boolean {
  return STACKS.some((stack) => stack.includes(to) && stack.indexOf(to) < stack.indexOf(from));
}
